import type { FakeClock } from "../../src/adapters/memory/fake_clock.ts";
import { readSettings } from "../../src/adapters/settings/settings.ts";
import { openStorage } from "../../src/storage.ts";
import { withProviders } from "../features/outside/support.ts";
import type { Tokens } from "../support/api.ts";
import { SECRET } from "../support/service.ts";

export const RETRY_KEY = "a retry key of 22 chars";
export const USER_AGENT =
  "Mozilla/5.0 (Windows NT 10.0; Win64; x64) AppleWebKit/537.36 (KHTML, like Gecko) Chrome/140.0.0.0 Safari/537.36";

/** A release's stores at one moment, and the tokens that were in flight. All belong to a throwaway test user. */
export interface Recording {
  at: number;
  spent: Tokens;
  live: Tokens;
  ended: Tokens;
  resetToken: string;
  /** From version 2 on: a user with details and an authenticator app, and a mail that was waiting. */
  ada?: { session: Tokens; secret: string; recoveryCode: string; ticket: string };
  /** From version 3 on: an app with a grant, and a user who came by an outside provider. */
  wiki?: { clientId: string; clientSecret: string; tokens: Record<string, string>; browser: string; linkedId: string };
  /** From version 4 on: a session whose passkey was removed just as the instance died. */
  orphan?: Tokens;
  /** From version 5 on: an app with a chosen id, and its grant that outlives the browser. */
  docs?: { clientId: string; clientSecret: string; tokens: Record<string, string> };
  /** From version 5 on: a session that is bound to the key with this thumbprint. */
  acme?: { id: string; token: string };
  bound?: { tokens: Tokens; thumbprint: string };
  sql: string[];
  rows: Record<string, Record<string, string | number | null>[]>;
  redis: string[][];
}

export async function openRecorded(dataDir: string, redisUrl: string, clock: FakeClock) {
  const { stores, close } = await openStorage(readSettings({}, { dataDir, redisUrl, secret: SECRET }), clock);
  return {
    ...await withProviders(undefined, { bcryptCost: 4, organizations: "users" }, { clock, stores }),
    [Symbol.asyncDispose]: close,
  };
}
