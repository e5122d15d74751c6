import { useBaton, useOrganizations } from "baton-auth/react";
import { type ReactNode, useState } from "react";
import { Field, Form } from "./form.tsx";

/** In the URL, so that each tab can be in a workspace of its own. */
export const workspaceId = new URLSearchParams(location.search).get("workspace");

const urlOf = (id: string): string => `${location.origin}/?workspace=${id}`;

export function Workspaces(): ReactNode {
  const [baton, { organizations, isLoading }] = [useBaton(), useOrganizations()];
  const [invited, setInvited] = useState("");
  const current = organizations.find(({ id }) => id === workspaceId);

  return (
    <>
      <nav aria-label="Workspaces">
        <a href="/" aria-current={!workspaceId}>Private</a>
        {organizations.map(({ id, name }) => <a key={id} href={urlOf(id)} aria-current={id === workspaceId}>{name}</a>)}
      </nav>
      {workspaceId && !current && !isLoading && <p role="alert">You are not in this workspace.</p>}
      <details>
        <summary>{current ? "People" : "New workspace"}</summary>
        {!current && (
          <Form
            button="Create"
            onSend={async ({ name }) => location.assign(urlOf((await baton.organizations.create(name)).id))}
          >
            <Field label="Name" name="name" />
          </Form>
        )}
        {current?.roles.some((role) => role !== "member") && (
          <Form
            button="Invite"
            onSend={({ email }) =>
              baton.organizations.invite(current.id, { email, returnTo: urlOf(current.id) }).then(() =>
                setInvited(email)
              )}
          >
            <Field label="Address" name="email" type="email" />
            {invited && <p role="status">{invited} is invited.</p>}
          </Form>
        )}
        {current && (
          <a href={`${import.meta.env.VITE_BATON_URL}/account/organizations/${current.id}`}>Members and roles</a>
        )}
      </details>
    </>
  );
}
