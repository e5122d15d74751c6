import type { User } from "../../domain/accounts/user.ts";
import { type LinkedAccount, linkedAccountsOf, type OutsideId } from "../../domain/outside/linked_account.ts";
import type { Needs } from "../ports/ports.ts";

export type IdentityPorts = Needs<"identities" | "users" | "crypto" | "clock">;

/** A claim comes just before its user's write, so one that its user does not hold is left alone this long. */
const CLAIM_MARGIN_MS = 60_000;

export const PASSKEY_PREFIX = "passkey:";

export function passkeyKey({ crypto }: Needs<"crypto">, credentialId: string): string {
  return PASSKEY_PREFIX + crypto.digest(credentialId);
}

export function linkedAccountKey({ crypto }: Needs<"crypto">, { provider, issuer, subject }: OutsideId): string {
  return `link:${crypto.sha256(JSON.stringify([provider, issuer, subject]))}`;
}

/** Those whose provider is still in the settings. */
export function usableAccounts({ providers }: Needs<"providers">, user: User): LinkedAccount[] {
  return linkedAccountsOf(user).filter((link) =>
    providers.all.some(({ name, issuer }) => name === link.provider && issuer === link.issuer)
  );
}

/** All that a user can be found by, besides their name and address. */
export function identityKeys(ports: Needs<"crypto">, user: User): string[] {
  return [
    ...user.factors.passkeys.map(({ id }) => passkeyKey(ports, id)),
    ...linkedAccountsOf(user).map((link) => linkedAccountKey(ports, link)),
  ];
}

export async function holderOf(ports: IdentityPorts, key: string): Promise<User | null> {
  const claim = await ports.identities.find(key);
  const user = claim && await ports.users.findById(claim.userId);
  return user && identityKeys(ports, user).includes(key) ? user : null;
}

/** Goes before the write that gives it to the user. False if it is someone else's. */
export async function claimIdentity(ports: IdentityPorts, key: string, userId: string): Promise<boolean> {
  const claimedAt = ports.clock.now();
  const earlier = await ports.identities.find(key);
  const isOthers = earlier !== null && earlier.userId !== userId &&
    (claimedAt - earlier.claimedAt < CLAIM_MARGIN_MS || await holderOf(ports, key) !== null);
  if (isOthers) return false;
  return await ports.identities.claim(key, { userId, claimedAt }, earlier) || claimIdentity(ports, key, userId);
}

/** Goes after the write that takes them away. */
export async function releaseIdentities(
  ports: Needs<"identities" | "crypto">,
  before: User,
  after: User | null,
): Promise<void> {
  const kept = after ? identityKeys(ports, after) : [];
  for (const key of identityKeys(ports, before)) {
    if (!kept.includes(key)) await ports.identities.release(key, before.id);
  }
}
