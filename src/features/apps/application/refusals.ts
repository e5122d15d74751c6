import { type AuditPorts, recordAudit } from "../../../application/audit/record_audit.ts";
import type { Needs } from "../../../application/ports/ports.ts";
import type { User } from "../../../domain/accounts/user.ts";
import type { AuditRecord } from "../../../domain/audit/event.ts";
import type { Caller } from "../../../domain/caller.ts";
import type { AppAuditType } from "../domain/audit_types.ts";
import type { Client } from "../domain/client.ts";
import type { AppNeeds } from "./ports.ts";

export type RefusalPorts = AppNeeds<"logRefusal" | "throttles" | "crypto"> & AuditPorts;

/** For each app and reason, since anyone can send a request in an app's name. */
const QUOTAS = [{ limit: 5, windowMs: 15 * 60_000 }, { limit: 20, windowMs: 24 * 3600_000 }];

export interface Refusal {
  /** One of Baton's own texts, of which there are few. */
  reason: string;
  /** What the request asked for. */
  uri?: string;
  user?: User;
}

/** Never fails, since the refusal itself has to go out. Of an app that is unknown there is only the line in the log. */
export async function recordRefusal(
  ports: RefusalPorts,
  { client, caller }: { client: Client | null; caller: Caller },
  { reason, uri, user }: Refusal,
): Promise<void> {
  // A query may hold a secret, and anything but a URL may be a sentence.
  const shown = uri && /^[!-~]{1,300}$/.test(uri) && URL.canParse(uri) && !uri.includes("@") &&
    uri.replace(/([?#]).+/, "$1…");
  const detail = shown ? `${reason}: ${shown}` : reason;
  ports.logRefusal(client, detail);
  // Anyone can make more apps that nobody registered, each with a quota.
  if (!client || client.guest) return;
  for (const quota of QUOTAS) {
    const key = ports.crypto.digest(`refusal ${quota.limit} ${client.id} ${reason}`);
    if (await ports.throttles.take({ ...quota, key }).catch(() => 0) !== null) return;
  }
  const asApp = { ...caller, actor: actorOf(client), actorId: undefined };
  await recordAudit<AppAuditType>(ports, "app_refused", { caller: asApp, user, detail });
}

/** The newest first. */
export function latestRefusals({ audit }: Needs<"audit">, client: Client): Promise<AuditRecord[]> {
  return audit.list({ actors: [actorOf(client)], type: "app_refused", from: client.createdAt, limit: 10 });
}

function actorOf({ clientId }: Client): string {
  return `(app ${clientId})`;
}

/** It names an id that is too short for a secret or looks like one of ours, since the two get swapped. */
export function unknownId(id = ""): string {
  return /^([\w.-]{1,15}|app_[\w-]{1,30})$/.test(id) ? `unknown client id ${id}` : "unknown client id";
}
