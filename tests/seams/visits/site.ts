import type { codeAt } from "../../../src/features/factors/adapters/otp.ts";
import type { addApp } from "../../features/apps/support.ts";
import type { beginDevice, TERMINAL } from "../../features/device/support.ts";
import type { authenticator } from "../../features/factors/authenticator.ts";
import type { withProviders } from "../../features/outside/support.ts";
import type { addGuest } from "../../features/resources/support.ts";

/** Given and not imported, so that an earlier release can be walked with its own. */
export interface Helpers {
  withProviders: typeof withProviders;
  addApp: typeof addApp;
  authenticator: typeof authenticator;
  codeAt: typeof codeAt;
  /** Only for the later mixes. */
  beginDevice: typeof beginDevice;
  TERMINAL: typeof TERMINAL;
  addGuest: typeof addGuest;
}

export type Site = Awaited<ReturnType<typeof openSite>>;

export const SHOP = "https://shop.test";

/** Every combination of the settings that change a person's way. */
export const MIXES = [{ email: "required" }, {}, { sendMail: undefined }].flatMap((mail) =>
  [{}, { requireMfa: "all" }].flatMap((mfa) =>
    [{}, { appUrl: `${SHOP}/home` }].map((home) => ({ ...mail, ...mfa, ...home }))
  )
);

export async function openSite(helpers: Helpers, mix: object) {
  const baton = await helpers.withProviders(undefined, { allowedOrigins: [SHOP], ...mix });
  const apps = [await helpers.addApp(baton), await helpers.addApp(baton, { name: "Notes", public: true })];
  const terminal = "resources" in mix && await helpers.addApp(baton, helpers.TERMINAL);
  if (terminal) apps.push(await helpers.addGuest(baton));
  return {
    ...baton,
    ...helpers,
    apps,
    newUserCode: terminal ? async () => (await helpers.beginDevice(terminal)).user_code : undefined,
    hasMail: !("sendMail" in mix),
    isByEmail: "loginBy" in mix,
  };
}
