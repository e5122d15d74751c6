import type { ApiOptions } from "../../application/sessions/authenticate_app.ts";
import type { Membership } from "../../domain/accounts/membership.ts";
import { asUser, type BatonUser } from "../client/claims.ts";
import type { AuthenticateOptions, Checkpoint, IdOf } from "./checkpoint.ts";
import { type Demands, demandsRefusal } from "./demands.ts";
import type { ResourceOptions } from "./protected_resource.ts";

export interface WebOptions extends AuthenticateOptions, Demands {
  /** The address at the other end of the connection, which a `Request` does not hold. */
  address?: string;
}

export interface Authenticated {
  user: BatonUser;
  /** What the reply has to carry: a renewed pair, or nothing. */
  headers: Headers;
  /** Puts `headers` on a reply, keeps caches from storing them, and leaves them out if the session has since ended. */
  deliver(response: Response): Promise<Response>;
  response?: undefined;
}

export interface Refused {
  /** A 401, 403 or 503, or the way to the login page. Send it as it is. */
  response: Response;
  user?: undefined;
  headers?: undefined;
  deliver?: undefined;
}

export interface WebProtector {
  /** Lets a request in, renewing its tokens in passing, or turns it away. It does not read the body. */
  authenticate(request: Request, options?: WebOptions): Promise<Authenticated | Refused>;
  /** Gives an `authenticate` that also demands a member of that organisation, with this permission there. */
  requireMember(
    idOf: IdOf<Request>,
    ...permission: [permission?: string]
  ): (
    request: Request,
    options?: WebOptions,
  ) => Promise<Authenticated & { membership: Membership } | Refused & { membership?: undefined }>;
  /** Serves a resource's RFC 9728 metadata, and has refusals for that `audience` point to it. It gives nothing for other paths. */
  protectedResource(options: ResourceOptions): (request: Request) => Promise<Response | undefined>;
  /** Checks an access token outside a request, revocation included, or fails with a `BatonError`. Never renews. */
  verify(accessToken: string, options?: ApiOptions): Promise<BatonUser>;
}

export function webProtector(checkpoint: Checkpoint): WebProtector {
  const protector: WebProtector = {
    async authenticate(request, options = {}) {
      const verdict = await checkpoint.check(
        request,
        () => ({ request, peer: options.address, identity: request }),
        options,
      );
      if (verdict.response) return verdict;
      const { admission, renewalWriter } = verdict;
      const deliver = (response: Response): Promise<Response> => renewalWriter.deliver(response, admission);
      const refusal = demandsRefusal(asUser(admission.principal), options, () => request);
      if (refusal) return { response: await deliver(refusal) };
      return { user: asUser(admission.principal), headers: renewalWriter.headersFor(admission), deliver };
    },
    requireMember: (idOf, ...permissions) => async (request, options) => {
      const passed = await protector.authenticate(request, options);
      if (passed.response) return passed;
      const demand = { organizationId: await idOf(request), permissions };
      const membership = await checkpoint.checkMember(passed.user, demand, () => request);
      return membership instanceof Response
        ? { response: await passed.deliver(membership) }
        : { ...passed, membership };
    },
    protectedResource(options) {
      const answer = checkpoint.describe(options);
      return async (request) => await answer(request.url, () => request);
    },
    verify: (accessToken, options) => checkpoint.verify(accessToken, options),
  };
  return protector;
}
