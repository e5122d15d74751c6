import { isByKey } from "../../domain/api_key.ts";
import { keepBounded } from "../../domain/bounded_map.ts";
import { BatonError } from "../../domain/errors.ts";
import {
  demandMemberPermission,
  isOrganizationId,
  memberRevocationId,
  type Membership,
  type MembershipAnswer,
  nonMemberRevocationId,
  organizationRevocationId,
} from "../../domain/accounts/membership.ts";
import type { Principal } from "../../domain/sessions/access_token.ts";
import type { Needs } from "../ports/ports.ts";

const MAX_KEPT = 100_000;
/** For an answer about which the log has an entry already, and so could not tell of a further change. */
const BRIEF_MS = 1000;

type Ask = (organizationId: string, userId: string) => Promise<MembershipAnswer>;

interface Kept {
  membership: Membership | null;
  version: string | undefined;
  askedAt: number;
  ttlMs: number;
  wasNamed: boolean;
}

/** Asks about a membership once, and keeps the answer until the revocation log names it or its time is over. */
export class MembershipCopy {
  readonly #ports: Needs<"revocations" | "clock">;
  readonly #ask: Ask | undefined;
  readonly #kept = new Map<string, Kept>();
  /** Apart, so that made-up ids push out no member. */
  readonly #refused = new Map<string, Kept>();
  readonly #asking = new Map<string, Promise<Kept>>();

  /** With nobody to `ask`, no one is a member. */
  constructor(ports: Needs<"revocations" | "clock">, ask: Ask | undefined) {
    this.#ports = ports;
    this.#ask = ask;
  }

  /** Fails with `forbidden`, in the same words whether or not there is such an organisation. */
  async demand(principal: Principal, organizationId: unknown, permissions: readonly string[]): Promise<Membership> {
    const isPerson = principal.id !== principal.clientId;
    const found = this.#ask && isPerson && isOrganizationId(organizationId) &&
      await this.#find(organizationId, principal.id);
    if (!found) {
      throw new BatonError("forbidden", "This needs a member of that organisation. Ask one for an invitation.");
    }
    // A key has only the permissions that it was given, and those are global ones.
    const membership = isByKey(principal) ? { ...found, roles: [], permissions: [] } : found;
    for (const permission of permissions) demandMemberPermission(membership, permission);
    return membership;
  }

  async #find(organizationId: string, userId: string): Promise<Membership | null> {
    const { revocations, clock } = this.#ports;
    await revocations.ensureFresh();
    const key = `${organizationId} ${userId}`;
    const isNamed = (isMember: boolean): boolean =>
      revocations.has(organizationRevocationId(organizationId)) ||
      (!isMember && revocations.has(nonMemberRevocationId(organizationId, userId)));
    const holds = ({ version, askedAt, ttlMs, wasNamed }: Kept, ageMs = clock.now() - askedAt): boolean =>
      ageMs >= 0 && ageMs < (wasNamed ? BRIEF_MS : ttlMs) && isNamed(version !== undefined) === wasNamed &&
      !(version && revocations.has(memberRevocationId(version)));

    const askAnew = async (): Promise<Kept> => {
      const before = { askedAt: clock.now(), member: isNamed(true), other: isNamed(false) };
      const { membership: answer, ttlMs } = await this.#ask!(organizationId, userId);
      const membership = answer &&
        Object.freeze({
          organizationId,
          roles: Object.freeze([...answer.roles]),
          permissions: Object.freeze([...answer.permissions]),
        });
      const wasNamed = answer ? before.member : before.other;
      (answer ? this.#refused : this.#kept).delete(key);
      const kept = { membership, version: answer?.version, askedAt: before.askedAt, ttlMs, wasNamed };
      return keepBounded(answer ? this.#kept : this.#refused, [key, kept], MAX_KEPT);
    };
    const shared = (): Promise<Kept> => {
      const asking = this.#asking.get(key) ?? askAnew().finally(() => this.#asking.delete(key));
      this.#asking.set(key, asking);
      return asking;
    };

    const kept = this.#kept.get(key) ?? this.#refused.get(key);
    if (kept && holds(kept)) return kept.membership;
    // An answer that was already on its way may be from before a change.
    const answer = await shared();
    return (holds(answer) ? answer : await shared()).membership;
  }
}
