import { BatonError } from "../errors.ts";
import { asOpened, type Session } from "./session.ts";
import { needsNamedForm, packSalt } from "./session_codec.ts";

/** Written as `brt1.<session id>.<generation>.<MAC>`; the 1 is the format's version. */
export interface RefreshToken {
  readonly sessionId: string;
  readonly generation: number;
  readonly mac: string;
}

const FORMAT = /^brt1\.([\w-]{22})\.(0|[1-9]\d{0,14})\.([\w-]{43})$/;

export function parseRefreshToken(text: string): RefreshToken | null {
  const match = FORMAT.exec(text);
  return match && { sessionId: match[1], generation: Number(match[2]), mac: match[3] };
}

export function formatRefreshToken({ sessionId, generation, mac }: RefreshToken): string {
  return `brt1.${sessionId}.${generation}.${mac}`;
}

/**
 * What the MAC covers. It can be recomputed for any generation, so spent tokens need not be stored. Each later kind
 * of session starts otherwise, so that a release which does not know it refuses it.
 */
export function macInput(session: Session, generation: number): string {
  const opened = asOpened(session);
  const kind = needsNamedForm(opened) ? "named" : opened.grant ? "grant" : "brt1";
  return `${kind}.${opened.id}.${generation}.${packSalt(opened)}`;
}

export function invalidRefreshToken(): BatonError {
  return new BatonError(
    "invalid_refresh_token",
    "The refresh token is not valid or its session is over. Log in again.",
  );
}
