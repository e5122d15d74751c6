import type { FollowUp } from "../../domain/outbox/follow_up.ts";
import { readOutdatedMark } from "../../domain/sessions/outdated.ts";
import { type EndingPorts, revokeNow } from "../sessions/carry_out_ending.ts";
import { count, isWithinLimit, limitBy, type ThrottlePorts } from "./throttle.ts";

/** Every verifier gets each mark, and a user can change their name at will. Past this, a change waits for a refresh. */
const MARKS_PER_USER = 30;

export async function markOutdated(ports: EndingPorts & ThrottlePorts, { mark }: FollowUp): Promise<void> {
  if (!mark || !await isWithinLimit(count(ports, limitBy(readOutdatedMark(mark)?.userId, "mark", MARKS_PER_USER)))) {
    return;
  }
  await revokeNow(ports, [{ id: mark, accessTtlMs: 0 }]);
}
