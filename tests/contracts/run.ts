import { FakeClock } from "../../src/adapters/memory/fake_clock.ts";
import type { SettingOptions } from "../../src/adapters/settings/options.ts";
import { readSettings } from "../../src/adapters/settings/settings.ts";
import type { Stores } from "../../src/application/ports/ports.ts";
import { openStorage } from "../../src/storage.ts";
import { tempDirectory } from "../support/process.ts";
import { SECRET } from "../support/service.ts";
import { auditLog } from "./audit_log.ts";
import { clientStore } from "../features/apps/client_store_contract.ts";
import { housekeeping } from "./housekeeping.ts";
import { identityStore } from "./identity_store.ts";
import { keyStore } from "./key_store.ts";
import { outboxStore } from "./outbox_store.ts";
import { revocationLog } from "./revocation_log.ts";
import { sessionStore } from "./session_store.ts";
import { throttleStore } from "./throttle_store.ts";
import { ticketStore } from "./ticket_store.ts";
import { userSearch } from "./user_search.ts";
import { userStore } from "./user_store.ts";

import { organizationStore } from "../features/organizations/organization_store_contract.ts";
import { guestStore } from "../features/resources/guest_store_contract.ts";

const CONTRACTS = {
  userStore,
  userSearch,
  sessionStore,
  revocationLog,
  throttleStore,
  auditLog,
  keyStore,
  ticketStore,
  identityStore,
  clientStore,
  guestStore,
  organizationStore,
  outboxStore,
  housekeeping,
};

export async function runContracts(t: Deno.TestContext, stores: Stores, clock: FakeClock) {
  for (const [port, cases] of Object.entries(CONTRACTS)) {
    for (const [name, check] of Object.entries(cases)) await t.step(`${port}: ${name}`, () => check(stores, clock));
  }
}

export async function runOn(t: Deno.TestContext, options: SettingOptions) {
  using directory = tempDirectory();
  const clock = new FakeClock();
  const storage = await openStorage(readSettings({}, { secret: SECRET, dataDir: directory.path, ...options }), clock);
  try {
    await runContracts(t, storage.stores, clock);
  } finally {
    await storage.close();
  }
}
