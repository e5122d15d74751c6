import * as z from "zod";
import { text } from "../plumbing/fields.ts";

// A proxy may pass the visitor's own query on, so a value that Baton does not know counts as none.
const option = z.union([z.string(), z.array(z.string())]).optional();

export const renew: z.ZodType = option.describe("`false` never spends a refresh token.");

export interface VerifyOptions {
  permissions: string[];
  mfa: boolean;
  /** Its `id` is undefined if the query names none, or several. */
  organization: { id: string | undefined; permissions: string[] } | undefined;
  verifyOnly: boolean;
  /** `stock` passes on any reply but a 2xx; `nginx` passes on only the status 401 or 403, and chosen headers. */
  proxy: "stock" | "nginx" | undefined;
}

const options = z.object({
  // An empty value is refused rather than ignored: it is what a proxy sends for a variable that was never set.
  permission: z.union([text, z.array(text)], "must not be empty").optional(),
  organization: option.describe("Demands a member of this organisation, and adds X-Organization-Roles."),
  organization_permission: z.union([text, z.array(text)], "must not be empty").optional(),
  mfa: option.describe("`true` demands a login with a second factor."),
  renew,
  redirect: option.describe("`true` answers with redirects, for Caddy, Traefik and Envoy."),
  proxy: option.describe("`nginx` for the configuration in examples/nginx."),
});

export const OPTION_NAMES: readonly string[] = Object.keys(options.shape);

export const verifyQuery: z.ZodType<VerifyOptions> = options.transform((
  { permission = [], mfa = [], organization, organization_permission: inside, renew, redirect, proxy },
) => ({
  permissions: [permission].flat(),
  // Here it is the other way round: a mistyped demand must not let everyone in.
  mfa: [mfa].flat().some((value) => value !== "false"),
  organization: (organization ?? inside) === undefined
    ? undefined
    : { id: typeof organization === "string" ? organization : undefined, permissions: [inside ?? []].flat() },
  verifyOnly: forbidsRenewal(renew),
  proxy: redirect === "true" ? "stock" : proxy === "nginx" ? "nginx" : undefined,
}));

export function forbidsRenewal(value: unknown): boolean {
  return [value].flat().some((text) => /^(false|0|no)$/i.test(String(text)));
}
