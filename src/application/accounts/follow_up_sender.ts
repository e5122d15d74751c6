import type { FollowUp } from "../../domain/outbox/follow_up.ts";
import type { KeyPorts } from "../keys/manage_keys.ts";
import type { Sender } from "../outbox/deliver.ts";
import { FOLLOW_UP_LEASE_MS, writeRecords } from "../outbox/follow_ups.ts";
import type { Needs } from "../ports/ports.ts";
import { carryOutEnding } from "../sessions/carry_out_ending.ts";
import type { ChangePorts } from "./change_user.ts";
import { releaseIdentities } from "./identities.ts";
import { markOutdated } from "./mark_outdated.ts";
import { carryOutEveryone } from "./revoke_everyone.ts";

/** Finishes what a request has left undone, because a store failed or its instance died. */
export function followUpSender(ports: ChangePorts & KeyPorts & Needs<"housekeeping">): Sender {
  return {
    timeoutMs: FOLLOW_UP_LEASE_MS,
    // No longer with each try: until it is done, tokens that should be dead may work.
    retryAfterMs: 1000,
    async send(followUp: FollowUp, message) {
      // While a store takes no writes, each try would otherwise leave a row in the durable log, and tell the apps again.
      const { revoked, ended, dropped, outdated, mark } = followUp;
      if (revoked ?? ended ?? dropped ?? outdated ?? mark) await ports.housekeeping.probe();
      await carryOutEnding(ports, followUp);
      await carryOutEveryone(ports, { followUp, message });
      await releaseIdentities(ports, followUp);
      await writeRecords(ports, followUp, { isRepeat: true });
      await markOutdated(ports, followUp);
    },
  };
}
