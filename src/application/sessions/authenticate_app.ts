import { BatonError } from "../../domain/errors.ts";
import type { Principal } from "../../domain/sessions/access_token.ts";
import { type CheckPorts, checkPresented, type PresentedToken, refusalFor } from "./check_access_token.ts";

/** Which registered apps' tokens an API takes. */
export interface ApiOptions {
  /** Take only bearer tokens of the apps with this audience: their `--audience`, or else their client id. */
  audience?: string;
  /** Also take tokens that such an app got for itself. Their `id` is its client id, and they have no username. */
  machines?: boolean;
}

/** Reads no store. An app refreshes its own tokens, so there is no renewal in passing. */
export async function authenticateApp(
  ports: CheckPorts,
  presented: PresentedToken,
  { audience, machines }: ApiOptions,
): Promise<Principal> {
  const check = await checkPresented(ports, presented, ({ app }) => app?.audience === audience);
  if (check.status !== "valid") throw refusalFor(check.status);
  const { principal } = check.claims;
  // RFC 9700 section 4.15.
  if (principal.id !== principal.clientId || machines) return principal;
  throw new BatonError("forbidden", "This needs a user's token, and this one is an app's own.");
}
