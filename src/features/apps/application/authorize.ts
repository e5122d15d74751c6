import { type ChangePorts, changeUser } from "../../../application/accounts/change_user.ts";
import { ownSession } from "../../../application/accounts/own_user.ts";
import { CHANGES } from "../../../domain/accounts/changes.ts";
import type { User } from "../../../domain/accounts/user.ts";
import type { Caller } from "../../../domain/caller.ts";
import { hasCode } from "../../../domain/errors.ts";
import { OAuthError } from "../../../domain/oauth_error.ts";
import type { Resource } from "../../../domain/resource.ts";
import type { Principal } from "../../../domain/sessions/access_token.ts";
import { type Parameters, readAuthorizationRequest, single } from "../domain/authorization_request.ts";
import { type Client, isPublic } from "../domain/client.ts";
import { type Asked, hasConsented, withConsent } from "../domain/consents.ts";
import { decideAuthorization } from "../domain/decision.ts";
import { isRegistered } from "../domain/redirect_uri.ts";
import { spaceSeparated } from "../domain/scopes.ts";
import { issueCode } from "./codes.ts";
import { appCalled, type FindAppPorts } from "./find_app.ts";
import { sentToLoginAt } from "./login_marks.ts";
import type { AppNeeds } from "./ports.ts";
import { recordRefusal, type RefusalPorts } from "./refusals.ts";

export type AuthorizePorts = AppNeeds<"idTokens" | "resources" | "guests" | "memberships"> & ChangePorts & RefusalPorts;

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
  /** The user would rather give no address. */
  skipsAddress: boolean;
  /** From the consent page. */
  answer: "allow" | "deny" | undefined;
  caller: Caller;
}

export type Outcome =
  | { next: "log_in"; isForced: boolean }
  | { next: "no_role" | "consent"; user: User; scopes: readonly string[]; resource: Resource | undefined }
  | { next: "address" }
  | { next: "return"; result: string | OAuthError };

/** Until this is known, nothing may be sent to the redirect URI, not even an error (RFC 6749 section 4.1.2.1). */
export async function findDestination(
  ports: FindAppPorts,
  parameters: Parameters,
  caller: Caller,
): Promise<AppDestination | { client: Client | null; redirectUri?: undefined; fault?: string }> {
  const redirectUri = single(parameters, "redirect_uri") ?? "";
  const client = await appCalled(ports, single(parameters, "client_id"), caller).catch((error: unknown) =>
    error instanceof OAuthError ? error : Promise.reject(error)
  );
  if (client instanceof OAuthError) return { client: null, fault: client.message };
  return client && isRegistered(redirectUri, client.redirectUris, client) ? { client, redirectUri } : { client };
}

export async function authorize(ports: AuthorizePorts, call: AuthorizationCall): Promise<Outcome> {
  const outcome = await judge(ports, call);
  if (outcome.next === "no_role") {
    await recordRefusal(ports, call, { reason: "the user lacks the app's role", user: outcome.user });
  }
  if (outcome.next === "return" || outcome.next === "address" || !promptsOf(call).includes("none")) return outcome;
  const code =
    ({ log_in: "login_required", consent: "consent_required", no_role: "access_denied" } as const)[outcome.next];
  return { next: "return", result: new OAuthError(code, "The user would have to see a page.") };
}

async function judge(ports: AuthorizePorts, call: AuthorizationCall): Promise<Outcome> {
  const { client, principal, answer } = call;
  const request = readAuthorizationRequest(call.parameters, client, ports);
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
  const lacksAddress = request.scopes.includes("email") && !user.emailVerified && ports.notifier !== undefined;
  if (lacksAddress && next !== "no_role" && !answer && !call.skipsAddress && !request.prompts.includes("none")) {
    return { next: "address" };
  }
  if (next !== "grant") return { next, user, scopes: request.scopes, resource: request.resource };
  if (client.guest) await ports.guests?.keep(client, user.id);
  else if (answer === "allow" && isPublic(client)) await rememberConsent(ports, user, { ...call, asked: request });
  return { next: "return", result: issueCode(ports, request, { ...call, session }) };
}

async function rememberConsent(
  ports: ChangePorts,
  user: User,
  { client, asked, caller }: { client: Client; asked: Asked; caller: Caller },
): Promise<void> {
  if (hasConsented(user, client, asked)) return;
  await changeUser(ports, user, {
    caller,
    decide: (current) => ({ kind: CHANGES.bookkeeping, set: withConsent(current, client.id, asked) }),
  });
}

function promptsOf({ parameters }: AuthorizationCall): string[] {
  return spaceSeparated(single(parameters, "prompt"));
}

function refused(result: OAuthError): Outcome {
  return { next: "return", result };
}
