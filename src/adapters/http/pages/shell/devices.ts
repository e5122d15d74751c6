import type { Needs } from "../../../../application/ports/ports.ts";
import { latestUnproved } from "../../../../application/sessions/bound_sessions.ts";
import type { AuditEvent } from "../../../../domain/audit/event.ts";
import type { Session } from "../../../../domain/sessions/session.ts";
import type { Text } from "../../../texts/text.ts";

export interface Device extends Pick<Session, "id" | "address" | "lastUsedAt"> {
  /** Such as "Firefox on Windows". It comes from the client, so it is only ever shown as text. */
  name: string;
  isBound: boolean;
  /** The latest use of its token without its key. */
  unproved: Pick<AuditEvent, "at" | "address"> | undefined;
}

export async function describeDevices(
  ports: Needs<"audit">,
  sessions: readonly Session[],
  text: Text,
): Promise<Device[]> {
  const unproved = await latestUnproved(ports, sessions);
  const { default: Bowser } = await import("bowser");
  function nameOf(userAgent: string): string {
    const { browser, os } = Bowser.parse(userAgent);
    if (browser.name && os.name) return text.device({ browser: browser.name, system: os.name });
    return browser.name || os.name || userAgent.slice(0, 40);
  }
  return sessions.map(({ id, address, lastUsedAt, userAgent, binding }) => (
    {
      id,
      address,
      lastUsedAt,
      isBound: binding !== undefined,
      unproved: unproved.get(id),
      name: userAgent?.trim() ? nameOf(userAgent) : text.unknownDevice,
    }
  ));
}
