import type { AuditEvent } from "../../domain/audit/event.ts";
import { type Cause, endedSession, type FollowUp } from "../../domain/outbox/follow_up.ts";
import type { Session } from "../../domain/sessions/session.ts";
import { finishNow, type FollowUpPorts, plan, type Planned } from "../outbox/follow_ups.ts";
import type { Revocations } from "../ports/revocation_log.ts";
import { carryOutEnding, type EndingPorts } from "./carry_out_ending.ts";

export type EndPorts = EndingPorts & FollowUpPorts;

type Ending = Pick<Session, "id" | "accessTtlMs">;

/** Ends sessions of one user, and what depends on them. If a store fails, either none of that happens or all of it will. */
export async function endSessions(
  ports: EndPorts,
  sessions: readonly Session[],
  { cause, record }: { cause?: Cause; record?: AuditEvent } = {},
): Promise<void> {
  await storeAndFinish(ports, { ended: sessions.map(endedSession), cause, records: record && [record] });
}

/** The drops that are under way, for each instance. */
const DROPPING = new WeakMap<Revocations, Map<string, Promise<void>>>();

/** Ends this session, even if it is not stored, and tells no app. Anyone may repeat this, and it is written down once. */
export async function dropSession(ports: EndPorts, { id, accessTtlMs }: Ending): Promise<void> {
  const { revocations } = ports;
  await revocations.ensureFresh();
  const dropping = DROPPING.get(revocations) ?? new Map();
  if (!dropping.has(id) && !revocations.has(id)) {
    const drop = storeAndFinish(ports, { dropped: [{ id, accessTtlMs }] }).finally(() => dropping.delete(id));
    DROPPING.set(revocations, dropping.set(id, drop));
  }
  await dropping.get(id);
}

/** For what has to end because a session has just been opened. Never fails, since that one's tokens have to go out. */
export async function makeRoom(
  ports: EndPorts,
  { ended, dropped, records }: { ended: readonly Session[]; dropped: readonly Session[]; records?: AuditEvent[] },
): Promise<void> {
  if (ended.length + dropped.length === 0) return;
  const planned = plan(ports, { ended: ended.map(endedSession), dropped: dropped.map(endedSession), records });
  await ports.outbox.add([planned.message]).catch(() => {});
  await finishEnding(ports, planned).catch(() => {});
}

async function storeAndFinish(ports: EndPorts, parts: Partial<FollowUp>): Promise<void> {
  const planned = plan(ports, parts);
  await ports.outbox.add([planned.message]);
  await finishEnding(ports, planned);
}

export function finishEnding(ports: EndPorts, planned: Planned): Promise<void> {
  return finishNow(ports, planned, { ending: () => carryOutEnding(ports, planned.followUp) });
}
