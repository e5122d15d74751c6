import * as z from "zod";
import { form } from "../../../../adapters/http/pages/forms.tsx";
import { field, page } from "../../../../adapters/http/pages/page.tsx";
import { html, redirect } from "../../../../adapters/http/pages/shell/html.ts";
import type { PageServices } from "../../../../adapters/http/pages/shell/visit.ts";
import { Field, Filter } from "../../../../adapters/http/pages/views/fields.tsx";
import { Form, SearchForm, Submit, UnlessReadOnly } from "../../../../adapters/http/pages/views/form.tsx";
import type { Route } from "../../../../adapters/http/routing/route.ts";
import { decodeCursor } from "../../../../adapters/json/cursor.ts";
import { BatonError } from "../../../../domain/errors.ts";
import type { MailPorts } from "../../../mail/public.ts";
import { listOrganizations, listOwnOrganizations } from "../../application/lists.ts";
import { createOrganization, createOwnOrganization, mayCreate } from "../../application/manage_organizations.ts";
import type { OwnPorts } from "../../application/ports.ts";
import { actorOf, SIDES } from "../api/sides.ts";
import { organizationText } from "../texts/text.ts";
import { organizationErrors, typedUser } from "./problems.ts";
import { Framed, NextPage, OrganizationRows, PAGE_SIZE } from "./views.tsx";

/** Lists of organisations, and the forms that make one. */
export function listPages(services: PageServices<OwnPorts & MailPorts>): Route[] {
  const { ports } = services;
  return SIDES.flatMap((side) => {
    const { access, prefix } = side;
    const path = `${prefix}/organizations`;
    return [
      page(services, {
        method: "GET",
        path,
        access,
        summary: "List organisations",
        query: z.object({ q: field, userId: field, cursor: field }),
      }, async ({ query: { cursor, ...query }, principal }, visit) => {
        const text = organizationText(visit);
        const [asked, userId] = [
          { cursor: decodeCursor(cursor), limit: PAGE_SIZE },
          prefix ? query.userId : principal.id,
        ];
        const { items, nextCursor } = userId
          ? await listOwnOrganizations(ports, userId, asked)
          : await listOrganizations(ports, { ...asked, q: query.q }).then((found) => ({
            ...found,
            items: found.items.map((organization) => ({ organization })),
          }));
        return html(
          <Framed {...{ side, visit, principal }} title={text.title}>
            <div class="line spread">
              <h1>{text.title}</h1>
              {mayCreate(ports, principal) && (
                <UnlessReadOnly>
                  <a href={visit.link(`${prefix}/new-organization`)}>{text.create}</a>
                </UnlessReadOnly>
              )}
            </div>
            <div class="card stack">
              {!userId && (
                <SearchForm {...{ visit, path }}>
                  <Filter name="q" label={text.searchLabel} value={query.q} />
                  <button type="submit" class="primary">{visit.text.search}</button>
                </SearchForm>
              )}
              {items.length > 0
                ? <OrganizationRows {...{ visit, prefix, items }} />
                : <p class="muted">{prefix ? text.noneFound : text.none}</p>}
              <NextPage {...{ visit, path, query }} cursor={nextCursor} />
            </div>
            {!prefix && (
              <p>
                <a href={visit.link()}>{visit.text.backToAccount}</a>
              </p>
            )}
          </Framed>,
        );
      }),
      ...form(services, {
        path: `${prefix}/new-organization`,
        access,
        summary: "Create an organisation",
        body: z.object({ name: field, owner: field }),
      }, {
        show({ principal }, visit, { draft, errors }) {
          const text = organizationText(visit);
          if (!mayCreate(ports, principal)) throw new BatonError("forbidden", "Only admins create organisations here.");
          return (
            <Framed {...{ side, visit, principal, errors }} title={text.create}>
              <h1>{text.create}</h1>
              <Form class="card stack" action={visit.link(`${prefix}/new-organization`)} novalidate>
                <Field
                  {...{ visit, errors }}
                  name="name"
                  label={text.name}
                  autocomplete="off"
                  value={draft?.name}
                  hint={prefix ? undefined : text.createHint}
                  first
                />
                {prefix && (
                  <Field
                    {...{ visit, errors }}
                    name="owner"
                    label={text.firstOwner}
                    hint={text.userHint}
                    autocomplete="off"
                    value={draft?.owner ?? visit.nameOf(principal)}
                  />
                )}
                <Submit>{text.create}</Submit>
              </Form>
              <p>
                <a href={visit.link(path)}>{text.backToList}</a>
              </p>
            </Framed>
          );
        },
        async send(call, visit) {
          const [actor, { name, owner }] = [actorOf(side, call), call.body];
          const { organization } = actor.asAdmin
            ? await createOrganization(ports, { ...actor, name, owner: await typedUser(ports, "owner", owner) })
            : await createOwnOrganization(ports, name, actor);
          return redirect(visit.link(`${path}/${organization.id}`, { notice: "organization_created" }));
        },
        errorsOf: organizationErrors,
      }),
    ];
  });
}
