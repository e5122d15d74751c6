import type { ReactNode } from "react";
import { Field } from "../form.tsx";

const query = new URLSearchParams(location.search);
export const [token, returnTo] = [query.get("token") ?? "", query.get("return_to") ?? undefined];

/** A path of ours, with the destination kept. */
export function to(path: string): string {
  return returnTo ? `${path}?${new URLSearchParams({ return_to: returnTo })}` : path;
}

export const email = (
  <Field label="Email" name="email" type="email" autoComplete="username" defaultValue={query.get("login_hint") ?? ""} />
);
export const password = <Field label="Password" name="password" type="password" autoComplete="current-password" />;
export const newPassword = (
  <Field label="Password (15 characters or more)" name="password" type="password" autoComplete="new-password" />
);
export const code = <Field label="Code" name="code" autoComplete="one-time-code" autoFocus />;
export const terms = (
  <label>
    <input type="checkbox" required /> I accept <a href="/terms" target="_blank">the terms</a>
  </label>
);

export function Done({ title }: { title: string }): ReactNode {
  return (
    <>
      <h1>{title}</h1>
      <a href={to("/login")}>Log in</a>
    </>
  );
}
