import * as z from "zod";
import * as schemas from "../../../../adapters/http/api/schemas.ts";
import { removableText, text } from "../../../../adapters/http/plumbing/fields.ts";
import { empty, json } from "../../../../adapters/http/routing/replies.ts";
import { parameter, type Route, route } from "../../../../adapters/http/routing/route.ts";
import type { Services } from "../../../../adapters/http/routing/services.ts";
import {
  clientNamed,
  createClient,
  deleteClient,
  type Registered,
  rotateClientSecret,
  updateClient,
} from "../../application/manage_clients.ts";
import type { AppPorts } from "../../application/ports.ts";
import { clientView, credentialsView } from "../json/client_views.ts";

const texts = z.array(text).optional();
const flag = z.boolean().optional();
const terms = z.object({
  name: text,
  redirectUris: texts,
  logoutUris: texts,
  backchannelLogoutUri: removableText,
  roles: texts,
  audience: removableText,
  scopes: texts,
  pkce: flag,
  clientCredentials: flag,
  idTokenOnRefresh: flag,
});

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
  pkce: z.boolean(),
  clientCredentials: z.boolean(),
  idTokenOnRefresh: z.boolean(),
  createdAt: schemas.time,
});

const withSecretSchema = clientSchema.extend({ clientSecret: schemas.maybeText, issuer: z.string() });

const listSchema = z.object({ clients: z.array(clientSchema) });

const ALL = { access: "admin", path: "/admin/clients" } as const;
const ONE = { access: "admin", path: "/admin/clients/:client", errors: ["not_found"] } as const;

/** The apps that log in by OpenID Connect. `:client` is an app's client id or its name. */
export function clientRoutes({ ports, settings }: Services<AppPorts>): Route[] {
  const withSecret = (made: Registered): object => ({
    ...clientView(made.client),
    ...credentialsView(made, settings.issuer),
  });

  return [
    route(
      { ...ALL, method: "GET", summary: "List the apps", reply: { status: 200, schema: listSchema } },
      async () => json({ clients: (await ports.clients.list()).map(clientView) }),
    ),
    route({
      ...ALL,
      method: "POST",
      summary: "Add an app. Its secret is shown only here",
      body: terms.extend({ public: flag }),
      reply: { status: 201, schema: withSecretSchema },
      errors: ["client_name_taken"],
    }, async ({ body, caller }) => json(withSecret(await createClient(ports, body, caller)), 201)),
    route(
      { ...ONE, method: "GET", summary: "Show an app", reply: { status: 200, schema: clientSchema } },
      async ({ c }) => json(clientView(await clientNamed(ports, parameter(c, "client")))),
    ),
    route(
      {
        ...ONE,
        method: "PATCH",
        summary: "Change the fields that are given",
        body: terms.partial(),
        reply: { status: 200, schema: clientSchema },
        errors: ["not_found", "client_name_taken"],
      },
      async ({ c, body, caller }) =>
        json(clientView(await updateClient(ports, parameter(c, "client"), { ...body, caller }))),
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
    }, async ({ c, caller }) => json(withSecret(await rotateClientSecret(ports, parameter(c, "client"), caller)))),
  ];
}
