import type { Context } from "hono";
import { action, form } from "../../../../adapters/http/pages/forms.tsx";
import { page } from "../../../../adapters/http/pages/page.tsx";
import { digestsOf, saveEdits, withClashes } from "../../../../adapters/http/pages/shell/edits.ts";
import { Flash } from "../../../../adapters/http/pages/shell/flash.ts";
import { html, redirect } from "../../../../adapters/http/pages/shell/html.ts";
import { type FormErrors, formErrors } from "../../../../adapters/http/pages/shell/problems.ts";
import type { PageServices, Visit } from "../../../../adapters/http/pages/shell/visit.ts";
import { userAction } from "../../../../adapters/http/pages/user_actions.tsx";
import { parameter, type Route } from "../../../../adapters/http/routing/route.ts";
import type { AdminCaller } from "../../../../domain/caller.ts";
import type { BatonError } from "../../../../domain/errors.ts";
import type { Principal } from "../../../../domain/sessions/access_token.ts";
import {
  clientNamed,
  clientTag,
  createClient,
  deleteClient,
  type Registered,
  rotateClientSecret,
  updateClient,
} from "../../application/manage_clients.ts";
import { endApp } from "../../application/own_apps.ts";
import type { AppPorts } from "../../application/ports.ts";
import { latestRefusals } from "../../application/refusals.ts";
import { type Client, type ClientTerms, DEFAULT_TERMS, isGeneratedId, isPublic } from "../../domain/client.ts";
import { appText } from "../texts/text.ts";
import { AppPage, AppsPage, NewAppPage } from "./admin_views.tsx";
import { appEdits, appForm, shownTerms } from "./app_form.ts";
import { appAsker } from "./app_pages.tsx";

const GET = { method: "GET", access: "admin" } as const;

/** An admin adds, changes and deletes apps. A secret is shown on the page that follows, and never later. */
export function adminAppPages(services: PageServices<AppPorts>): Route[] {
  const { ports } = services;
  const named = (c: Context): Promise<Client> => clientNamed(ports, parameter(c, "client"));

  const secrets = new Flash<string>(services);

  function showSecret(
    { c, principal }: { c: Context; principal: Principal },
    visit: Visit,
    { client, secret }: Registered,
  ): Response {
    const response = redirect(
      visit.link(`/admin/apps/${client.id}`, secret ? { show: "secret" } : { notice: "saved" }),
    );
    return secret
      ? secrets.keep(c.req.raw, response, { key: `secret ${principal.id} ${client.id}`, value: secret })
      : response;
  }

  /** Only while it works. */
  function shownSecret({ c, principal }: { c: Context; principal: Principal }, client: Client): string | undefined {
    const secret = c.req.query("show") === "secret" && secrets.read(c.req.raw, `secret ${principal.id} ${client.id}`);
    return secret && ports.crypto.digest(secret) === client.secretHash ? secret : undefined;
  }

  function errorsOf(error: BatonError, visit: Visit): FormErrors {
    const { badValue, nameTaken } = appText(visit);
    if (error.code === "client_name_taken") return { name: nameTaken };
    if (error.errors?.some(({ field }) => field === "client")) return { form: appText(visit).declared };
    if (!error.errors) return formErrors(error, visit);
    return Object.fromEntries(
      error.errors.map((
        { field, message: problem },
      ) => [field, (badValue[field as "other"] ?? badValue.other)({ problem })]),
    );
  }

  return [
    page(
      services,
      { ...GET, path: "/admin/apps", summary: "List the apps" },
      async ({ principal }, visit) => html(<AppsPage {...{ visit, principal }} clients={await ports.clients.list()} />),
    ),
    ...form(services, { access: "admin", path: "/admin/new-app", summary: "Add an app", body: appForm }, {
      show: ({ principal }, visit, { draft, errors }) => (
        <NewAppPage
          {...{ visit, principal, errors }}
          resources={ports.resources}
          draft={{ ...DEFAULT_TERMS, pkce: false, ...draft, pkceOnceUsed: true }}
        />
      ),
      send: async (call, visit) =>
        showSecret(
          call,
          visit,
          await createClient(ports, { ...call.body, pkce: call.body.pkce || undefined }, call.caller),
        ),
      errorsOf,
    }),
    ...form(services, {
      access: "admin",
      path: "/admin/apps/:client",
      summary: "Change an app",
      body: appForm,
      isReadable: true,
    }, {
      async show(call, visit, { draft, errors }) {
        const client = await named(call.c);
        const current = shownTerms(client);
        const { edited = {}, clashes = [] } = draft && !client.isDeclared ? appEdits(ports, client, draft) : {};
        const describe = (name: keyof ClientTerms): string => [current[name] ?? []].flat().join(", ");
        return (
          <AppPage
            {...{ visit, client }}
            principal={call.principal}
            resources={ports.resources}
            secret={shownSecret(call, client)}
            refusals={await latestRefusals(ports, client)}
            draft={{ ...current, ...edited, public: isPublic(client) }}
            shown={digestsOf(ports, current)}
            errors={withClashes(visit, errors, { clashes, describe })}
          />
        );
      },
      send: ({ c, body, caller }, visit) =>
        saveEdits(caller, async () => {
          const client = await named(c);
          const edits = appEdits(ports, client, body);
          async function write(caller: AdminCaller): Promise<Response> {
            await updateClient(ports, client.id, { ...edits.edited, caller });
            return redirect(visit.link(`/admin/apps/${client.id}`, { notice: "saved" }));
          }
          return { ...edits, tag: clientTag(ports, client), write };
        }),
      errorsOf,
    }),
    ...action(services, { access: "admin", path: "/admin/apps/:client/secret", summary: "Replace an app's secret" }, {
      async ask({ c }, visit) {
        const [{ id, name }, text] = [await named(c), appText(visit)];
        return {
          title: name,
          lines: [text.newSecretLead],
          button: text.newSecret,
          back: visit.link(`/admin/apps/${id}`),
        };
      },
      act: async (call, visit) =>
        showSecret(call, visit, await rotateClientSecret(ports, parameter(call.c, "client"), call.caller)),
    }),
    ...action(services, { access: "admin", path: "/admin/apps/:client/delete", summary: "Delete an app" }, {
      async ask({ c }, visit) {
        const [{ id, name }, text] = [await named(c), appText(visit)];
        return { title: name, lines: [text.deleteLead], button: text.delete, back: visit.link(`/admin/apps/${id}`) };
      },
      async act({ c, caller }, visit) {
        await deleteClient(ports, parameter(c, "client"), caller);
        return redirect(visit.link("/admin/apps", { notice: "app_deleted" }));
      },
    }),
    ...userAction(
      services,
      {
        path: "/apps/:client/end",
        summary: "End an app's access for a user",
        notice: "app_ended",
        ask: appAsker(services),
      },
      async ({ c, user, caller }) => {
        const clientId = parameter(c, "client");
        if (isGeneratedId(clientId)) await endApp(ports, { user, caller }, clientId);
      },
    ),
  ];
}
