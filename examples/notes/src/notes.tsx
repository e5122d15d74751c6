import { useBaton, useUser } from "baton-auth/react";
import { type ReactNode, useEffect, useState } from "react";
import { Field, Form } from "./form.tsx";

export function Notes(): ReactNode {
  const [baton, { user }] = [useBaton(), useUser()];
  const [notes, setNotes] = useState<string[]>([]);

  async function show(response: Response): Promise<void> {
    if (!response.ok) throw new Error(response.status === 403 ? await response.text() : "Try again in a moment.");
    setNotes(await response.json());
  }
  useEffect(() => void baton.fetch("/api/notes").then(show).catch(console.warn), [baton]);

  return (
    <>
      <h1>Notes</h1>
      <p>{user?.email}, on the {user?.claims?.plan ?? "free"} plan</p>
      <ul>{notes.map((note, index) => <li key={index}>{note}</li>)}</ul>
      <Form
        button="Add"
        onSend={({ note }, form) =>
          baton.fetch("/api/notes", { method: "POST", body: note }).then(show).then(() => form.reset())}
      >
        <Field label="New note" name="note" />
      </Form>
      <a href="/security">Security</a>
      <Form button="Log out" onSend={baton.logout} />
    </>
  );
}
