import * as z from "zod";
import {
  clientNamed,
  createClient,
  deleteClient,
  type Registered,
  rotateClientSecret,
  updateClient,
} from "../../../application/apps/manage_clients.ts";
import { clientView, credentialsView } from "../../json/clients.ts";
import { removableText, text } from "../plumbing/fields.ts";
import { empty, json } from "../plumbing/replies.ts";
import { parameter, type Route, route } from "../plumbing/route.ts";
import type { Services } from "../services.ts";
import * as schemas from "./schemas.ts";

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

const ALL = { access: "admin", path: "/admin/clients" } as const;
const ONE = { access: "admin", path: "/admin/clients/:client", errors: ["not_found"] } as const;

/** The apps that log in by OpenID Connect. `:client` is an app's client id or its name. */
export function clientRoutes({ ports, settings }: Services): Route[] {
  const withSecret = (made: Registered): object => ({
    ...clientView(made.client),
    ...credentialsView(made, settings.issuer),
  });

  return [
    route(
      { ...ALL, method: "GET", summary: "List the apps", reply: { status: 200, schema: schemas.clients } },
      async () => json({ clients: (await ports.clients.list()).map(clientView) }),
    ),
    route({
      ...ALL,
      method: "POST",
      summary: "Add an app. Its secret is shown only here",
      body: terms.extend({ public: flag }),
      reply: { status: 201, schema: schemas.clientWithSecret },
      errors: ["client_name_taken"],
    }, async ({ body, caller }) => json(withSecret(await createClient(ports, body, caller)), 201)),
    route(
      { ...ONE, method: "GET", summary: "Show an app", reply: { status: 200, schema: schemas.client } },
      async ({ c }) => json(clientView(await clientNamed(ports, parameter(c, "client")))),
    ),
    route(
      {
        ...ONE,
        method: "PATCH",
        summary: "Change the fields that are given",
        body: terms.partial(),
        reply: { status: 200, schema: schemas.client },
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
      reply: { status: 200, schema: schemas.clientWithSecret },
      errors: ["not_found", "invalid_request"],
    }, async ({ c, caller }) => json(withSecret(await rotateClientSecret(ports, parameter(c, "client"), caller)))),
  ];
}
