import type { User } from "../../../domain/accounts/user.ts";
import type { RoleTable } from "../../../domain/policy.ts";
import type { Session } from "../../../domain/sessions/session.ts";
import type { AuthorizationRequest } from "./authorization_request.ts";
import { type Client, mayEnter, needsConsent } from "./client.ts";
import { hasConsented } from "./consents.ts";

/** The time of an outside login is by that provider's clock. */
const OUTSIDE_SKEW_MS = 60_000;

/** A browser that is logged in, with everything needed to judge an app's request. */
export interface Applicant {
  client: Client;
  user: User;
  session: Session;
  /** Whose ID token the app sent as a hint. */
  hintedUserId: string | undefined;
  /** Set if the browser has logged in since it was sent to do so for this request. */
  sentToLoginAt: number | undefined;
  hasJustConsented: boolean;
  now: number;
  roles: RoleTable;
}

export type Authorization = "log_in" | "stale" | "other_user" | "no_role" | "consent" | "grant";

export function decideAuthorization(request: AuthorizationRequest, applicant: Applicant): Authorization {
  const { client, user, session, hintedUserId = user.id, sentToLoginAt, now } = applicant;
  const { prompts, maxAgeMs = Infinity } = request;
  const allowedAgeMs = prompts.includes("login") || prompts.includes("select_account") ? 0 : maxAgeMs;
  const provedAt = session.proof.at;
  if (sentToLoginAt === undefined && Math.max(0, now - provedAt) >= allowedAgeMs) return "log_in";
  if (sentToLoginAt !== undefined && sentToLoginAt - provedAt > allowedAgeMs + OUTSIDE_SKEW_MS) return "stale";
  if (hintedUserId !== user.id) return sentToLoginAt === undefined ? "log_in" : "other_user";
  if (!mayEnter(client, user, applicant.roles)) return "no_role";
  if (applicant.hasJustConsented) return "grant";
  const isTrusted = !needsConsent(client) || hasConsented(user, client, request);
  return isTrusted && !prompts.includes("consent") ? "grant" : "consent";
}
