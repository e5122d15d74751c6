import { BatonError } from "../../../domain/errors.ts";

/**
 * A bound browser has an access cookie that is no good, as after its signing key was revoked. It proves itself only once
 * that is gone, so the reply deletes it, and the request is worth sending again.
 */
export class StaleAccessCookie extends BatonError {
  readonly deletion: string;

  constructor(deletion: string) {
    super("invalid_proof", "This browser has to prove its key for a new cookie. Send the request again.");
    this.deletion = deletion;
  }
}
