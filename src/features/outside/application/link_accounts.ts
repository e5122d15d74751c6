import type { Authority } from "../../../application/accounts/authority.ts";
import { type ChangePorts, changeUser } from "../../../application/accounts/change_user.ts";
import { claimIdentity, type IdentityPorts } from "../../../application/accounts/identities.ts";
import { demandUnchanged, ownSession } from "../../../application/accounts/own_user.ts";
import { demandWayIn } from "../../../application/accounts/ways_in.ts";
import type { WayIn } from "../../../application/ports/answers.ts";
import type { Needs } from "../../../application/ports/ports.ts";
import type { Change } from "../../../domain/accounts/changes.ts";
import { nameProblem } from "../../../domain/accounts/profile.ts";
import type { User } from "../../../domain/accounts/user.ts";
import type { Caller } from "../../../domain/caller.ts";
import { BatonError } from "../../../domain/errors.ts";
import { OUTSIDE_CHANGES } from "../domain/changes.ts";
import {
  type LinkedAccount,
  linkedAccountsOf,
  type OutsideId,
  type OutsidePerson,
  OutsideRefusal,
  withLinkedAccounts,
} from "../domain/linked_account.ts";
import type { LoginAttempt } from "./attempts.ts";
import type { OutsideNeeds } from "./ports.ts";

type LinkPorts = OutsideNeeds<"providers"> & IdentityPorts & ChangePorts;

export function linkedAccountKey({ crypto }: Needs<"crypto">, { provider, issuer, subject }: OutsideId): string {
  return `link:${crypto.sha256(JSON.stringify([provider, issuer, subject]))}`;
}

export function accountsAsWaysIn(ports: OutsideNeeds<"crypto" | "providers">, user: User): WayIn[] {
  return linkedAccountsOf(user).map((account) => (
    {
      key: linkedAccountKey(ports, account),
      noun: "linked account",
      method: "fed",
      isUsable: isOffered(ports, account),
    }
  ));
}

/** Whether its provider is still in the settings. */
function isOffered({ providers }: OutsideNeeds<"providers">, account: LinkedAccount): boolean {
  return providers.all.some(({ name, issuer }) => name === account.provider && issuer === account.issuer);
}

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
  const { user, session } = await ownSession(ports, linking);
  const key = linkedAccountKey(ports, person);
  if (accountsAsWaysIn(ports, user).some((way) => way.key === key)) return;
  function decide(current: User): Change {
    demandUnchanged(user, current, linking.factorsVersion);
    const accounts = linkedAccountsOf(current);
    if (accounts.some((one) => one.provider === person.provider && isOffered(ports, one))) {
      throw new OutsideRefusal("already_linked");
    }
    const others = accounts.filter(({ provider }) => provider !== person.provider);
    const set = withLinkedAccounts(current, [...others, linkedAccountOf(ports, person)]);
    return { kind: OUTSIDE_CHANGES.linked, set, detail: `${person.provider} linked`, keptBrowserId: session.browserId };
  }
  decide(user);
  if (!await claimIdentity(ports, key, user.id)) throw new OutsideRefusal("linked_elsewhere");
  await changeUser(ports, user, { caller, decide });
}

/**
 * The sessions that it opened end, except in the browser that removes it.
 * An admin may remove someone else's last way in, since they can give them a reset link.
 */
export async function unlinkAccount(
  ports: LinkPorts,
  { user, by, browserId, caller }: Authority,
  provider: string,
): Promise<void> {
  await changeUser(ports, user, {
    caller,
    decide(current) {
      demandUnchanged(user, current);
      const accounts = linkedAccountsOf(current);
      const kept = accounts.filter((one) => one.provider !== provider);
      if (kept.length === accounts.length) throw new BatonError("not_found", "This user has no such link.");
      const set = withLinkedAccounts(current, kept);
      if (by !== undefined || caller.actor === user.username) demandWayIn(ports, { ...current, ...set });
      return { kind: OUTSIDE_CHANGES.unlinked, set, detail: `${provider} unlinked`, keptBrowserId: browserId };
    },
  });
}
