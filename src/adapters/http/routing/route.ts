import type { Context } from "hono";
import * as z from "zod";
import type { AdminCaller, Caller } from "../../../domain/caller.ts";
import { type BatonError, type ErrorCode, invalidRequest } from "../../../domain/errors.ts";
import { isByKey, notForKeys } from "../../../domain/api_key.ts";
import { textProblem } from "../../../domain/text.ts";
import type { Admission } from "../guard/guard.ts";
import type { Incoming } from "../guard/incoming.ts";
import type { BodyFormat } from "../plumbing/body.ts";
import { noteUnknown, refuseUnknown } from "../plumbing/unknown_fields.ts";
import { bodyReader, queryReader } from "../plumbing/validation.ts";

export type Reply = Response | Promise<Response>;

/** `user` needs an access token, `admin` one with `baton:admin`, and `service` the service key. */
export type Access = "public" | "user" | "admin" | "service";

/** All that is known about a route. Dispatch, validation and the OpenAPI document are made from it. */
export interface RouteSpec<Body = unknown, Query = unknown, Who extends Access = Access> {
  method: "GET" | "POST" | "PUT" | "PATCH" | "DELETE" | "ALL";
  path: string;
  access: Who;
  summary: string;
  body?: z.ZodType<Body>;
  /** JSON alone unless given. */
  formats?: readonly BodyFormat[];
  query?: z.ZodType<Query>;
  /** Described like `query`, but read by the route itself. */
  ownQuery?: z.ZodType;
  /** Request headers beyond the credentials, by name, with what each is for. */
  headers?: Readonly<Record<string, string>>;
  reply: { status: number; schema?: z.ZodType; mediaType?: string };
  /** Beyond those that follow from `access`, `body` and `query`. */
  errors?: readonly ErrorCode[];
  /** It reads no cookie, so a page of any origin may call it. */
  anyOrigin?: boolean;
  /** Its URL may be that of a request to someone else's application, which Baton's limits must not judge. */
  isForwarded?: boolean;
  /** A page that is of use only to someone who may make the change that it asks about. */
  leadsToChange?: boolean;
  /** It changes one user or app, and takes If-Match. */
  isConditional?: boolean;
  /** A field that it does not know is refused. Routes that have ignored them only warn, so that no caller breaks. */
  isStrict?: boolean;
  /** It is for a user, and an API key may call it. An admin's JSON routes take one for reading. */
  takesKeys?: boolean;
  /** It answers people, in HTML. */
  isPage?: boolean;
  /** Called so often that a success is logged only at the debug level. */
  quiet?: boolean;
  /** The handler needs the token alone, and gets no `caller`: finding one is a tenth of such a request. */
  tokenOnly?: boolean;
  /** The method that the cross-site check judges, when it is not the request's own. */
  judgedMethod?(request: Request): string;
  /** Takes the guard's place for a token that is not known at once. It may answer instead. */
  admit?(c: Context, incoming: Incoming): Promise<Admission | Response>;
  /** Goes round the guard and the handler, and may answer without them. It must not fail. */
  around?(c: Context, answer: () => Promise<{ response: Response; isRefusal: boolean }>): Promise<Response>;
  /** Has the last word on a reply, refusals and renewed tokens included. */
  amend?(response: Response, request: Request): void;
  /** Answers a refusal in another way than usual. */
  refuse?(error: BatonError, c: Context): Reply;
}

export interface Route extends RouteSpec {
  handle(c: Context, caller: Caller | undefined, admission: Admission | undefined): Reply;
}

/** One request on its way through a route. */
export interface Exchange {
  readonly c: Context;
  /** The route's pattern. The URL itself is never logged, since a reset link holds a token. */
  readonly path: string;
  readonly route: Route | undefined;
  readonly anyOrigin: boolean;
  readonly startedAt: number;
  caller: Caller | undefined;
  /** Kept for the renewed tokens that it may hold. */
  admission: Admission | undefined;
  error: BatonError | undefined;
}

export type Call<Body, Query, Who extends Access, Verb extends RouteSpec["method"] = "GET"> =
  & { c: Context; body: Body; query: Query }
  // Dispatch asks an admin for proof on every method but GET, so only those can call an admin's use cases.
  & { caller: [Who, Verb] extends ["admin", Exclude<RouteSpec["method"], "GET">] ? AdminCaller : Caller }
  & (Who extends "user" | "admin" ? Omit<Admission, "owed"> : unknown);

const NOTHING = z.object({});

export function route<Who extends Access, Verb extends RouteSpec["method"], Body = undefined, Query = undefined>(
  spec: RouteSpec<Body, Query, Who> & { method: Verb },
  handler: (call: Call<Body, Query, Who, Verb>) => Reply,
): Route {
  const takesKeys = spec.takesKeys || (spec.access === "admin" && !spec.isPage);
  const hasParameters = spec.path.includes(":");
  // OAuth has unknown parameters ignored, and a browser's forms and links are not a program's.
  const isChecked = !spec.isPage && !spec.path.startsWith("/oauth/");
  const onUnknown = isChecked ? spec.isStrict ? refuseUnknown : noteUnknown : undefined;
  const query = spec.query ?? (isChecked && spec.access === "admin" ? NOTHING : undefined);
  const body = spec.body ?? (spec.isStrict && spec.method !== "GET" ? NOTHING : undefined);
  const readQuery = query &&
    queryReader<unknown>(query, spec.access === "admin" || spec.isStrict ? onUnknown : undefined);
  const readBody = body && bodyReader<unknown>(body, spec.formats ?? ["json"], onUnknown);
  return {
    isConditional: spec.method !== "GET" && /^\/admin\/\w+\/:/.test(spec.path) && !/\/sessions\/:/.test(spec.path),
    ...spec,
    handle(c, anonymous, admission) {
      if (hasParameters) vetParameters(c);
      const { principal, transport, renewed, keyThumbprint } = admission ?? {};
      if (!takesKeys && principal && isByKey(principal)) throw notForKeys();
      const caller = anonymous && principal
        ? { ...anonymous, actor: principal.username, actorId: principal.id, ...keyThumbprint && { keyThumbprint } }
        : anonymous;
      return andThen(
        readQuery?.(c),
        (query) =>
          andThen(
            readBody?.(c),
            (body) => {
              const call: unknown = { c, caller, body, query, principal, transport, renewed };
              return handler(call as Call<Body, Query, Who, Verb>);
            },
          ),
      );
    },
  };
}

/** `then` that makes no promise for a value that is already there. */
export function andThen<Value>(value: Value | Promise<Value>, next: (value: Value) => Reply): Reply {
  return value instanceof Promise ? value.then(next) : next(value);
}

export function parameter(c: Context, name: string): string {
  return c.req.param(name) ?? "";
}

function vetParameters(c: Context): void {
  for (const [field, value] of Object.entries<string>(c.req.param())) {
    const message = textProblem(value);
    if (message) throw invalidRequest([{ field, message }]);
  }
}
