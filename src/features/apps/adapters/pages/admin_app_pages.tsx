import type { Context } from "hono";
import * as z from "zod";
import { field, html, page, redirect, submit, unlessGone } from "../../../../adapters/http/pages/page.tsx";
import { type FormErrors, formErrors } from "../../../../adapters/http/pages/shell/problems.ts";
import type { PageServices, Visit } from "../../../../adapters/http/pages/shell/visit.ts";
import { userAction } from "../../../../adapters/http/pages/user_actions.tsx";
import { optionalText, text } from "../../../../adapters/http/plumbing/fields.ts";
import { parameter, type Route } from "../../../../adapters/http/routing/route.ts";
import type { BatonError } from "../../../../domain/errors.ts";
import {
  clientNamed,
  createClient,
  deleteClient,
  rotateClientSecret,
  updateClient,
} from "../../application/manage_clients.ts";
import { endApp } from "../../application/own_apps.ts";
import type { AppPorts } from "../../application/ports.ts";
import { type Client, DEFAULT_TERMS, isClientId } from "../../domain/client.ts";
import { AppPage, AppsPage, NewAppPage } from "./admin_views.tsx";
import { APP_TEXT } from "./text.ts";

const GET = { method: "GET", access: "admin" } as const;
const POST = { method: "POST", access: "admin" } as const;

const list = field.transform((lines) => lines.split(/\s+/).filter(Boolean));
const ticked = optionalText.transform((value) => value !== undefined);
const appForm = z.object({
  name: field,
  redirectUris: list,
  logoutUris: list,
  backchannelLogoutUri: field,
  roles: z.union([text, z.array(text)]).optional().transform((roles) => [roles ?? []].flat()),
  audience: field,
  scopes: list,
  public: ticked,
  pkce: ticked,
  clientCredentials: ticked,
  idTokenOnRefresh: ticked,
});

/** An admin adds, changes and deletes apps. A secret is shown in the reply itself, and never again. */
export function adminAppPages(services: PageServices<AppPorts>): Route[] {
  const { ports } = services;
  const allRoles = [...ports.policy.roles.keys()];
  const named = (c: Context): Promise<Client> => clientNamed(ports, parameter(c, "client"));

  function errorsOf(error: BatonError, visit: Visit): FormErrors {
    const { badValue, nameTaken } = APP_TEXT[visit.language];
    if (error.code === "client_name_taken") return { name: nameTaken };
    if (!error.errors) return formErrors(error, visit);
    return Object.fromEntries(error.errors.map(({ field, message }) => [field, badValue(message)]));
  }

  return [
    page(
      services,
      { ...GET, path: "/admin/apps", summary: "List the apps" },
      async ({ principal }, visit) => html(<AppsPage {...{ visit, principal }} clients={await ports.clients.list()} />),
    ),
    page(
      services,
      { ...GET, path: "/admin/new-app", summary: "The form for a new app" },
      ({ principal }, visit) => html(<NewAppPage {...{ visit, principal, allRoles }} draft={DEFAULT_TERMS} />),
    ),
    page(
      services,
      { ...POST, path: "/admin/new-app", summary: "Add an app", body: appForm },
      ({ body: draft, principal, caller }, visit) =>
        submit(
          async () =>
            html(<AppPage {...{ visit, principal, allRoles, ...await createClient(ports, draft, caller) }} />),
          (error) => <NewAppPage {...{ visit, principal, allRoles, draft }} errors={errorsOf(error, visit)} />,
        ),
    ),
    page(
      services,
      { ...GET, path: "/admin/apps/:client", summary: "An app's page" },
      async ({ c, principal }, visit) => html(<AppPage {...{ visit, principal, allRoles }} client={await named(c)} />),
    ),
    page(
      services,
      { ...POST, path: "/admin/apps/:client", summary: "Change an app", body: appForm },
      async ({ c, body: draft, principal, caller }, visit) => {
        const client = await named(c);
        return submit(async () => {
          await updateClient(ports, client.id, { ...draft, caller });
          return redirect(visit.link(`/admin/apps/${client.id}`, { notice: "saved" }));
        }, (error) => <AppPage {...{ visit, principal, allRoles, client, draft }} errors={errorsOf(error, visit)} />);
      },
    ),
    page(
      services,
      { ...POST, path: "/admin/apps/:client/secret", summary: "Replace an app's secret" },
      async ({ c, principal, caller }, visit) => {
        const rotated = await rotateClientSecret(ports, parameter(c, "client"), caller);
        return html(<AppPage {...{ visit, principal, allRoles, ...rotated }} />);
      },
    ),
    page(
      services,
      { ...POST, path: "/admin/apps/:client/delete", summary: "Delete an app" },
      async ({ c, caller }, visit) => {
        await deleteClient(ports, parameter(c, "client"), caller).catch(unlessGone);
        return redirect(visit.link("/admin/apps", { notice: "app_deleted" }));
      },
    ),
    userAction(
      services,
      { path: "/apps/:client/end", summary: "End an app's access for a user", notice: "app_ended" },
      async ({ c, user, caller }) => {
        const clientId = parameter(c, "client");
        if (isClientId(clientId)) await endApp(ports, { user, caller }, clientId);
      },
    ),
  ];
}
