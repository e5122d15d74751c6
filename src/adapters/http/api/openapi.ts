import * as z from "zod";
import type { ErrorCode } from "../../../domain/errors.ts";
import { MEDIA_TYPE_OF } from "../plumbing/body.ts";
import { groupBy } from "../plumbing/group_by.ts";
import { STATUS_OF } from "../plumbing/problem.ts";
import { publicJson } from "../routing/replies.ts";
import { type Access, type Route, route, type RouteSpec } from "../routing/route.ts";
import type { Services } from "../routing/services.ts";
import * as schemas from "./schemas.ts";

const TOKEN_ERRORS: ErrorCode[] = [
  "missing_token",
  "invalid_token",
  "token_expired",
  "token_revoked",
  "invalid_refresh_token",
  "refresh_token_reused",
  "invalid_proof",
  "cross_site_request",
];

const BY_ACCESS: Record<Access, { errors: ErrorCode[]; security: object[] }> = {
  public: { errors: [], security: [] },
  user: { errors: TOKEN_ERRORS, security: [{ accessToken: [] }, { accessCookie: [] }] },
  admin: {
    errors: [...TOKEN_ERRORS, "forbidden", "reauthentication_required"],
    security: [{ accessToken: [] }, { accessCookie: [] }, { adminKey: [] }],
  },
  service: { errors: ["missing_token", "invalid_token", "not_found"], security: [{ serviceKey: [] }] },
};

/** Describes `others` and itself, from the same schemas that validate requests. */
export function openApiRoute(services: Services, others: readonly Route[]): Route {
  let document: object | undefined;
  const self: Route = route({
    method: "GET",
    path: "/openapi.json",
    access: "public",
    summary: "This document",
    reply: { status: 200, schema: schemas.anyObject },
  }, () => publicJson(document ??= describe(services, [...others, self]), { maxAgeSeconds: 300 }));
  return self;
}

function describe({ settings, cookies }: Services, routes: readonly RouteSpec[]): object {
  const paths: Record<string, Record<string, object>> = {};
  for (const spec of routes) {
    const item = paths[spec.path.replace(/:(\w+)(\{.*\})?/g, "{$1}")] ??= {};
    const methods = spec.method === "ALL" ? ["get", "post", "put", "patch", "delete"] : [spec.method.toLowerCase()];
    for (const method of methods) item[method] = operation(method, spec);
  }
  return {
    openapi: "3.1.0",
    info: { title: `${settings.productName} API`, version: "1" },
    servers: [{ url: settings.issuer }],
    paths,
    components: {
      schemas: { Problem: jsonSchema(schemas.problem, "output"), OAuthError: jsonSchema(schemas.oauthError, "output") },
      securitySchemes: {
        accessToken: { type: "http", scheme: "bearer", bearerFormat: "JWT" },
        accessCookie: { type: "apiKey", in: "cookie", name: cookies.accessName },
        adminKey: { type: "http", scheme: "bearer" },
        serviceKey: { type: "http", scheme: "bearer" },
      },
    },
  };
}

function operation(method: string, spec: RouteSpec): object {
  const { status, schema, mediaType = schema && "application/json" } = spec.reply;
  const body = spec.body && jsonSchema(spec.body, "input");
  return {
    operationId: method +
      spec.path.replace(/(?<=.)\/$/, "/root").replace(/\W+(\w?)/g, (_, first: string) => first.toUpperCase()),
    summary: spec.summary,
    security: BY_ACCESS[spec.access].security,
    parameters: parameters(spec),
    requestBody: body && {
      required: body.required !== undefined,
      content: Object.fromEntries(
        (spec.formats ?? ["json"]).map((format) => [MEDIA_TYPE_OF[format], { schema: body }]),
      ),
    },
    responses: {
      [status]: {
        description: "Success",
        content: mediaType && { [mediaType]: { schema: schema ? jsonSchema(schema, "output") : { type: "string" } } },
      },
      ...refusals(spec),
    },
  };
}

function parameters(spec: RouteSpec): object[] {
  const text = { type: "string" };
  const schema = spec.query ?? spec.ownQuery;
  const query = schema && jsonSchema(schema, "input");
  return [
    ...[...spec.path.matchAll(/:(\w+)/g)].map(([, name]) => ({ name, in: "path", required: true, schema: text })),
    ...Object.entries(query?.properties ?? {}).map(([name, schema]) => ({ name, in: "query", schema })),
    ...Object.entries({
      ...spec.isConditional && { "If-Match": "An ETag. Any other version is not changed." },
      ...spec.headers,
    }).map(([name, description]) => ({
      name,
      in: "header",
      description,
      schema: text,
    })),
  ];
}

function refusals(spec: RouteSpec): object {
  if (spec.isPage || spec.path.startsWith("/account")) {
    return { default: { description: "A page that explains the refusal, or a redirect" } };
  }
  if (spec.path.startsWith("/oauth/")) {
    const content = { "application/json": { schema: { $ref: "#/components/schemas/OAuthError" } } };
    return { default: { description: "An error in the form of RFC 6749 section 5.2", content } };
  }
  const codes = new Set<ErrorCode>([
    ...spec.body || spec.query || spec.ownQuery ? ["invalid_request"] as const : [],
    ...spec.body ? ["too_large", "unsupported_media_type"] as const : [],
    ...BY_ACCESS[spec.access].errors,
    ...spec.isConditional ? ["changed_meanwhile"] as const : [],
    ...spec.errors ?? [],
    "unavailable",
  ]);
  const content = { "application/problem+json": { schema: { $ref: "#/components/schemas/Problem" } } };
  return Object.fromEntries(
    [...groupBy(codes, (code) => STATUS_OF[code])].map((
      [status, group],
    ) => [status, { description: group.join(", "), content }]),
  );
}

function jsonSchema(schema: z.ZodType, io: "input" | "output"): z.core.JSONSchema.BaseSchema {
  const { $schema: _dialect, ...described } = z.toJSONSchema(schema, { io });
  return described;
}
