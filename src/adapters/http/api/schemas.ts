import * as z from "zod";

// The shapes of replies, for the OpenAPI document. A test holds real replies against them.

export const time: z.ZodType = z.iso.datetime();
export const names: z.ZodType = z.array(z.string());
export const maybeText: z.ZodType = z.string().nullable();
const claims = z.looseObject({});

export const tokens: z.ZodType = z.union([
  z.object({
    accessToken: z.string(),
    refreshToken: z.string(),
    tokenType: z.enum(["Bearer", "DPoP"]),
    expiresIn: z.int(),
    recoveryCodes: names.optional(),
  }),
  z.object({ transport: z.literal("cookie"), expiresIn: z.int(), recoveryCodes: names.optional() }),
]);

export const account: z.ZodObject = z.object({ id: z.string(), username: z.string(), roles: names });
export const principal: z.ZodType = account.extend({
  permissions: names,
  sessionId: z.string(),
  email: z.string().optional(),
  name: z.string().optional(),
  claims: claims.optional(),
  amr: names.optional(),
});
const details = z.object({ email: maybeText, emailVerified: z.boolean(), name: maybeText, claims });
export const user: z.ZodObject = account.extend({
  enabled: z.boolean(),
  createdAt: time,
  termsAcceptedAt: time.optional(),
  ...details.partial().shape,
});
export const profile: z.ZodType = user.extend({ ...details.shape, pendingEmail: maybeText });
export const users: z.ZodType = z.object({ users: z.array(user), nextCursor: maybeText });

const session = z.object({
  id: z.string(),
  createdAt: time,
  lastUsedAt: time,
  address: maybeText,
  userAgent: maybeText,
  bound: z.boolean(),
});
export const sessions: z.ZodType = z.object({ sessions: z.array(session) });
export const ownSessions: z.ZodType = z.object({ sessions: z.array(session.extend({ current: z.boolean() })) });

export const resetLink: z.ZodType = z.object({ url: z.string(), token: z.string(), expiresAt: time });

export const audit = (types: string[]): z.ZodType =>
  z.object({
    events: z.array(z.object({
      id: z.int(),
      at: time,
      type: z.enum(types),
      actor: maybeText,
      address: maybeText,
      userId: maybeText,
      username: maybeText,
      sessionId: maybeText,
      detail: maybeText,
    })),
    nextCursor: maybeText,
  });

export const backlog: z.ZodType = z.object({
  backlog: z.array(z.object({ kind: z.string(), waiting: z.int(), failed: z.int() })),
});
export const status: z.ZodType = z.object({ status: z.string() });
export const keySet: z.ZodType = z.looseObject({ keys: z.array(z.looseObject({ kid: z.string(), alg: z.string() })) });
export const anyObject: z.ZodType = z.looseObject({});

export const revocations: z.ZodType = z.object({
  entries: z.array(z.object({ id: z.string(), until: z.int() })),
  cursor: z.string(),
  more: z.boolean(),
});

export const verifierSettings: z.ZodType = z.looseObject({
  issuer: z.string(),
  audience: z.string(),
  cookieDomain: z.string().optional(),
  allowedOrigins: names,
  revocationStalenessMs: z.int(),
});

export const oauthTokens: z.ZodType = z.object({
  access_token: z.string(),
  refresh_token: z.string().optional(),
  id_token: z.string().optional(),
  scope: z.string().optional(),
  token_type: z.enum(["Bearer", "DPoP"]),
  expires_in: z.int(),
});
export const introspection: z.ZodType = z.looseObject({ active: z.boolean() });
export const oauthError: z.ZodType = z.object({ error: z.string(), error_description: z.string() });

export const problem: z.ZodType = z.object({
  type: z.string(),
  title: z.string(),
  status: z.int(),
  code: z.string(),
  detail: z.string(),
  ticket: z.string().optional(),
  methods: names.optional(),
  errors: z.array(z.object({ field: z.string(), message: z.string() })).optional(),
});
