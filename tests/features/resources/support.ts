import { ok } from "../../support/api.ts";
import { answerOf, appAt, CALLBACK, withApp } from "../apps/support.ts";

export const [NOTES, FILES, CLOSED] = ["https://notes.test/mcp", "https://files.test", "https://billing.test/api"];
export const RESOURCES = {
  [NOTES]: { name: "Notes", scopes: ["notes:read", "notes:write"], open: true },
  [FILES]: { scopes: ["files"], open: true },
  [CLOSED]: { scopes: ["billing"] },
};

/** Registers as the MCP clients do, and gives the requests that such an app would make. */
export async function addGuest({ api }, metadata = {}) {
  const { client_id: clientId } = ok(
    await api.post("/oauth/register", { client_name: "Agent", redirect_uris: [CALLBACK], ...metadata }),
    201,
  );
  return guestAt(api, clientId);
}

export function guestAt(api, clientId) {
  const app = appAt(api, { clientId, clientSecret: null });
  const url = (fields = {}) => app.url({ resource: NOTES, scope: "notes:read", ...fields });
  return {
    ...app,
    url,
    async logIn(visitor, fields = {}) {
      const { code } = answerOf(await visitor.submit(await visitor.go(url(fields)), { answer: "allow" }));
      return ok(await app.redeem(code, { redirect_uri: fields.redirect_uri ?? CALLBACK }));
    },
    refreshFrom: (from, { refresh_token }) =>
      api.call("POST", "/oauth/token", {
        form: { grant_type: "refresh_token", client_id: clientId, refresh_token },
        from,
      }),
  };
}

export async function withGuest(options = {}) {
  const baton = await withApp({}, { resources: RESOURCES, ...options });
  return { ...baton, guest: await addGuest(baton) };
}
