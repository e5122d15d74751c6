import { type Caller, operator } from "../../domain/caller.ts";
import { BatonError } from "../../domain/errors.ts";
import { activeKey, type KeyState, keyState, type SigningKey } from "../../domain/keys/signing_key.ts";
import { LEEWAY_MS } from "../../domain/policy.ts";
import { keyRevocation } from "../../domain/sessions/revocation.ts";
import { auditEvent, type AuditPorts, recordAudit } from "../audit/record_audit.ts";
import type { Needs } from "../ports/ports.ts";

export type KeyPorts = Needs<"keys" | "vault" | "policy"> & AuditPorts;
type RevokePorts = KeyPorts & Needs<"revocationLog" | "revocations">;

/**
 * Brings the stored keys in line with the settings when a server starts: makes the first key, moves keys to a new
 * secret, and rotates if the algorithm has changed. With the wrong secret it fails before it writes anything.
 */
export async function prepareKeys(ports: KeyPorts): Promise<void> {
  const keys = await ports.keys.list();
  const usable = keys.filter((key) => key.revokedAt === null);
  const resealed = await Promise.all(usable.map((key) => ports.vault.reseal(key.sealedPrivateKey)));
  for (const [index, key] of usable.entries()) {
    if (resealed[index] !== key.sealedPrivateKey) await ports.keys.reseal(key.id, resealed[index]);
  }
  if (usable.at(-1)?.algorithm === ports.policy.signingAlgorithm) return;
  const delayMs = ports.policy.keyPublishDelayMs;
  if (!await addKey(ports, keys, { delayMs, caller: operator("system") })) await prepareKeys(ports);
}

export async function listKeys({ keys, clock, policy }: KeyPorts): Promise<(SigningKey & { state: KeyState })[]> {
  const context = { keys: await keys.list(), now: clock.now(), accessTtlMs: policy.accessTtlMs };
  return context.keys.map((key) => ({ ...key, state: keyState(key, context) }));
}

/** The new key is published now and signs later, when caches of the key set have had time to learn it. */
export async function rotateKey(ports: KeyPorts, caller: Caller): Promise<SigningKey> {
  const added = await addKey(ports, await ports.keys.list(), { delayMs: ports.policy.keyPublishDelayMs, caller });
  return added ?? rotateKey(ports, caller);
}

/** A key that is signing gets its replacement first, so that there is never a moment without one. */
export async function revokeKey(
  ports: RevokePorts,
  keyId: string,
  caller: Caller,
): Promise<void> {
  const keys = await ports.keys.list();
  const now = ports.clock.now();
  const key = keys.find(({ id }) => id === keyId);
  if (!key) {
    throw new BatonError("not_found", "No key has that id. See: baton key list");
  }
  // Instances whose clocks differ may each be signing with another key around a handover.
  const signing = [now - LEEWAY_MS, now, now + LEEWAY_MS].some((time) => activeKey(keys, time)?.id === keyId);
  if (signing && !await addKey(ports, keys, { delayMs: -LEEWAY_MS, caller })) return revokeKey(ports, keyId, caller);
  await withdraw(ports, key, caller);
}

/** Revokes every key and makes a new one. It opens none of the old, so it works when the secret is lost. */
export async function resetKeys(ports: RevokePorts, caller: Caller): Promise<void> {
  for (const key of await ports.keys.list()) if (key.revokedAt === null) await withdraw(ports, key, caller);
  await rotateKey(ports, caller);
}

/** It can be repeated. The store comes first: with no entry in the log, instances still learn of it within seconds. */
async function withdraw(ports: RevokePorts, { id, revokedAt }: SigningKey, caller: Caller): Promise<void> {
  const at = revokedAt ?? ports.clock.now();
  await ports.keys.revoke(id, at);
  const entries = [keyRevocation(id, ports.clock.now())];
  await ports.revocationLog.append(entries);
  ports.revocations.add(entries);
  await ports.audit.append({ ...auditEvent(ports, "key_revoked", { caller, detail: id }), at }, { isRepeat: true });
}

/** Null if someone else added a key after `keys` were read. */
async function addKey(
  ports: KeyPorts,
  keys: readonly SigningKey[],
  { delayMs, caller }: { delayMs: number; caller: Caller },
): Promise<SigningKey | null> {
  const now = ports.clock.now();
  const active = activeKey(keys, now);
  // A key sealed under some other secret than the servers' would stop every one of them from signing.
  if (active) await ports.vault.reseal(active.sealedPrivateKey);
  const algorithm = ports.policy.signingAlgorithm;
  const key: SigningKey = {
    ...await ports.vault.generate(algorithm),
    sequence: (keys.at(-1)?.sequence ?? 0) + 1,
    algorithm,
    createdAt: now,
    activatesAt: active ? now + delayMs : now,
    revokedAt: null,
  };
  if (!await ports.keys.add(key)) return null;
  if (active) await recordAudit(ports, "key_rotated", { caller, detail: `${key.id} (${algorithm})` });
  return key;
}
