import * as z from "zod";
import * as schemas from "../../../../adapters/http/api/schemas.ts";
import { empty, json, taggedJson } from "../../../../adapters/http/routing/replies.ts";
import { parameter, type Route, route } from "../../../../adapters/http/routing/route.ts";
import type { Services } from "../../../../adapters/http/routing/services.ts";
import {
  clientNamed,
  clientTag,
  createClient,
  deleteClient,
  type Registered,
  rotateClientSecret,
  updateClient,
} from "../../application/manage_clients.ts";
import type { AppPorts } from "../../application/ports.ts";
import type { Client } from "../../domain/client.ts";
import { clientTerms, newClient } from "../json/client_fields.ts";
import { clientView, credentialsView } from "../json/client_views.ts";

const clientSchema = z.object({
  clientId: z.string(),
  name: z.string(),
  public: z.boolean(),
  redirectUris: schemas.names,
  logoutUris: schemas.names,
  backchannelLogoutUri: schemas.maybeText,
  roles: schemas.names,
  audience: schemas.maybeText,
  scopes: schemas.names,
  resources: schemas.names.optional(),
  pkce: z.boolean(),
  pkceOnceUsed: z.literal(true).optional(),
  consent: z.literal(false).optional(),
  deviceFlow: z.literal(true).optional(),
  requireDpop: z.literal(true).optional(),
  refreshGrace: z.string().optional(),
  clientCredentials: z.boolean(),
  idTokenOnRefresh: z.boolean(),
  idTokenAlg: z.literal("EdDSA").optional(),
  createdAt: schemas.time,
  declared: z.literal(true).optional(),
});

const withSecretSchema = clientSchema.extend({ clientSecret: schemas.maybeText, issuer: z.string() });

const listSchema = z.object({ clients: z.array(clientSchema) });

const ALL = { access: "admin", path: "/admin/clients" } as const;
const ONE = { access: "admin", path: "/admin/clients/:client", errors: ["not_found"] } as const;

/** The apps that log in by OpenID Connect. `:client` is an app's client id or its name. */
export function clientRoutes({ ports, settings }: Services<AppPorts>): Route[] {
  const reply = (client: Client): Response => taggedJson(clientView(client), clientTag(ports, client));
  const withSecret = (made: Registered, status?: number): Response =>
    taggedJson(
      { ...clientView(made.client), ...credentialsView(made, settings.issuer) },
      clientTag(ports, made.client),
      status,
    );
  return [
    route(
      { ...ALL, method: "GET", summary: "List the apps", reply: { status: 200, schema: listSchema } },
      async () => json({ clients: (await ports.clients.list()).map(clientView) }),
    ),
    route({
      ...ALL,
      method: "POST",
      summary: "Add an app. Its secret is shown only here",
      body: newClient,
      reply: { status: 201, schema: withSecretSchema },
      errors: ["client_name_taken"],
    }, async ({ body, caller }) => withSecret(await createClient(ports, body, caller), 201)),
    route(
      { ...ONE, method: "GET", summary: "Show an app", reply: { status: 200, schema: clientSchema } },
      async ({ c }) => reply(await clientNamed(ports, parameter(c, "client"))),
    ),
    route(
      {
        ...ONE,
        method: "PATCH",
        summary: "Change the fields that are given",
        body: clientTerms.partial(),
        reply: { status: 200, schema: clientSchema },
        errors: ["not_found", "client_name_taken"],
      },
      async ({ c, body, caller }) => reply(await updateClient(ports, parameter(c, "client"), { ...body, caller })),
    ),
    route(
      { ...ONE, method: "DELETE", summary: "Delete an app, and end its grants", reply: { status: 204 } },
      ({ c, caller }) => deleteClient(ports, parameter(c, "client"), caller).then(() => empty()),
    ),
    route({
      ...ONE,
      method: "POST",
      path: `${ONE.path}/secret`,
      summary: "Replace an app's secret",
      reply: { status: 200, schema: withSecretSchema },
      errors: ["not_found", "invalid_request"],
    }, async ({ c, caller }) => withSecret(await rotateClientSecret(ports, parameter(c, "client"), caller))),
  ];
}
