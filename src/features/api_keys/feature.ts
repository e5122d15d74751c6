import { Buffer } from "node:buffer";
import { untilSuccess } from "../../adapters/time/until_success.ts";
import type { Feature } from "../feature.ts";
import { type KeyTextPorts, loadKeySalt } from "./application/key_text.ts";
import { deleteEarlierKeys, tradeKey } from "./application/manage_keys.ts";
import { keysOf, withKeys } from "./domain/api_key.ts";

/** Keys that users make for their scripts, and that are traded for access tokens. */
export const apiKeys: Feature<KeyTextPorts & { takesKeys: boolean }> = {
  ports: ({ settings, core }) => ({
    takesKeys: settings.apiKeys === "on",
    keySalt: untilSuccess(() => loadKeySalt(core)),
    base64: {
      encode: (text) => Buffer.from(text).toString("base64url"),
      decode: (text) => Buffer.from(text, "base64url").toString(),
    },
  }),
  answers: (ports) => ({
    apiKeys: !ports.takesKeys ? undefined : {
      trade: async (key) => (await tradeKey(ports, key)).accessToken,
      namesOf: (user) => keysOf(user).filter(({ expiresAt }) => expiresAt > ports.clock.now()).map(({ name }) => name),
    },
    // Also while they are off, since a command may be run without the server's settings.
    dependents: [{
      outlivesBrowser: () => false,
      loggedOut: () => Promise.resolve(),
      usersLoggedOut: (users) => deleteEarlierKeys(ports, users),
      shutOut: (user) => keysOf(user).length > 0 ? withKeys(user, []) : undefined,
    }],
  }),
  http: () => import("./adapters/http.ts"),
  texts: { en: () => import("./adapters/texts/en.ts"), ko: () => import("./adapters/texts/ko.ts") },
  auditTypes: ["api_key_changed"],
  commands: () => import("./adapters/commands.ts"),
};
