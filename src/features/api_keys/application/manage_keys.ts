import type { FreshProof } from "../../../application/accounts/authority.ts";
import { type ChangePorts, changeUser, NoSuchUser } from "../../../application/accounts/change_user.ts";
import { demandUnchanged } from "../../../application/accounts/own_user.ts";
import type { Needs } from "../../../application/ports/ports.ts";
import { privilegesOf } from "../../../domain/accounts/authorization.ts";
import { type Change, CHANGES } from "../../../domain/accounts/changes.ts";
import type { User } from "../../../domain/accounts/user.ts";
import { type Caller, operator } from "../../../domain/caller.ts";
import { BatonError, invalidRequest } from "../../../domain/errors.ts";
import { decideLogin } from "../../../domain/gate/gate.ts";
import { detailsInToken, type Principal, wholeSeconds } from "../../../domain/sessions/access_token.ts";
import { BY_KEY, invalidKey } from "../../../domain/api_key.ts";
import {
  type ApiKey,
  KEY_CHANGES,
  keyProblems,
  keysOf,
  MAX_KEYS,
  privilegesOfKey,
  withKeys,
} from "../domain/api_key.ts";
import { type KeyTextPorts, newKeyText, ownerIdOf } from "./key_text.ts";

export type ApiKeyPorts = ChangePorts & KeyTextPorts & Needs<"signer">;

const DEFAULT_LIFETIME_MS = 90 * 24 * 3600_000;
const USE_NOTED_EVERY_MS = 60_000;

export interface NewKey {
  name: string;
  permissions?: readonly string[];
  expiresAt?: number;
}

/** `text` is not stored, and cannot be had again. */
export async function createKey(
  ports: ApiKeyPorts,
  { user, caller }: FreshProof,
  given: NewKey,
): Promise<{ key: ApiKey; text: string }> {
  const { crypto, policy } = ports;
  const now = ports.clock.now();
  const text = await newKeyText(ports, user.id);
  const key: ApiKey = {
    id: crypto.randomId(),
    hash: crypto.sha256(text),
    name: given.name.trim(),
    permissions: [...new Set(given.permissions)],
    securityVersion: user.securityVersion,
    createdAt: now,
    expiresAt: given.expiresAt ?? now + DEFAULT_LIFETIME_MS,
    lastUsedAt: null,
  };
  await changeUser(ports, user, {
    caller,
    decide(current) {
      demandUnchanged(user, current);
      const all = keysOf(current);
      const kept = all.length < MAX_KEYS ? all : all.filter(({ expiresAt }) => expiresAt > now);
      const problems = keyProblems(key, { own: privilegesOf(current.roles, policy.roles).permissions, now });
      if (kept.length >= MAX_KEYS) {
        problems.push({ field: "keys", message: `must be at most ${MAX_KEYS}; delete one first` });
      }
      if (problems.length > 0) throw invalidRequest(problems);
      return { kind: KEY_CHANGES.created, set: withKeys(current, [...kept, key]), detail: `${key.name}: key created` };
    },
  });
  return { key, text };
}

/** It takes nothing but access away, so it needs no fresh proof. */
export async function deleteKey(
  ports: ChangePorts,
  user: User,
  { id, caller }: { id: string; caller: Caller },
): Promise<void> {
  await changeUser(ports, user, {
    caller,
    decide(current) {
      const change = without(current, (key) => key.id === id);
      if (change.revoked?.length === 0) {
        throw new BatonError("not_found", "This user has no such API key. List the keys again.");
      }
      return change;
    },
  });
}

/** The last step of logging everyone out, for the keys that were made while its first was under way. */
export async function deleteEarlierKeys(ports: ChangePorts, users: readonly User[]): Promise<void> {
  for (const user of users) {
    const isEarlier = (key: ApiKey): boolean => key.securityVersion < user.securityVersion;
    if (!keysOf(user).some(isEarlier)) continue;
    await changeUser(ports, user, { caller: operator("system"), decide: (current) => without(current, isEarlier) })
      .catch((error: unknown) => error instanceof NoSuchUser || Promise.reject(error));
  }
}

function without(user: User, goes: (key: ApiKey) => boolean): Change {
  const gone = keysOf(user).filter(goes);
  return {
    kind: gone.length > 0 ? KEY_CHANGES.deleted : CHANGES.bookkeeping,
    set: withKeys(user, keysOf(user).filter((key) => !goes(key))),
    revoked: gone.map(({ id }) => id),
    detail: `${gone.map(({ name }) => name).join(", ")}: key deleted`,
  };
}

/** Gives an access token whose `sid` is the key's id, so that revoking that stops it everywhere. */
export async function tradeKey(
  ports: ApiKeyPorts,
  text: string,
): Promise<{ accessToken: string; expiresInSeconds: number; principal: Principal }> {
  const { crypto, policy, signer } = ports;
  const [now, { keyId }] = [ports.clock.now(), signer];
  const userId = await ownerIdOf(ports, text);
  const user = userId === undefined ? null : await ports.users.findById(userId);
  const key = user && keysOf(user).find(({ hash }) => hash === crypto.sha256(text));
  if (
    !user || !key || wholeSeconds(key.expiresAt) <= now ||
    !["open", "second_factor"].includes(decideLogin(user, [], policy))
  ) throw invalidKey();
  const principal = {
    id: user.id,
    username: user.username,
    ...detailsInToken(user),
    ...privilegesOfKey(key, user, policy.roles),
    sessionId: key.id,
    amr: [BY_KEY],
  };
  const [issuedAt, expiresAt] = [now, Math.min(now + policy.accessTtlMs, key.expiresAt)].map(wholeSeconds);
  const { securityVersion } = user;
  const accessToken = await signer.sign({
    principal,
    tokenId: crypto.uuid(),
    securityVersion,
    provedAt: undefined,
    issuedAt,
    expiresAt,
  });
  // As in a rotation: the key that logging everyone out has made must not sign for a read from before.
  if (signer.keyId !== keyId) return tradeKey(ports, text);
  if (now - (key.lastUsedAt ?? 0) >= USE_NOTED_EVERY_MS) await noteUse(ports, user, key);
  return { accessToken, expiresInSeconds: (expiresAt - issuedAt) / 1000, principal };
}

/** The key works even if this cannot be written down. */
async function noteUse(ports: ChangePorts, user: User, { id }: ApiKey): Promise<void> {
  const lastUsedAt = ports.clock.now();
  await changeUser(ports, user, {
    caller: operator("system"),
    decide: (current) => ({
      kind: CHANGES.bookkeeping,
      set: withKeys(current, keysOf(current).map((key) => key.id === id ? { ...key, lastUsedAt } : key)),
    }),
  }).catch(() => {});
}
