import type { JSX } from "hono/jsx/jsx-runtime";
import * as z from "zod";
import { action, form, type FormState } from "../../../adapters/http/pages/forms.tsx";
import type { Asker } from "../../../adapters/http/pages/own_actions.tsx";
import { field, page, unlessGone } from "../../../adapters/http/pages/page.tsx";
import { Flash } from "../../../adapters/http/pages/shell/flash.ts";
import { html, redirect } from "../../../adapters/http/pages/shell/html.ts";
import { formErrors } from "../../../adapters/http/pages/shell/problems.ts";
import type { CardProps, PageServices, Visit } from "../../../adapters/http/pages/shell/visit.ts";
import { userAction } from "../../../adapters/http/pages/user_actions.tsx";
import { Field, Filter } from "../../../adapters/http/pages/views/fields.tsx";
import { Form, Submit } from "../../../adapters/http/pages/views/form.tsx";
import { Card, Layout, Row } from "../../../adapters/http/pages/views/layout.tsx";
import { ago, day } from "../../../adapters/http/pages/views/time.ts";
import { parameter, type Route } from "../../../adapters/http/routing/route.ts";
import { spellDuration } from "../../../adapters/texts/text.ts";
import { ownUser } from "../../../application/accounts/own_user.ts";
import { demandFreshProof } from "../../../application/gate/fresh_proof.ts";
import type { Principal } from "../../../domain/sessions/access_token.ts";
import type { KeyTextPorts } from "../application/key_text.ts";
import { createKey, deleteKey } from "../application/manage_keys.ts";
import { type ApiKey, keysOf } from "../domain/api_key.ts";
import { keyText } from "./texts/text.ts";

const LIFETIMES_IN_DAYS = ["7", "30", "90", "365"] as const;
const DAY_MS = 24 * 3600_000;

const keyForm = z.object({ name: field, permissions: field, days: z.enum(LIFETIMES_IN_DAYS).default("90") });

export function keyPages(services: PageServices<KeyTextPorts>): Route[] {
  const { ports } = services;
  const flash = new Flash<string>(services);

  const askToDelete: Asker = (user, { c, visit }) => {
    const [key, text] = [keysOf(user).find(({ id }) => id === parameter(c, "id")), keyText(visit)];
    return key && { title: text.deleteTitle({ name: key.name }), lines: [text.deleteLead], button: text.delete };
  };

  return [
    ...form(services, { path: "/api-keys", access: "user", summary: "Make an API key", body: keyForm }, {
      async show({ principal, caller }, visit, state) {
        // Before the form is filled in, and not after.
        await demandFreshProof(ports, { principal, caller });
        return <NewKeyPage {...{ visit, principal, ...state }} />;
      },
      async send({ c, body, principal, caller }, visit) {
        const { key: { id }, text: value } = await createKey(
          ports,
          await demandFreshProof(ports, { principal, caller }),
          {
            name: body.name,
            permissions: body.permissions.split(/[\s,]+/).filter(Boolean),
            expiresAt: ports.clock.now() + Number(body.days) * DAY_MS,
          },
        );
        return flash.keep(c.req.raw, redirect(visit.link(`/api-keys/${id}`)), {
          key: `api key ${principal.id} ${id}`,
          value,
        });
      },
      errorsOf(error, visit) {
        const { badName, badPermissions, tooMany } = keyText(visit);
        const { name, permissions, keys } = error.fields;
        return error.errors
          ? {
            ...name && { name: badName },
            ...permissions && { permissions: badPermissions },
            ...keys && { form: tooMany },
          }
          : formErrors(error, visit);
      },
    }),

    page(
      services,
      { method: "GET", path: "/api-keys/:id", access: "user", summary: "Show a new API key" },
      async ({ c, principal }, visit) => {
        const key = keysOf(await ownUser(ports, principal)).find(({ id }) => id === parameter(c, "id"));
        const [secret, text] = [key && flash.read(c.req.raw, `api key ${principal.id} ${key.id}`), keyText(visit)];
        if (!key || !secret) return redirect(visit.link("", { notice: key ? "not_shown_again" : "" }));
        return html(
          <Layout {...{ visit, principal }} title={key.name} section="">
            <h1>
              <bdi>{key.name}</bdi>
            </h1>
            <div class="card stack">
              <label for="key">{text.copyLead}</label>
              <textarea id="key" rows={3} readonly dir="ltr">{secret}</textarea>
              <p class="muted">{describe(key, visit)}</p>
            </div>
            <p>
              <a href={visit.link()}>{visit.text.backToAccount}</a>
            </p>
          </Layout>,
        );
      },
    ),

    ...action(services, { path: "/api-keys/:id/delete", access: "user", summary: "Delete an API key" }, {
      async ask({ c, principal }, visit) {
        const question = await askToDelete(await ownUser(ports, principal), { c, visit });
        return question ? { ...question, back: visit.link() } : redirect(visit.link());
      },
      async act({ c, principal, caller }, visit) {
        await deleteKey(ports, await ownUser(ports, principal), { id: parameter(c, "id"), caller }).catch(unlessGone);
        return redirect(visit.link("", { notice: "key_deleted" }));
      },
    }),

    ...userAction(
      services,
      { path: "/api-keys/:id/delete", summary: "Delete a user's API key", notice: "key_deleted", ask: askToDelete },
      ({ c, user, caller }) => deleteKey(ports, user, { id: parameter(c, "id"), caller }).catch(unlessGone),
    ),
  ];
}

export function KeysCard({ visit, user, path = "" }: CardProps): JSX.Element | null {
  const [keys, text] = [keysOf(user), keyText(visit)];
  if (path && keys.length === 0) return null;
  return (
    <Card title={text.title} lead={path ? undefined : text.lead}>
      {keys.length > 0 && (
        <ul class="rows">
          {keys.map((key) => (
            <Row
              key={key.id}
              id={key.id}
              name={key.name}
              note={describe(key, visit)}
              action={visit.link(`${path}/api-keys/${key.id}/delete`)}
              label={text.delete}
              ask
            />
          ))}
        </ul>
      )}
      {!path && (
        <div>
          <a class="button" href={visit.link("/api-keys")}>{text.create}</a>
        </div>
      )}
    </Card>
  );
}

function NewKeyPage(
  { visit, principal, draft, errors }: { visit: Visit; principal: Principal } & FormState<z.output<typeof keyForm>>,
): JSX.Element {
  const text = keyText(visit);
  const own = principal.permissions.join(" ");
  return (
    <Layout {...{ visit, principal, errors }} title={text.create} section="">
      <h1>{text.create}</h1>
      <Form class="card stack" action={visit.link("/api-keys")} novalidate>
        <Field
          {...{ visit, errors }}
          name="name"
          label={visit.text.name}
          hint={text.nameHint}
          autocomplete="off"
          value={draft?.name}
          first
        />
        {own && (
          <Field
            {...{ visit, errors }}
            name="permissions"
            label={text.permissions}
            hint={text.permissionsHint({ own })}
            keepsHint
            autocomplete="off"
            value={draft?.permissions}
            optional
          />
        )}
        <Filter
          name="days"
          label={text.lifetime}
          value={draft?.days ?? "90"}
          choices={LIFETIMES_IN_DAYS.map((days) => [days, spellDuration(visit.text, Number(days) * DAY_MS)])}
        />
        <Submit>{text.create}</Submit>
      </Form>
      <p>
        <a href={visit.link()}>{visit.text.backToAccount}</a>
      </p>
    </Layout>
  );
}

function describe({ permissions, expiresAt, lastUsedAt }: ApiKey, visit: Visit): string {
  const text = keyText(visit);
  return [
    permissions.join(" ") || text.noPermissions,
    (expiresAt > visit.now ? text.expires : text.expired)({ date: day(expiresAt, visit) }),
    lastUsedAt === null ? text.neverUsed : `${visit.text.lastUsed} ${ago(lastUsedAt, visit)}`,
  ].join(" · ");
}
