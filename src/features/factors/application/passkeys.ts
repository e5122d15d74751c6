import type { FreshProof } from "../../../application/accounts/authority.ts";
import { changeUser } from "../../../application/accounts/change_user.ts";
import { claimIdentity, holderOf } from "../../../application/accounts/identities.ts";
import { demandUnchanged } from "../../../application/accounts/own_user.ts";
import { count, isWithinLimit, limitBy } from "../../../application/accounts/throttle.ts";
import { recordAudit } from "../../../application/audit/record_audit.ts";
import type { Enrolment, WayIn } from "../../../application/ports/answers.ts";
import type { Needs } from "../../../application/ports/ports.ts";
import { signTicket, spendSignedTicket } from "../../../application/tickets/signed_tickets.ts";
import { CHANGES } from "../../../domain/accounts/changes.ts";
import { nameProblem } from "../../../domain/accounts/profile.ts";
import { wayInId } from "../../../domain/accounts/removals.ts";
import { proofVersion, type User } from "../../../domain/accounts/user.ts";
import { shownName } from "../../../domain/accounts/username.ts";
import type { Caller } from "../../../domain/caller.ts";
import { BatonError, invalidRequest } from "../../../domain/errors.ts";
import type { Method } from "../../../domain/gate/proof.ts";
import { FACTOR_CHANGES } from "../domain/changes.ts";
import {
  type Factors,
  factorsOf,
  forgiven,
  MAX_PASSKEYS,
  methodOf,
  type Passkey,
  usablePasskeys,
} from "../domain/factors.ts";
import { addFactor, changeFactors, type FactorPorts, type MayEnrol } from "./change_factors.ts";
import type { Credential, FactorNeeds } from "./ports.ts";

const CHALLENGE_MS = 10 * 60_000;
/** A login page may stand open for a while before someone picks a passkey from its autofill. */
const LOGIN_CHALLENGE_MS = 60 * 60_000;

export const PASSKEY_PREFIX = "passkey:";

export function passkeyKey({ crypto }: Needs<"crypto">, credentialId: string): string {
  return PASSKEY_PREFIX + crypto.digest(credentialId);
}

export function passkeysAsWaysIn(ports: FactorNeeds<"crypto" | "webauthn">, user: User): WayIn[] {
  return factorsOf(user).passkeys.map((passkey) => ({
    key: passkeyKey(ports, passkey.id),
    noun: "passkey",
    method: methodOf(passkey),
    isUsable: passkey.rpId === ports.webauthn.rpId,
  }));
}

export function creationOptions(ports: FactorPorts, enrolment: MayEnrol): object {
  const { user } = enrolment;
  return ports.webauthn.creationOptions({
    challenge: signTicket(ports, scopeOf("create", enrolment), CHALLENGE_MS),
    userHandle: handleOf(ports, user),
    username: shownName(user, ports.policy),
    existing: usablePasskeys(factorsOf(user), demandRpId(ports)),
  });
}

/** Without a holder it is for a whole login, and shows no account's passkeys. */
export function requestOptions(ports: FactorPorts, holder?: Enrolment): object {
  const rpId = demandRpId(ports);
  return ports.webauthn.requestOptions({
    challenge: signTicket(ports, scopeOf("get", holder), holder ? CHALLENGE_MS : LOGIN_CHALLENGE_MS),
    allowed: holder ? usablePasskeys(factorsOf(holder.user), rpId) : [],
  });
}

export async function addPasskey(
  ports: FactorPorts,
  enrolment: Enrolment,
  { credential, name, caller }: { credential: Credential; name?: string; caller: Caller },
): Promise<{ user: User; passkey: Passkey; recoveryCodes?: string[] }> {
  const { user } = enrolment;
  const own = { name: vetName(name), rpId: demandRpId(ports), userHandle: handleOf(ports, user) };
  if (user.factors.passkeys.length >= MAX_PASSKEYS) {
    throw invalidRequest([{
      field: "credential",
      message: `would be one more than ${MAX_PASSKEYS}; remove one first`,
    }]);
  }
  const made = await ports.webauthn.verifyCreation(credential);
  if (!made || !await spendSignedTicket(ports, made.challenge, scopeOf("create", enrolment))) throw invalidPasskey();
  const { id, publicKey, transports, counter, syncable, backedUp } = made;
  const isHeld = factorsOf(user).passkeys.some((other) => other.id === id);
  if (isHeld || !await claimIdentity(ports, passkeyKey(ports, id), user.id)) throw invalidPasskey();
  const times = { createdAt: ports.clock.now(), lastUsedAt: null };
  const passkey = { id, ...own, publicKey, transports, counter, syncable, backedUp, ...times };
  const add = ({ passkeys }: Factors): Partial<Factors> => ({ passkeys: [...passkeys, passkey] });
  return { ...await addFactor(ports, user, { caller, kind: FACTOR_CHANGES.passkeyAdded, add }), passkey };
}

/** Checks an assertion by one of the holder's passkeys or, for a whole login, by anyone's. */
export async function usePasskey(
  ports: FactorPorts,
  credential: Credential,
  { holder, caller }: { holder?: Enrolment; caller: Caller },
): Promise<{ user: User; method: Method; wayId: string }> {
  const user = holder?.user ?? await holderOf(ports, passkeyKey(ports, credential.id));
  const passkey = user && usablePasskeys(factorsOf(user), demandRpId(ports)).find(({ id }) => id === credential.id);
  if (!user || !passkey) throw invalidPasskey();
  const signed = await ports.webauthn.verifyAssertion(credential, passkey);
  const isEnough = signed && (holder || (signed.userVerified && signed.hasUserHandle));
  if (!isEnough || !await spendSignedTicket(ports, signed.challenge, scopeOf("get", holder))) {
    // Anyone can ask for a challenge, so these records are bounded.
    if (await isWithinLimit(count(ports, limitBy(user.id, "refused passkey", 10)))) {
      await recordAudit(ports, "login_failed", { caller, user, detail: "passkey refused" });
    }
    throw invalidPasskey();
  }
  // Some password managers change these flags, so they are followed and never compared.
  const { counter, syncable, backedUp } = signed;
  const changed = await changeUser(ports, user, {
    caller,
    decide(current) {
      demandUnchanged(user, current);
      const passkeys = factorsOf(current).passkeys.map((one) =>
        one.id === passkey.id
          ? {
            ...one,
            counter: syncable ? counter : Math.max(counter, one.counter),
            syncable,
            backedUp,
            lastUsedAt: ports.clock.now(),
          }
          : one
      );
      return { kind: CHANGES.bookkeeping, set: { factors: { ...forgiven(factorsOf(current)), passkeys } } };
    },
  });
  return { user: changed, method: methodOf(signed), wayId: wayInId(passkeyKey(ports, passkey.id)) };
}

/** The sessions that it opened in other browsers end, since it may be in a thief's hands. */
export async function removePasskey(
  ports: FactorPorts,
  { user, browserId, caller }: FreshProof,
  id: string,
): Promise<void> {
  const passkey = factorsOf(user).passkeys.find((one) => one.id === id);
  if (!passkey) throw new BatonError("not_found", "You have no such passkey.");
  const change = ({ passkeys }: Factors): Partial<Factors> => ({ passkeys: passkeys.filter((one) => one.id !== id) });
  await changeFactors(ports, user, { caller, kind: FACTOR_CHANGES.passkeyRemoved, change, keptBrowserId: browserId });
}

/** A challenge that was given on an account's earlier strength does not verify. */
function scopeOf(ceremony: "create" | "get", enrolment: Enrolment | undefined): string {
  return `passkey ${ceremony} ${enrolment ? `${enrolment.by} ${proofVersion(enrolment.user)}` : "login"}`;
}

/** It tells an authenticator nothing about the user, whose id may be anything (WebAuthn section 14.6.1). */
function handleOf({ crypto }: Needs<"crypto">, user: User): string {
  return factorsOf(user).passkeys[0]?.userHandle ?? crypto.mac(`passkey handle ${user.id}`);
}

function demandRpId({ webauthn: { rpId } }: FactorNeeds<"webauthn">): string {
  if (rpId) return rpId;
  throw new BatonError("not_found", "Passkeys need a BATON_ISSUER that is https with a host name, or localhost.");
}

function vetName(given: string | undefined): string {
  const name = given?.trim() || "Passkey";
  const message = nameProblem(name);
  if (message) throw invalidRequest([{ field: "name", message }]);
  return name;
}

function invalidPasskey(): BatonError {
  return new BatonError("invalid_passkey", "This passkey is not accepted, or its request has expired. Try again.");
}
