import type { Command } from "commander";
import { CLI, type Cli, type Run } from "../../../adapters/cli/context.ts";
import { counted } from "../../../adapters/cli/counted.ts";
import { collectList, pageRequest, withPaging } from "../../../adapters/cli/options.ts";
import { moreLines, type Output, shortTime, table } from "../../../adapters/cli/output.ts";
import { privateStdout, readInput, type Write, writePrivateFile } from "../../../adapters/cli/private_file.ts";
import { strict } from "../../../adapters/cli/repeated_flags.ts";
import { encodeCursor } from "../../../adapters/json/cursor.ts";
import { userNamed } from "../../../application/accounts/manage_users.ts";
import { isSameEmail } from "../../../domain/accounts/email.ts";
import { shownName, usernameKey } from "../../../domain/accounts/username.ts";
import { BatonError } from "../../../domain/errors.ts";
import type { PageRequest } from "../../../domain/page.ts";
import type { MailPorts } from "../../mail/public.ts";
import { invite, listInvitations, revokeInvitation } from "../application/invite.ts";
import { listMembers, listOrganizations, listOwnOrganizations } from "../application/lists.ts";
import { removeMember, setMemberRoles, spelt } from "../application/manage_members.ts";
import { createOrganization, deleteOrganization, renameOrganization } from "../application/manage_organizations.ts";
import type { OwnPorts } from "../application/ports.ts";
import { standingIn } from "../application/standing.ts";
import { importOrganizations, wholeOrganizations } from "../application/transfer.ts";
import { DEFAULT_MEMBER_ROLE, noSuchMember, type Organization } from "../domain/organization.ts";
import { readOrganizationFile, writeOrganizationFile } from "./json/organization_file.ts";
import { invitationView, memberView, organizationView, pageView } from "./json/views.ts";

type Ports = OwnPorts & MailPorts;

const AS_ADMIN = { asAdmin: true, caller: CLI } as const;

export function addCommands({ program, run }: Cli<Ports>): void {
  const parent = program.command("organization").description("manage organisations, their members and invitations");
  const command = (usage: string, description: string): Command =>
    strict(parent.command(usage)).description(description);
  addOrganizationCommands(command, run);
  addMemberCommands(command, run);
  addTransferCommands(command, run);
}

type Add = (usage: string, description: string) => Command;

function addOrganizationCommands(command: Add, run: Run<Ports>): void {
  command("create <name>", "create an organisation").requiredOption("--owner <user>", "its first owner")
    .action((name: string, { owner }: { owner: string }) =>
      run(async ({ ports }) =>
        one((await createOrganization(ports, { name, owner: await userNamed(ports, owner), caller: CLI })).organization)
      )
    );

  withPaging(command("list [text...]", "list organisations, or find them by the start of their name"))
    .option("--user <user>", "only those that this user is in")
    .action((words: string[], { user, ...options }: PageRequest & { user?: string }) =>
      run(async ({ ports }) => {
        if (user && words.length > 0) throw new Error("Give a text or --user, not both.");
        const page = pageRequest(options);
        const joined = user && await listOwnOrganizations(ports, (await userNamed(ports, user)).id, page);
        const found = joined
          ? { ...joined, items: joined.items.map(({ organization }) => organization) }
          : await listOrganizations(ports, { ...page, q: words.join(" ") });
        return {
          json: pageView("organizations", found, organizationView),
          lines: [...tableOf(found.items), ...moreLines(encodeCursor(found.nextCursor))],
        };
      })
    );

  command("rename <organization> <name>", "rename one; it is named by its id, or by a name that no other has")
    .action((called: string, name: string) =>
      run(async ({ ports }) =>
        one(await renameOrganization(ports, await idOf(ports, called), { name, actor: AS_ADMIN }))
      )
    );

  command("delete <organization>", "delete one, with its memberships and invitations").action((called: string) =>
    run(async ({ ports }) => {
      const { id, name } = await deleteOrganization(ports, await idOf(ports, called), AS_ADMIN);
      return { json: { deleted: id }, lines: [`Deleted ${name}.`] };
    })
  );
}

function addMemberCommands(command: Add, run: Run<Ports>): void {
  withPaging(command("show <organization>", "list its members and open invitations")).action((
    called: string,
    options: PageRequest,
  ) =>
    run(async ({ ports }) => {
      const standing = await standingIn(ports, await idOf(ports, called), AS_ADMIN);
      const [members, invitations] = [
        await listMembers(ports, standing, pageRequest(options)),
        await listInvitations(ports, standing),
      ];
      const rows = [
        ...members.items.map((
          { user, member },
        ) => [shownName(user, ports.policy), member.roles.join(","), "member", user.id]),
        ...invitations.map(({ email, roles, id }) => [email, roles.join(","), "invited", id]),
      ];
      return {
        json: {
          ...organizationView(standing.organization),
          ...pageView("members", members, memberView),
          invitations: invitations.map(invitationView),
        },
        lines: [
          ...tableOf([standing.organization]),
          "",
          ...table(["WHO", "ROLES", "STATE", "ID"], rows),
          ...moreLines(encodeCursor(members.nextCursor)),
        ],
      };
    })
  );

  command("add <organization> <user>", "add a member with no invitation, or replace their roles")
    .option(
      "--role, --roles <roles>",
      "comma-separated or repeated (default: member, or those that they have)",
      collectList,
    )
    .action((called: string, name: string, { roles }: { roles?: string[] }) =>
      run(async ({ ports }) => {
        const [id, user] = [await idOf(ports, called), await userNamed(ports, name)];
        await setMemberRoles(ports, id, {
          userId: user.id,
          roles: (held) => roles ?? (held.length > 0 ? held : [DEFAULT_MEMBER_ROLE]),
          mayAdd: true,
          actor: AS_ADMIN,
        });
        const member = await ports.organizations.findMember(id, user.id) ?? await Promise.reject<never>(noSuchMember());
        return {
          json: memberView({ member, user }),
          lines: [`${shownName(user, ports.policy)} has the roles: ${spelt(member.roles)}`],
        };
      })
    );

  command("remove <organization> <user>", "remove a member").action((called: string, name: string) =>
    run(async ({ ports }) => {
      const user = await userNamed(ports, name);
      await removeMember(ports, await idOf(ports, called), { userId: user.id, actor: AS_ADMIN });
      return { json: { removed: user.id }, lines: [`Removed ${shownName(user, ports.policy)}.`] };
    })
  );

  command("invite <organization> <address>", "mail an invitation")
    .option("--role, --roles <roles>", "comma-separated or repeated (default: member)", collectList)
    .action((called: string, email: string, { roles }: { roles?: string[] }) =>
      run(async ({ ports }) => {
        if (!ports.mailer) {
          throw new Error("An invitation needs mail. Give this command BATON_SMTP_URL or BATON_MAIL_DIR too.");
        }
        const invitation = await invite(ports, await idOf(ports, called), { email, roles, actor: AS_ADMIN });
        return { json: invitationView(invitation), lines: [`An invitation is being mailed to ${invitation.email}.`] };
      })
    );

  command("withdraw <organization> <invitation>", "withdraw an invitation, by its id or address").action((
    called: string,
    named: string,
  ) =>
    run(async ({ ports }) => {
      const id = await idOf(ports, called);
      const open = await ports.organizations.listInvitations(id, ports.clock.now());
      const invitationId = open.find(({ email }) => isSameEmail(email, named))?.id ?? named;
      await revokeInvitation(ports, id, { invitationId, actor: AS_ADMIN });
      return { json: { withdrawn: invitationId }, lines: ["Withdrawn."] };
    })
  );
}

function addTransferCommands(command: Add, run: Run<Ports>): void {
  command("export [file]", "write every organisation with its members to a file, or to standard output")
    .option("--force", "replace the file if it exists")
    .action((file: string = "-", { force }: { force?: boolean }) =>
      run(async ({ ports }) => {
        const fill = (write: Write): Promise<number> => writeOrganizationFile(wholeOrganizations(ports), write);
        if (file === "-") return void await fill(privateStdout());
        const exported = await writePrivateFile(file, fill, { replace: force === true });
        return { json: { exported, file }, lines: [`Exported ${counted(exported, "organisation")} to ${file}.`] };
      })
    );

  command("import <file>", "add the organisations of an export, once their users are here; - is standard input").action(
    (file: string) =>
      run(async ({ ports }) => {
        const json = await importOrganizations(ports, readOrganizationFile(await readInput(file)), CLI);
        return { json, lines: [`Imported ${counted(json.imported, "organisation")}; ${json.skipped} here already.`] };
      }),
  );
}

async function idOf(ports: OwnPorts, called: string): Promise<string> {
  const { items } = await listOrganizations(ports, { q: called, limit: 2 });
  const found = items.filter(({ id, name }) => id === called || usernameKey(name) === usernameKey(called));
  if (found.length === 1) return found[0].id;
  throw new BatonError(
    "not_found",
    found.length > 1
      ? "Several organisations have that name. Give its id, from: baton organization list"
      : "No organisation has that name or id. Check the spelling.",
  );
}

function one(organization: Organization): Output {
  return { json: organizationView(organization), lines: tableOf([organization]) };
}

function tableOf(organizations: readonly Organization[]): string[] {
  return table(
    ["NAME", "CREATED", "ID"],
    organizations.map(organizationView).map(({ id, name, createdAt }) => [name, shortTime(createdAt), id]),
  );
}
