import { authenticate, type Authenticated, type Credentials, type Renewal } from "../../../application/authenticate.ts";
import type { RefreshRequest } from "../../../application/rotate_refresh.ts";
import {
  checkKnownToken,
  type CheckPorts,
  type PresentedToken,
} from "../../../application/sessions/check_access_token.ts";
import { KeyTokens } from "../../../application/sessions/key_tokens.ts";
import { hasCode } from "../../../domain/errors.ts";
import type { IssuedTokens } from "../../../domain/sessions/access_token.ts";
import { KEY_PREFIX } from "../../../domain/api_key.ts";
import { missingProof } from "../../../domain/sessions/binding.ts";
import { ProofChecker, type ProofTarget } from "../../jose/dpop.ts";
import { needsLogin } from "../plumbing/problem.ts";
import { explainUnproved, hasSkippedProof } from "./bound_cookies.ts";
import type { Jar, SessionCookies } from "./cookies.ts";
import type { Incoming } from "./incoming.ts";
import type { Origins } from "./origins.ts";
import { ownTarget } from "./proof_target.ts";
import { bearerToken, dpopToken, refreshTokenHeader, retryKeyHeader } from "./token_headers.ts";

export type Transport = "header" | "cookie";

export interface Admission extends Authenticated {
  /** How new tokens go back. What came in a cookie never leaves in anything a script can read. */
  transport: Transport;
  /** Set if the reply has to carry a renewed pair, or to delete stray cookies. */
  owed?: { since: number; strays: boolean };
}

export interface GuardParts {
  ports: CheckPorts;
  cookies: SessionCookies;
  origins: Origins;
  keyTokens?: KeyTokens;
  issuer: string;
  proofs: ProofChecker;
  rotate(incoming: Incoming, request: Omit<RefreshRequest, "caller">): Promise<IssuedTokens>;
}

export interface AdmitOptions {
  /** Never renew, for code that could not pass the new pair on. */
  verifyOnly?: boolean;
  /** The method to judge, when this request stands in for another. */
  method?: string;
  /** Take an API key as a bearer token. */
  apiKeys?: boolean;
  /** Go by the cookies alone. */
  ignoreHeaders?: boolean;
  /** Renew the cookies even if the access token is good. */
  forceRenewal?: boolean;
  /** For a request to an application, and not to Baton: what its DPoP proof has to name, given the origins that are set. */
  target?(origins: readonly string[]): ProofTarget;
}

/** The HTTP side of `authenticate`, shared by Baton's own routes and by the middleware in all its forms. */
export class Guard {
  readonly #parts: GuardParts;
  /** A request can pass the guard twice, under stacked middleware. Spending its token again would look like theft. */
  readonly #renewals = new WeakMap<object, Map<string, Promise<IssuedTokens>>>();

  /** Renewed cookies whose reply has not left yet, by the token and the visitor that they replace. */
  readonly #onTheWay = new Map<string, { tokens: IssuedTokens; staleAt: number }>();

  /** The same for a DPoP proof, which would look replayed. */
  readonly #proofs = new WeakMap<object, Promise<string>>();

  constructor(parts: GuardParts) {
    this.#parts = parts;
  }

  /** What `admit` would give for a valid token that has been seen before. Otherwise, ask `admit`. */
  admitAtOnce(request: Request, judgedMethod?: (request: Request) => string): Admission | undefined {
    const { ports, cookies, origins } = this.#parts;
    const bearer = bearerToken(request.headers);
    const token = bearer ?? soleAccessToken(cookies.read(request.headers));
    const check = token === undefined ? undefined : checkKnownToken(ports, token);
    if (check?.status !== "valid" || ports.revocations.isOutdated(check.claims)) return undefined;
    if (bearer === undefined && dpopToken(request.headers) !== undefined) return undefined;
    if (bearer === undefined) origins.demandTrusted(request, judgedMethod?.(request));
    return {
      principal: check.claims.principal,
      transport: bearer === undefined ? "cookie" : "header",
    };
  }

  /** The token in the Authorization header, under either scheme. */
  presented({ request, identity }: Omit<Incoming, "peer">, target?: AdmitOptions["target"]): PresentedToken {
    const accessToken = dpopToken(request.headers);
    if (accessToken === undefined) return { accessToken: bearerToken(request.headers) };
    const { proofs, issuer, origins } = this.#parts;
    const proveKey = (): Promise<string> => {
      const proof = request.headers.get("DPoP");
      if (proof === null) throw missingProof();
      const proving = this.#proofs.get(identity) ??
        proofs.check(proof, target?.(origins.all) ?? ownTarget(issuer, request), accessToken);
      this.#proofs.set(identity, proving);
      return proving;
    };
    return { accessToken, proveKey };
  }

  admit(incoming: Incoming, options: AdmitOptions = {}): Promise<Admission> {
    const { headers } = incoming.request;
    if (options.ignoreHeaders || dpopToken(headers) === undefined) return this.#admitWithoutProof(incoming, options);
    // A renewal needs a proof of its own, for /refresh, so there is none in passing.
    return authenticate(this.#parts.ports, this.presented(incoming, options.target)).then(
      (admitted) => ({ ...admitted, transport: "header" }),
      (error: unknown) => {
        // The token may be the application's own, which leaves the decision to the cookies.
        if (!hasCode(error, "invalid_token") || !headers.has("Cookie")) throw error;
        return this.#admitWithoutProof(incoming, options);
      },
    );
  }

  async #admitWithoutProof(incoming: Incoming, options: AdmitOptions): Promise<Admission> {
    const { ports, cookies, origins } = this.#parts;
    const { headers } = incoming.request;
    const bearer = options.ignoreHeaders ? undefined : bearerToken(headers);
    if (options.apiKeys && bearer?.startsWith(KEY_PREFIX) && this.#parts.keyTokens) {
      return { principal: await this.#parts.keyTokens.principalOf(bearer), transport: "header" };
    }
    const fromHeader = options.ignoreHeaders ? undefined : refreshTokenHeader(headers);
    const jar = cookies.read(headers);
    const byCookie = bearer === undefined && jar.accessTokens.length + jar.refreshTokens.length > 0;
    if (byCookie) origins.demandTrusted(incoming.request, options.method);

    const standsAlone = fromHeader === undefined;
    const renewals = (options.verifyOnly ? [] : standsAlone ? jar.refreshTokens : [fromHeader]).map((refreshToken) => (
      {
        refreshToken,
        standsAlone,
        isEager: byCookie === standsAlone,
        rotate: (how?: { isEarly: boolean }) =>
          this.#renewOnce(incoming, {
            refreshToken,
            byCookie: standsAlone,
            ...how,
            accessToken: jar.accessTokens[0],
            isExcused: options.target !== undefined || hasSkippedProof(incoming.request),
          }),
      }
    ));
    const accessTokens = bearer !== undefined ? [bearer] : options.forceRenewal ? [] : jar.accessTokens;
    const { principal, renewed } = await firstAccepted(
      attempts(accessTokens, renewals, { byCookie }),
      (credentials) => authenticate(ports, credentials),
    ).catch((error: unknown) => byCookie ? explainUnproved(error, incoming.request, cookies) : Promise.reject(error));
    const strays = jar.refreshTokens.length > 1 && !options.verifyOnly;
    return {
      principal,
      renewed,
      transport: byCookie || (renewed && standsAlone) ? "cookie" : "header",
      owed: renewed || strays ? { since: ports.clock.now(), strays } : undefined,
    };
  }

  /**
   * Until the result is called, the same browser's other requests get this admission's pair. Otherwise each slow reply,
   * and every long poll, would be followed by a late recovery, and three of those running count as theft.
   */
  shareWhileReplying(incoming: Incoming, { renewed: tokens, transport }: Admission): () => void {
    const [refreshToken] = this.#parts.cookies.read(incoming.request.headers).refreshTokens;
    const key = visitorKey(incoming, refreshToken);
    if (!tokens || transport !== "cookie" || this.#onTheWay.has(key)) return () => {};
    this.#onTheWay.set(key, { tokens, staleAt: this.#parts.ports.clock.now() + tokens.expiresInSeconds * 500 });
    return () => this.#onTheWay.delete(key);
  }

  async #renew(incoming: Incoming, request: Omit<RefreshRequest, "caller">): Promise<IssuedTokens> {
    const { revocations, clock } = this.#parts.ports;
    const shared = request.byCookie && this.#onTheWay.get(visitorKey(incoming, request.refreshToken));
    if (shared && clock.now() < shared.staleAt) {
      await revocations.ensureFresh();
      if (!revocations.has(shared.tokens.principal.sessionId)) return shared.tokens;
    }
    return this.#parts.rotate(incoming, { ...request, retryKey: retryKeyHeader(incoming.request.headers) });
  }

  #renewOnce(incoming: Incoming, request: Omit<RefreshRequest, "caller">): Promise<IssuedTokens> {
    const renewals = this.#renewals.get(incoming.identity) ?? new Map();
    const renewal = renewals.get(request.refreshToken) ?? this.#renew(incoming, request);
    this.#renewals.set(incoming.identity, renewals.set(request.refreshToken, renewal));
    return renewal;
  }
}

function visitorKey({ request, peer }: Incoming, refreshToken: string): string {
  return `${refreshToken} ${peer} ${request.headers.get("X-Forwarded-For")}`;
}

function soleAccessToken({ accessTokens, refreshTokens }: Jar): string | undefined {
  return accessTokens.length === 1 && refreshTokens.length <= 1 ? accessTokens[0] : undefined;
}

/** Among several cookies of one name there is no telling which belong together, so each is tried alone. */
function attempts(accessTokens: string[], renewals: Renewal[], { byCookie }: { byCookie: boolean }): Credentials[] {
  if (byCookie && (accessTokens.length > 1 || renewals.length > 1)) {
    return [
      ...accessTokens.map((accessToken) => ({ accessToken })),
      ...renewals.map((renewal) => ({ accessToken: renewal.standsAlone ? undefined : accessTokens[0], renewal })),
    ];
  }
  return [{ accessToken: accessTokens[0], renewal: renewals[0] }];
}

/** Goes on to the next candidate after a 401, and fails as the last one did. */
export function firstAccepted<Candidate, Result>(
  [first, ...rest]: readonly Candidate[],
  attempt: (candidate: Candidate) => Promise<Result>,
): Promise<Result> {
  if (rest.length === 0) return attempt(first);
  return attempt(first).catch((error: unknown) => {
    if (!needsLogin(error)) throw error;
    return firstAccepted(rest, attempt);
  });
}
