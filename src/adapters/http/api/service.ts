import * as z from "zod";
import { languageOf } from "../../../domain/language.ts";
import { toKeySet } from "../../jose/key_set.ts";
import { BUILT_IN } from "../../texts/catalogue.ts";
import { optionalText } from "../plumbing/fields.ts";
import { json, publicJson } from "../routing/replies.ts";
import { type Route, route } from "../routing/route.ts";
import type { Services } from "../routing/services.ts";
import * as schemas from "./schemas.ts";

/** Well under BATON_KEY_PUBLISH_DELAY, so that caches know a key before it signs. */
const KEY_SET_MAX_AGE_SECONDS = 15;

/** What other programs ask: verifiers, load balancers and Prometheus. */
export function serviceRoutes(
  { ports, settings, branding, publicKeys, allPublicKeys, metrics, checkReady, flushOutbox }: Services,
): Route[] {
  return [
    route({
      method: "GET",
      path: "/.well-known/jwks.json",
      access: "public",
      summary: "The public keys that verify access tokens and ID tokens (RFC 7517)",
      query: z.object({ history: z.enum(["true", "false"]).optional() }),
      reply: { status: 200, schema: schemas.keySet },
      quiet: true,
    }, async ({ query }) => {
      if (query.history === "true") {
        // Baton's own verifier asks when it meets a new id, and turns the token away if the answer lacks it.
        await publicKeys.ensureCurrent().catch(() => publicKeys.ensureFresh());
        return json(toKeySet(publicKeys.all(), { history: true }));
      }
      await Promise.all(allPublicKeys.map((keys) => keys.ensureRecent()));
      const keySet = toKeySet(allPublicKeys.flatMap((keys) => keys.all()), { history: false });
      return publicJson(keySet, { maxAgeSeconds: KEY_SET_MAX_AGE_SECONDS });
    }),

    route({
      method: "GET",
      path: "/revocations",
      access: "service",
      summary: "A page of the revocation log, for remote verifiers",
      query: z.object({ cursor: optionalText }),
      reply: { status: 200, schema: schemas.revocations },
      quiet: true,
    }, async ({ query }) => {
      ports.outboxWorker.noteActivity();
      return json(await ports.revocationLog.read(query.cursor || null));
    }),

    route({
      method: "POST",
      path: "/outbox/flush",
      access: "service",
      summary: "Try whatever is due in the outbox, and wait for the outcome. For a host that stops idle instances",
      reply: { status: 200, schema: schemas.backlog },
      quiet: true,
    }, async () => {
      await flushOutbox();
      return json({ backlog: await ports.outbox.backlog() });
    }),

    route({
      method: "GET",
      path: "/verifier-settings",
      access: "service",
      summary: "The settings that a remote verifier has to share",
      reply: { status: 200, schema: schemas.verifierSettings },
    }, () => {
      const { issuer, audience, cookieDomain, allowedOrigins, revocationStaleness: revocationStalenessMs } = settings;
      // An earlier release's middleware fails on a language that it lacks, so only `onlyLanguage` may name one.
      const { language: onlyLanguage } = branding;
      const language = onlyLanguage && (languageOf(onlyLanguage, BUILT_IN) ?? "en");
      return json({
        ...branding,
        language,
        onlyLanguage,
        issuer,
        audience,
        cookieDomain,
        allowedOrigins,
        revocationStalenessMs,
        resources: settings.resources,
      });
    }),

    route({
      method: "GET",
      path: "/metrics",
      access: "service",
      summary: "Prometheus metrics",
      reply: { status: 200, mediaType: "text/plain" },
      quiet: true,
    }, async () => {
      const headers = { "Content-Type": metrics?.contentType ?? "text/plain", "Cache-Control": "no-store" };
      return new Response(await metrics?.render(), { headers });
    }),

    route({
      method: "GET",
      path: "/healthz",
      access: "public",
      summary: "Whether the process is running",
      reply: { status: 200, schema: schemas.status },
      quiet: true,
    }, () => json({ status: "ok" })),

    route({
      method: "GET",
      path: "/readyz",
      access: "public",
      summary: "Whether every store takes writes and a signing key is at hand",
      reply: { status: 200, schema: schemas.status },
      quiet: true,
    }, async () => {
      await checkReady();
      return json({ status: "ready" });
    }),
  ];
}
