import { ok } from "../../support/api.ts";

export const DEVICE_GRANT = "urn:ietf:params:oauth:grant-type:device_code";
export const TERMINAL = { name: "Terminal", public: true, deviceFlow: true, redirectUris: [] };

export async function beginDevice(app, form = { scope: "openid profile" }) {
  const begun = ok(await app.post("/oauth/device", form));
  return {
    ...begun,
    poll: (by = app) => by.post("/oauth/token", { grant_type: DEVICE_GRANT, device_code: begun.device_code }),
  };
}
