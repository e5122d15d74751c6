import type { Session } from "../../../../domain/sessions/session.ts";
import type { Text } from "../../../texts/text.ts";

export interface Device extends Pick<Session, "id" | "address" | "lastUsedAt"> {
  /** Such as "Firefox on Windows". It comes from the client, so it is only ever shown as text. */
  name: string;
}

export async function describeDevices(sessions: readonly Session[], text: Text): Promise<Device[]> {
  const { default: Bowser } = await import("bowser");
  function nameOf(userAgent: string): string {
    const { browser, os } = Bowser.parse(userAgent);
    if (browser.name && os.name) return text.device({ browser: browser.name, system: os.name });
    return browser.name || os.name || userAgent.slice(0, 40);
  }
  return sessions.map(({ id, address, lastUsedAt, userAgent }) => (
    { id, address, lastUsedAt, name: userAgent?.trim() ? nameOf(userAgent) : text.unknownDevice }
  ));
}
