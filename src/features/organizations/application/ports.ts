import type { Ports } from "../../../application/ports/ports.ts";
import type { Message } from "../../../domain/outbox/message.ts";
import type { RoleTable } from "../../../domain/policy.ts";
import type { MailPorts } from "../../mail/public.ts";
import type { Invitation, Member, Organization } from "../domain/organization.ts";

/** Where a list goes on: after the row with this sort key and id. */
export interface Slice<Key> {
  after?: readonly [key: Key, id: string];
  limit: number;
}

export interface Joined {
  organization: Organization;
  member: Member;
}

/** All that one write can do to an organisation. */
export interface OrganizationWrite {
  /** As it was read. The write is made only if it is still at that revision. */
  before: Organization;
  /** Null deletes it, with its members and invitations. */
  after: Organization | null;
  member?: Member;
  removedUserId?: string;
  invitation?: Invitation;
  endedInvitationIds?: readonly string[];
  messages: readonly Message[];
}

/** Every method fails with `unavailable`, and reads by an index. A deleted user is a member of nothing. */
export interface OrganizationStore {
  find(id: string): Promise<Organization | null>;
  /** Those whose `usernameKey` of the name starts with `prefix`, in that order. */
  list(prefix: string, slice: Slice<string>): Promise<Organization[]>;
  /** Those with this `ownerId`. */
  listHeldBy(userId: string, limit: number): Promise<Organization[]>;
  findMember(organizationId: string, userId: string): Promise<Member | null>;
  findOwner(organizationId: string, exceptUserId: string): Promise<string | null>;
  /** These two are in the order of joining. */
  listMembers(organizationId: string, slice: Slice<number>): Promise<Member[]>;
  listOfUser(userId: string, slice: Slice<number>): Promise<Joined[]>;
  findInvitation(tokenHash: string): Promise<Invitation | null>;
  /** Those that have not expired, the newest first. */
  listInvitations(organizationId: string, now: number): Promise<Invitation[]>;
  /** It shows whole or not at all. False if its id is in use, or one of the users does not exist. */
  create(
    organization: Organization,
    members: readonly Member[],
    terms: { messages: readonly Message[]; now: number },
  ): Promise<boolean>;
  /** Atomic. False if another write came first, or a user whom it names has been deleted. */
  write(write: OrganizationWrite): Promise<boolean>;
  /** Deletes expired invitations, and what is left of deleted organisations. */
  sweep(now: number): Promise<void>;
}

export interface OrganizationStores {
  organizations: OrganizationStore;
}

export interface OrganizationPolicy {
  createdBy: "off" | "users" | "admins";
  roles: RoleTable;
  /** An invitation lets a newcomer sign up. */
  admitsNewcomers: boolean;
}

export type OwnPorts = OrganizationStores & { organizationPolicy: OrganizationPolicy };

export type OrganizationPorts = Ports & OwnPorts & MailPorts;

export function isOn({ organizationPolicy }: OwnPorts): boolean {
  return organizationPolicy.createdBy !== "off";
}
