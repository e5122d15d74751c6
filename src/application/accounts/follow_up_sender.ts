import type { FollowUp } from "../../domain/outbox/follow_up.ts";
import type { KeyPorts } from "../keys/manage_keys.ts";
import type { Sender } from "../outbox/deliver.ts";
import { FOLLOW_UP_LEASE_MS, writeRecords } from "../outbox/follow_ups.ts";
import { carryOutEnding } from "../sessions/carry_out_ending.ts";
import type { ChangePorts } from "./change_user.ts";
import { releaseIdentities } from "./identities.ts";
import { carryOutEveryone } from "./revoke_everyone.ts";

/** Finishes what a request has left undone, because a store failed or its instance died. */
export function followUpSender(ports: ChangePorts & KeyPorts): Sender {
  return {
    timeoutMs: FOLLOW_UP_LEASE_MS,
    // No longer with each try: until it is done, tokens that should be dead may work.
    retryAfterMs: 1000,
    async send(followUp: FollowUp, message) {
      // While Redis is away, each try would otherwise leave a row in the durable log.
      if (followUp.revoked ?? followUp.ended ?? followUp.dropped) await ports.revocations.freshness.reloadNow();
      await carryOutEnding(ports, followUp);
      await carryOutEveryone(ports, { followUp, message });
      await releaseIdentities(ports, followUp);
      await writeRecords(ports, followUp, { isRepeat: true });
    },
  };
}
