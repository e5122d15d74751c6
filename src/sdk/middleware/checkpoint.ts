import { onceMore } from "../../adapters/http/guard/bound_cookies.ts";
import type { Admission, AdmitOptions, Guard } from "../../adapters/http/guard/guard.ts";
import type { Incoming } from "../../adapters/http/guard/incoming.ts";
import { loginUrl } from "../../adapters/http/guard/login_url.ts";
import { urlUnder } from "../../adapters/http/guard/proof_target.ts";
import type { RenewalWriter } from "../../adapters/http/guard/renewal_writer.ts";
import { bearerToken } from "../../adapters/http/guard/token_headers.ts";
import { hostRefusal } from "../../adapters/http/plumbing/host.ts";
import { needsLogin, STATUS_OF, toBatonError } from "../../adapters/http/plumbing/problem.ts";
import { refusalReply, type Site } from "../../adapters/http/plumbing/refusal_page.ts";
import { StaleAccessCookie } from "../../adapters/http/plumbing/stale_cookie.ts";
import { empty } from "../../adapters/http/routing/replies.ts";
import { authenticate } from "../../application/authenticate.ts";
import { type ApiOptions, authenticateApp } from "../../application/sessions/authenticate_app.ts";
import { type CheckPorts, refusalFor } from "../../application/sessions/check_access_token.ts";
import { MembershipCopy } from "../../application/sessions/membership_copy.ts";
import { type BatonError, unavailable } from "../../domain/errors.ts";
import type { Membership } from "../../domain/accounts/membership.ts";
import { metadataUrlOf, type Resource } from "../../domain/resource.ts";
import type { Principal } from "../../domain/sessions/access_token.ts";
import { KEY_PREFIX } from "../../domain/api_key.ts";
import { asUser, type BatonUser } from "../client/claims.ts";
import { SITES } from "./demands.ts";
import { pointingTo, RESOURCE_OF, resourceMetadata, type ResourceOptions } from "./protected_resource.ts";

export interface AuthenticateOptions extends ApiOptions {
  /** Refuse an expired token instead of renewing it, where the reply cannot carry headers (a WebSocket upgrade). */
  verifyOnly?: boolean;
  /** Send a browser that asks for a page to Baton's login page and back, instead of answering 401. */
  redirectToLogin?: boolean;
  /** Also take a user's API key as a bearer token. */
  apiKeys?: boolean;
  /**
   * Where clients reach this application, which a DPoP proof has to name. By default that is the origin of an `audience`
   * that is a URL, or else Baton's own or one of BATON_ALLOWED_ORIGINS.
   */
  publicUrl?: string;
}

export interface CheckpointParts {
  guard: Guard;
  renewalWriter: RenewalWriter;
  ports: CheckPorts;
  site: Site;
  resources: readonly Resource[];
  memberships: MembershipCopy;
}

/** A request that is let in, with the writer of what its reply owes. */
export interface Passed {
  admission: Admission;
  renewalWriter: RenewalWriter;
  /** For a layer that knows when the reply leaves; see `Guard.shareWhileReplying`. */
  share?(): () => void;
  response?: undefined;
}

/** Finds the organisation that a request is about, as in its path. */
export type IdOf<Subject> = (request: Subject) => string | null | undefined | Promise<string | null | undefined>;

export type Verdict = Passed | { response: Response };

/** All that the middleware decides, in terms of `Request` and `Response`. Each framework's layer only translates. */
export class Checkpoint {
  readonly #load: () => Promise<CheckpointParts>;
  #parts: CheckpointParts | undefined;
  readonly #publicUrl: string | undefined;
  /** For each resource that is described here, the URL of its metadata. */
  readonly #described = new Map<string | undefined, string>();
  /** Hears of faults that are not the client's. */
  readonly report: (error: BatonError) => void;

  constructor(load: () => Promise<CheckpointParts>, report: (error: BatonError) => void, publicUrl?: string) {
    if (publicUrl !== undefined && !/^https?:\/\/[^/]/.test(publicUrl)) {
      throw new TypeError("publicUrl must be where clients reach this application, such as https://app.example.com");
    }
    this.#publicUrl = publicUrl;
    this.#load = load;
    this.report = report;
  }

  /** `describe` is called only if the token is not known at once, and before anything is awaited. */
  async check(
    request: Request,
    describe: () => Incoming,
    options: AuthenticateOptions & { method?: string },
  ): Promise<Verdict> {
    const badHost = hostRefusal(request);
    if (badHost) return { response: badHost };
    const { verifyOnly, apiKeys, method = request.method } = options;
    try {
      // An audience that is undefined by mistake lets no one in.
      if ("audience" in options && !(apiKeys && bearerToken(request.headers)?.startsWith(KEY_PREFIX))) {
        const { identity } = describe();
        const { guard, ports } = this.#parts ??= await this.#load();
        const principal = await authenticateApp(
          ports,
          guard.presented({ request, identity }, this.#targetOf(request, options)),
          options,
        );
        if (this.#described.size > 0) RESOURCE_OF.set(principal, this.#described.get(options.audience));
        return { admission: { principal, transport: "header" }, renewalWriter: this.#parts!.renewalWriter };
      }
      const known = this.#parts?.guard.admitAtOnce(request, () => method);
      if (known && this.#parts) return this.#noted({ admission: known, renewalWriter: this.#parts.renewalWriter });
      const incoming = describe();
      const { guard, renewalWriter } = this.#parts ??= await this.#load();
      const admission = await guard.admit(incoming, {
        verifyOnly,
        apiKeys,
        method,
        target: this.#targetOf(request, options),
      });
      return this.#noted({ admission, renewalWriter, share: () => guard.shareWhileReplying(incoming, admission) });
    } catch (thrown) {
      return {
        response: pointingTo(
          this.#described.get(options.audience),
          this.#refuse(toBatonError(thrown), request, options),
        ),
      };
    }
  }

  /** Gives what answers a request for the resource's metadata, and gives nothing for any other request. */
  describe({ resource }: ResourceOptions): (url: string, request: () => Request) => Promise<Response> | undefined {
    if (!URL.canParse(resource)) throw new TypeError("resource must be a URL, as in BATON_RESOURCES");
    const { href, pathname } = metadataUrlOf(resource);
    this.#described.set(resource, href);
    const answer = async (): Promise<Response> => {
      const { site: { issuer }, resources } = this.#parts ??= await this.#load();
      const known = resources.find(({ url }) => url === resource);
      if (!known) this.report(unavailable("That resource", new Error(`${resource} is not a key of BATON_RESOURCES`)));
      return resourceMetadata(resource, { issuer, known });
    };
    return (url, request) =>
      url.includes("/.well-known/") && new URL(url, href).pathname.replace(/\/$/, "") === pathname
        ? answer().catch((thrown: unknown) => this.#refuse(toBatonError(thrown), request(), {}))
        : undefined;
  }

  /** For a user whom `check` has let in. A permission that is undefined by mistake is one that nobody has. */
  async checkMember(
    user: BatonUser | undefined,
    { organizationId, permissions }: { organizationId: unknown; permissions: readonly (string | undefined)[] },
    request: () => Request,
  ): Promise<Membership | Response> {
    try {
      if (!user) throw refusalFor("missing");
      const { memberships } = this.#parts ??= await this.#load();
      return await memberships.demand(user, organizationId, permissions.map(String));
    } catch (thrown) {
      return this.#refuse(toBatonError(thrown), request(), {});
    }
  }

  verify(accessToken: string | undefined, options: ApiOptions = {}): Promise<BatonUser> {
    return this.#principalOf(accessToken, options).then(asUser);
  }

  async #principalOf(accessToken: string | undefined, options: ApiOptions): Promise<Principal> {
    const { ports } = this.#parts ??= await this.#load();
    if ("audience" in options) return authenticateApp(ports, { accessToken }, options);
    return (await authenticate(ports, { accessToken })).principal;
  }

  #targetOf(request: Request, options: AuthenticateOptions & { method?: string }): AdmitOptions["target"] {
    return (origins) => {
      const { method = request.method, publicUrl = this.#publicUrl, audience = "" } = options;
      const bases = publicUrl
        ? [publicUrl]
        : /^https?:/.test(audience) && URL.canParse(audience)
        ? [new URL(audience).origin]
        : origins;
      return { method, urls: bases.map((base) => urlUnder(base, request)) };
    };
  }

  #noted(passed: Passed): Passed {
    const { principal } = passed.admission;
    if (!SITES.has(principal)) SITES.set(principal, this.#parts!.site);
    return passed;
  }

  #refuse(error: BatonError, request: Request, options: AuthenticateOptions): Response {
    if (error instanceof StaleAccessCookie) return onceMore(error, request);
    // A bound browser may prove itself only at Baton's origin, where the login page then sends it straight back.
    const mayProve = error.code === "invalid_proof" && !request.headers.has("Authorization");
    const redirectToLogin = (options.redirectToLogin || mayProve) && !("audience" in options);
    const issuer = this.#parts?.site.issuer;
    if (STATUS_OF[error.code] >= 500) this.report(error);
    const asksForPage = request.method === "GET" && request.headers.get("Accept")?.includes("text/html");
    if (!issuer || !needsLogin(error) || !redirectToLogin || !asksForPage) {
      return refusalReply(error, request, this.#parts?.site);
    }
    const here = new URL(request.url);
    // Behind a proxy that ends TLS the request looks like http, but Secure cookies come back only over https.
    if (issuer.startsWith("https:")) here.protocol = "https:";
    return empty(303, { Location: loginUrl(issuer, here.href) });
  }
}
