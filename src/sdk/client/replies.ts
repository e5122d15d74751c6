import { BatonError, type ErrorCode, type ErrorExtras } from "../../domain/errors.ts";
import type { KeptTokens } from "./token_keeper.ts";

const WRONG_PROOF = ["invalid_credentials", "invalid_code", "invalid_ticket", "invalid_passkey"];

/** The error that a reply stands for. One that is not Baton's, such as a proxy's 502, is `unavailable`. */
export async function errorOf(response: Response): Promise<BatonError> {
  const problem: { code?: ErrorCode; detail?: string } & ErrorExtras | null = await response.json().catch(() => null);
  return new BatonError(problem?.code ?? "unavailable", problem?.detail ?? `The server answered ${response.status}.`, {
    errors: problem?.errors,
    ticket: problem?.ticket,
    methods: problem?.methods,
    retryAfterSeconds: Number(response.headers.get("Retry-After")) || undefined,
  });
}

/** Only Baton's own word ends a session. A 401 from a proxy or a captive portal does not. */
export function endsSession({ code }: BatonError): boolean {
  return code === "invalid_refresh_token" || code === "refresh_token_reused";
}

/** A wrong password or code is a 401 too, and sending it again would count as a second guess. */
export async function refusesToken(response: Response): Promise<boolean> {
  return response.status === 401 && !WRONG_PROOF.includes((await errorOf(response.clone())).code);
}

export async function recoveryCodesIn(response: Response): Promise<string[]> {
  return (await response.json().catch(() => null))?.recoveryCodes ?? [];
}

export async function tokensInBody(response: Response, now: number): Promise<KeptTokens> {
  const body = await response.json().catch(() => null);
  if (typeof body?.accessToken !== "string" || typeof body.refreshToken !== "string") {
    throw new BatonError("unavailable", "The reply holds no tokens. Check the client's url, or try again.");
  }
  return {
    accessToken: body.accessToken,
    refreshToken: body.refreshToken,
    receivedAt: now,
    lifetimeMs: body.expiresIn * 1000,
  };
}

/** The pair that a renewal in passing or a password change puts on a reply. */
export function tokensInHeaders({ headers }: Response, now: number): KeptTokens | null {
  const accessToken = /^(?:Bearer|DPoP) (\S+)$/i.exec(headers.get("Authorization") ?? "")?.[1];
  const refreshToken = headers.get("X-Refresh-Token");
  return accessToken && refreshToken
    ? { accessToken, refreshToken, receivedAt: now, lifetimeMs: lifetimeOf(accessToken) }
    : null;
}

function lifetimeOf(accessToken: string): number {
  const { iat, exp } = claimsIn(accessToken);
  return (Number(exp) - Number(iat)) * 1000 || 0;
}

/** Unverified, and empty if it is no JWT. */
export function claimsIn(accessToken: string): { iat?: number; exp?: number; cnf?: { jkt?: string } } {
  try {
    return Object(JSON.parse(atob(accessToken.split(".")[1].replaceAll("-", "+").replaceAll("_", "/"))));
  } catch {
    return {};
  }
}

/** Undefined for a reply that has none. Fails with the error that a refusal stands for. */
export async function bodyOf<Body>(response: Response): Promise<Body> {
  if (!response.ok) throw await errorOf(response);
  const text = await response.text();
  try {
    return text === "" ? undefined as Body : JSON.parse(text);
  } catch {
    throw new BatonError("unavailable", "The reply is not Baton's. Check the client's url, or try again.");
  }
}
