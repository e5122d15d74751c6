import { permits } from "./authorization.ts";
import { BatonError } from "../errors.ts";

/** What a user is in one organisation. Its roles and permissions have nothing to do with their global ones. */
export interface Membership {
  readonly organizationId: string;
  readonly roles: readonly string[];
  readonly permissions: readonly string[];
}

/** What Baton says when it is asked about one. It holds for `ttlMs`, unless the revocation log names it before. */
export interface MembershipAnswer {
  /** Each change gives it a new `version`. */
  readonly membership: (Membership & { readonly version: string }) | null;
  readonly ttlMs: number;
}

export function isOrganizationId(id: unknown): id is string {
  return typeof id === "string" && /^org_[\w-]{22}$/.test(id);
}

/** The longest that an answer is kept. Its entry in the log lasts as long, whatever the settings of its writer. */
export const MAX_MEMBERSHIP_TTL_MS = 15 * 60_000;

// Entries of the revocation log. They kill no token.

export function namesMembership(revocationId: string): boolean {
  return /^(member|joined|organization):/.test(revocationId);
}

export function memberRevocationId(version: string): string {
  return `member:${version}`;
}

export function nonMemberRevocationId(organizationId: string, userId: string): string {
  return `joined:${organizationId}:${userId}`;
}

export function organizationRevocationId(organizationId: string): string {
  return `organization:${organizationId}`;
}

export function demandMemberPermission({ permissions }: Pick<Membership, "permissions">, permission: string): void {
  if (permits(permissions, permission)) return;
  throw new BatonError(
    "forbidden",
    `This needs the permission ${permission} in this organisation. Ask one of its owners.`,
  );
}

/** The database refuses it too, to every release. */
export class LastOwner extends BatonError {
  readonly organizationName: string | undefined;

  constructor(organization?: { id: string; name: string }) {
    const subject = organization ? `The organisation ${organization.name} (${organization.id})` : "An organisation";
    super("last_owner", `${subject} would be left with no owner. Make someone else its owner, or delete it, first.`);
    this.organizationName = organization?.name;
  }
}

/** What an application is told of a change. */
export type OrganizationEvent =
  | { type: `organization.${"created" | "updated" | "deleted"}`; data: { id: string; name: string } }
  | {
    type: `membership.${"created" | "updated" | "deleted"}`;
    data: { organizationId: string; userId: string; roles: readonly string[] };
  };
