import assert from "node:assert/strict";
import type { SettingOptions } from "../../../src/adapters/settings/options.ts";
import { guarded } from "../../features/factors/support.ts";
import { ADA, AS_ADMIN } from "../../features/mail/support.ts";
import { Api, ok, PASSWORD } from "../../support/api.ts";
import { Visitor } from "../../support/visitor.ts";
import { type Page, readPage } from "../visits/page.ts";

export const ROLES = { admin: ["*"], editor: [], support: ["baton:read"], user: [] };

type Edits = Record<string, string | string[] | undefined>;

/** An admin's tab. A form is sent as the page had it, but for the edits; undefined unticks a box. */
export function adminTab(api: Api) {
  const cookies = new Visitor(api);
  const tab = {
    page: undefined as unknown as Page & { html: string },
    async open(url: string | URL, form?: string[][]) {
      const reply = await cookies.go(String(url), form as never);
      return tab.page = { ...readPage(reply.url, reply), html: reply.text };
    },
    form: (path: string) => tab.page.forms.find(({ action }) => action.endsWith(path)),
    values: (path: string, name: string) =>
      tab.form(path)!.inputs.filter((input) => input.name === name).map(({ value }) => value),
    send(path: string, edits: Edits = {}) {
      const form = tab.form(path);
      assert.ok(form, `no form for ${path}: ${tab.page.text}`);
      const kept = form.inputs.filter(({ name }) => !(name in edits) && name !== "noscript").map((
        { name, value },
      ) => [name, value]);
      const typed = Object.entries(edits).flatMap(([name, values]) =>
        [values ?? []].flat().map((value) => [name, value])
      );
      return tab.open(form.action, [...kept, ...typed]);
    },
    logIn: (username: string) => cookies.logIn(username),
  };
  return tab;
}

/** A site with mail, two admins who are logged in, and an invitation to ada. */
export async function administered(options: SettingOptions = {}) {
  const baton = await guarded({ roles: ROLES, ...options });
  const call = (method: string, path: string, json?: object, headers?: Record<string, string>) =>
    baton.api.call(method, `/admin${path}`, { json, headers, ...AS_ADMIN });
  async function staff(username: string, role = "admin") {
    ok(await call("POST", "/users", { username, password: PASSWORD, roles: [role] }), 201);
    const tab = adminTab(baton.api);
    await tab.logIn(username);
    return tab;
  }
  const [root, second] = [await staff("root"), await staff("second")];
  await root.open("/account/admin/new");
  const { url } = await root.send("/new", { newUsername: "ada", email: ADA, roles: ["user", "editor"] });
  const id = decodeURIComponent(url.pathname.split("id:")[1]);
  await second.open(url.pathname);
  return {
    ...baton,
    call,
    staff,
    root,
    second,
    id,
    path: url.pathname,
    ada: async () => (await baton.stores.users.findById(id))!,
  };
}
