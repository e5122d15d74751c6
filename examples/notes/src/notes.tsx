import { useBaton, useUser } from "baton-auth/react";
import { type ReactNode, useEffect, useState } from "react";
import { Field, Form } from "./form.tsx";

import { workspaceId, Workspaces } from "./workspaces.tsx";

const PATH = workspaceId ? `/api/workspaces/${encodeURIComponent(workspaceId)}/notes` : "/api/notes";
const PROBLEMS: Record<number, string> = {
  402: "Your plan has no room for more notes.",
  403: "You are not in this workspace.",
};

export function Notes(): ReactNode {
  const [baton, { user }] = [useBaton(), useUser()];
  const [notes, setNotes] = useState<string[]>([]);

  async function show(response: Response): Promise<void> {
    if (!response.ok) throw new Error(PROBLEMS[response.status] ?? "Try again in a moment.");
    setNotes(await response.json());
  }
  useEffect(() => void baton.fetch(PATH).then(show).catch(console.warn), [baton]);

  return (
    <>
      <h1>Notes</h1>
      <p>{user?.email}, on the {user?.claims?.plan ?? "free"} plan</p>
      <Workspaces />
      <ul>{notes.map((note, index) => <li key={index}>{note}</li>)}</ul>
      <Form
        button="Add"
        onSend={({ note }, form) =>
          baton.fetch(PATH, { method: "POST", body: note }).then(show).then(() => form.reset())}
      >
        <Field label="New note" name="note" />
      </Form>
      <a href="/security">Security</a>
      <Form button="Log out" onSend={baton.logout} />
    </>
  );
}
