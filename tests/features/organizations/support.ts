import type { SettingOptions } from "../../../src/adapters/settings/options.ts";
import { ok } from "../../support/api.ts";
import { SERVICE_KEY } from "../../support/service.ts";
import { guarded } from "../factors/support.ts";
import { AS_ADMIN } from "../mail/support.ts";

export const addressOf = (name: string) => `${name}@example.com`;

/** Organisations are on, and Olga owns Acme. */
export async function withTeam(options: SettingOptions = {}, shared?: Parameters<typeof guarded>[1]) {
  const events = [];
  const baton = await guarded({
    organizations: "users",
    serviceKey: SERVICE_KEY,
    onEvent: (event) => events.push(event),
    ...options,
  }, shared);
  const { api } = baton;

  async function person(name: string) {
    const { id } = await baton.add(addressOf(name), { username: name });
    const { accessToken: token, refreshToken } = ok(await api.login(name));
    return {
      id,
      name,
      token,
      refreshToken,
      call: (method: string, path: string, json?: object) => api.call(method, path, { json, token }),
    };
  }
  const olga = await person("olga");
  const found = async (owner, name: string) =>
    `/organizations/${ok(await owner.call("POST", "/organizations", { name }), 201).id}`;
  const acme = `/organizations/${
    ok(await api.post("/admin/organizations", { name: "Acme", owner: "olga" }, AS_ADMIN), 201).id
  }`;
  const asAdmin = (method: string, path: string, json?: object) =>
    api.call(method, `/admin${path}`, { json, ...AS_ADMIN });
  await baton.mails();
  return {
    ...baton,
    events,
    person,
    olga,
    acme,
    acmeId: acme.split("/")[2],
    found,
    asAdmin,
    async member(name: string, roles = ["member"], path = acme) {
      const made = await person(name);
      ok(await asAdmin("PUT", `${path}/members/${made.id}`, { roles }));
      return made;
    },
    /** Gives the token of the link. */
    async invite(email: string, { by = olga, path = acme, ...more } = {}) {
      ok(await by.call("POST", `${path}/invitations`, { email, ...more }), 201);
      return await baton.link(email);
    },
    async rolesIn(path = acme) {
      const { members } = ok(await asAdmin("GET", `${path}/members`));
      return Object.fromEntries(members.map(({ username, roles }) => [username, roles.join()]));
    },
  };
}
