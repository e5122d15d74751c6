import { nameProblem } from "../../domain/accounts/profile.ts";
import type { User, UserChange } from "../../domain/accounts/user.ts";
import type { Caller } from "../../domain/caller.ts";
import { BatonError } from "../../domain/errors.ts";
import { withFactors } from "../../domain/factors/factors.ts";
import {
  type LinkedAccount,
  linkedAccountsOf,
  type OutsidePerson,
  OutsideRefusal,
  withLinkedAccounts,
} from "../../domain/outside/linked_account.ts";
import { type ChangePorts, changeUser } from "../accounts/change_user.ts";
import {
  claimIdentity,
  identityKeys,
  type IdentityPorts,
  linkedAccountKey,
  usableAccounts,
} from "../accounts/identities.ts";
import { demandUnchanged, ownSession } from "../accounts/own_user.ts";
import { type AuditPorts, recordAudit } from "../audit/record_audit.ts";
import { demandWayIn } from "../factors/change_factors.ts";
import type { Needs } from "../ports/ports.ts";
import { endOthersBy } from "../sessions/end_sessions.ts";
import type { LoginAttempt } from "./attempts.ts";

type LinkPorts = Needs<"providers" | "webauthn"> & IdentityPorts & ChangePorts & AuditPorts;

export function linkedAccountOf({ clock }: Needs<"clock">, person: OutsidePerson): LinkedAccount {
  const { provider, issuer, subject } = person;
  const shownAs = [person.email, person.username, person.name].find((text) => text && !nameProblem(text)) ?? "";
  return { provider, issuer, subject, shownAs, linkedAt: clock.now() };
}

/** Finishes what a session began with fresh proof, if that session and the account's strength are as they were. */
export async function linkAccount(
  ports: LinkPorts,
  person: OutsidePerson,
  { linking, caller }: { linking: NonNullable<LoginAttempt["linking"]>; caller: Caller },
): Promise<void> {
  const { user } = await ownSession(ports, linking);
  const key = linkedAccountKey(ports, person);
  if (identityKeys(ports, user).includes(key)) return;
  function decide(current: User): UserChange {
    demandUnchanged({ ...user, factors: { ...user.factors, version: linking.factorsVersion } }, current);
    const others = linkedAccountsOf(current).filter(({ provider }) => provider !== person.provider);
    const held = usableAccounts(ports, current).some(({ provider }) => provider === person.provider);
    if (held) throw new OutsideRefusal("already_linked");
    return withLinkedAccounts(current, [...others, linkedAccountOf(ports, person)]);
  }
  decide(user);
  if (!await claimIdentity(ports, key, user.id)) throw new OutsideRefusal("linked_elsewhere");
  await changeUser(ports, user, { caller, decide });
  await recordAudit(ports, "link_changed", { caller, user, bySelf: true, detail: `${person.provider} linked` });
}

/**
 * Sessions and half-finished logins that came by an outside provider end, except in the browser of session `by`.
 * An admin may remove someone else's last way in, since they can give them a reset link.
 */
export async function unlinkAccount(
  ports: LinkPorts,
  { user, by }: { user: User; by?: string },
  { provider, caller }: { provider: string; caller: Caller },
): Promise<void> {
  await changeUser(ports, user, {
    caller,
    decide(current) {
      demandUnchanged(user, current);
      const links = linkedAccountsOf(current).filter((link) => link.provider !== provider);
      if (links.length === linkedAccountsOf(current).length) {
        throw new BatonError("not_found", "This user has no such link.");
      }
      if (by !== undefined || caller.actor === user.username) {
        demandWayIn(ports, { ...current, ...withLinkedAccounts(current, links) });
      }
      return { ...withLinkedAccounts(current, links), factors: withFactors(current.factors, {}) };
    },
  });
  await endOthersBy(ports, user, { method: "fed", ownId: by });
  await recordAudit(ports, "link_changed", { caller, user, detail: `${provider} unlinked` });
}
