import { type ChangePorts, changeUser } from "../../../application/accounts/change_user.ts";
import { ownSession } from "../../../application/accounts/own_user.ts";
import { CHANGES } from "../../../domain/accounts/changes.ts";
import type { User } from "../../../domain/accounts/user.ts";
import type { Caller } from "../../../domain/caller.ts";
import { hasCode } from "../../../domain/errors.ts";
import { OAuthError } from "../../../domain/oauth_error.ts";
import type { Principal } from "../../../domain/sessions/access_token.ts";
import { type Parameters, readAuthorizationRequest, single } from "../domain/authorization_request.ts";
import { type Client, isClientId, isPublic } from "../domain/client.ts";
import { hasConsented, withConsent } from "../domain/consents.ts";
import { decideAuthorization } from "../domain/decision.ts";
import { isRegistered } from "../domain/redirect_uri.ts";
import { spaceSeparated } from "../domain/scopes.ts";
import { issueCode } from "./codes.ts";
import { sentToLoginAt } from "./login_marks.ts";
import type { AppNeeds } from "./ports.ts";
import { recordRefusal, type RefusalPorts } from "./refusals.ts";

export type AuthorizePorts = AppNeeds<"idTokens"> & ChangePorts & RefusalPorts;

/** An app, and the place that is known to be its own. */
export interface AppDestination {
  client: Client;
  redirectUri: string;
}

export interface AuthorizationCall extends AppDestination {
  parameters: Parameters;
  /** Whom the browser's cookies name, if anyone. */
  principal: Principal | undefined;
  /** A `loginMark`, if the browser was sent to log in for this request. */
  mark: string | undefined;
  /** From the consent page. */
  answer: "allow" | "deny" | undefined;
  caller: Caller;
}

export type Outcome =
  | { next: "log_in"; isForced: boolean }
  | { next: "no_role" | "consent"; user: User; scopes: readonly string[] }
  | { next: "return"; result: string | OAuthError };

/** Until this is known, nothing may be sent to the redirect URI, not even an error (RFC 6749 section 4.1.2.1). */
export async function findDestination(
  { clients }: AppNeeds<"clients">,
  parameters: Parameters,
): Promise<AppDestination | { client: Client | null; redirectUri?: undefined }> {
  const [id = "", redirectUri = ""] = [single(parameters, "client_id"), single(parameters, "redirect_uri")];
  const client = isClientId(id) ? await clients.findByClientId(id) : null;

  return client && isRegistered(redirectUri, client.redirectUris, { anyPort: isPublic(client) })
    ? { client, redirectUri }
    : { client };
}

export async function authorize(ports: AuthorizePorts, call: AuthorizationCall): Promise<Outcome> {
  const outcome = await judge(ports, call);
  if (outcome.next === "no_role") {
    await recordRefusal(ports, call, { reason: "the user lacks the app's role", user: outcome.user });
  }
  if (outcome.next === "return" || !promptsOf(call).includes("none")) return outcome;
  const code =
    ({ log_in: "login_required", consent: "consent_required", no_role: "access_denied" } as const)[outcome.next];
  return { next: "return", result: new OAuthError(code, "The user would have to see a page.") };
}

async function judge(ports: AuthorizePorts, call: AuthorizationCall): Promise<Outcome> {
  const { client, principal, answer } = call;
  const request = readAuthorizationRequest(call.parameters, client);
  const own = principal && await ownSession(ports, principal).catch((error: unknown) => {
    if (!hasCode(error, "token_revoked")) throw error;
  });
  if (request instanceof OAuthError) await recordRefusal(ports, call, { reason: request.message });
  // RFC 9700 section 4.11.2: even an error waits for a login, or anyone could use this page to redirect a stranger.
  if (request instanceof OAuthError && (own || promptsOf(call).includes("none"))) return refused(request);
  if (request instanceof OAuthError || !own) {
    // An outside provider then has to ask anew as well.
    return {
      next: "log_in",
      isForced: promptsOf(call).includes("login") || single(call.parameters, "max_age") !== undefined,
    };
  }

  const { user, session } = own;
  const hint = request.idTokenHint === undefined ? undefined : await ports.idTokens.readHint(request.idTokenHint);
  if (hint === null) {
    const reason = "id_token_hint is not an ID token of this issuer.";
    await recordRefusal(ports, call, { reason });
    return refused(new OAuthError("invalid_request", reason));
  }
  if (answer === "deny") return refused(new OAuthError("access_denied", "The user said no."));
  const next = decideAuthorization(request, {
    ...own,
    client,
    hintedUserId: hint?.userId,
    sentToLoginAt: sentToLoginAt(ports, call, session),
    hasJustConsented: answer === "allow",
    now: ports.clock.now(),
    roles: ports.policy.roles,
  });
  if (next === "log_in") return { next, isForced: true };
  if (next === "other_user") return refused(new OAuthError("login_required", "Another user has logged in."));
  if (next === "stale") {
    return refused(new OAuthError("login_required", "The outside provider did not ask for a new login."));
  }
  if (next !== "grant") return { next, user, scopes: request.scopes };
  if (answer === "allow" && isPublic(client)) await rememberConsent(ports, user, { ...call, scopes: request.scopes });
  return { next: "return", result: issueCode(ports, request, { ...call, session }) };
}

async function rememberConsent(
  ports: ChangePorts,
  user: User,
  { client, scopes, caller }: { client: Client; scopes: readonly string[]; caller: Caller },
): Promise<void> {
  if (hasConsented(user, client, scopes)) return;
  await changeUser(ports, user, {
    caller,
    decide: (current) => ({ kind: CHANGES.bookkeeping, set: withConsent(current, client.id, scopes) }),
  });
}

function promptsOf({ parameters }: AuthorizationCall): string[] {
  return spaceSeparated(single(parameters, "prompt"));
}

function refused(result: OAuthError): Outcome {
  return { next: "return", result };
}
