import type { Command } from "commander";
import { createUser } from "../../application/accounts/create_user.ts";
import { editUser } from "../../application/accounts/edit_profile.ts";
import {
  deleteUser,
  listUsers,
  type RoleChange,
  setEnabled,
  setRoles,
  userNamed,
} from "../../application/accounts/manage_users.ts";
import { issueResetToken } from "../../application/accounts/password_reset.ts";
import type { ProfileFields } from "../../application/accounts/vet_profile.ts";
import type { User } from "../../domain/accounts/user.ts";
import type { PageRequest } from "../../domain/page.ts";
import { parseClaims } from "../json/claims.ts";
import { resetLinkView, usersView, type UserView, userView } from "../json/records.ts";
import { CLI, type Run } from "./context.ts";
import { collectList, pageRequest, withPaging } from "./options.ts";
import { moreLines, type Output, shortTime, table } from "./output.ts";
import { readPassword } from "./read_password.ts";

type Details = Pick<ProfileFields, "email" | "name" | "claims"> & { verified?: boolean };

export function addUserCommands(user: Command, run: Run): void {
  user.command("create <name>").description("create a user; the password comes from a prompt or standard input")
    .option("--role, --roles <roles>", "comma-separated or repeated (default: user)", collectList)
    .option("--email <address>", "their address, to which a link is sent unless it is --verified")
    .option("--verified", "take the address as verified")
    .option("--name <name>", "their full name")
    .option("--claims <json>", "a JSON object for their access tokens", parseClaims)
    .option("--invite", "set no password, and mail them a link to choose one")
    .action((username: string, { verified, invite, ...fields }: Details & { roles?: string[]; invite?: boolean }) =>
      run(async ({ ports }) => {
        if (invite && !fields.email) throw new Error("--invite needs --email.");
        if (invite && !ports.notifier) {
          throw new Error("--invite needs mail. Give this command BATON_SMTP_URL or BATON_MAIL_DIR too.");
        }
        const password = invite ? undefined : await readPassword();
        return oneUser(
          await createUser(ports, { ...fields, emailVerified: verified, username, password, caller: CLI }),
        );
      }, { createsStore: true })
    );

  user.command("update <name>").description("change a user's details; an empty value removes one")
    .option("--username <name>", "rename them")
    .option("--email <address>", "their address, to which a link is sent unless it is --verified")
    .option("--verified", "take the address as verified")
    .option("--no-verified", "take the address as not verified")
    .option("--name <name>", "their full name")
    .option("--claims <json>", "a JSON object for their access tokens, in place of the present one", parseClaims)
    .action((name: string, { verified, ...fields }: Details & { username?: string }) =>
      run(async ({ ports }) =>
        oneUser(
          await editUser(ports, await userNamed(ports, name), { ...fields, emailVerified: verified, caller: CLI }),
        )
      )
    );

  withPaging(user.command("list").description("list users in the order of their names"))
    .option("--search <start>", "only names that start with this")
    .option("--id <id>", "only the user with this id")
    .option("--email <address>", "only users with this address")
    .action((options: PageRequest & { search?: string; id?: string; email?: string }) =>
      run(async ({ ports }) => {
        const json = usersView(await listUsers(ports, { ...options, ...pageRequest(options) }));
        return { json, lines: [...userTable(json.users), ...moreLines(json.nextCursor)] };
      })
    );

  user.command("show <name>").description("show a user")
    .action((name: string) => run(async ({ ports }) => oneUser(await userNamed(ports, name))));

  user.command("roles <name> [roles...]").description("show or replace a user's roles; losing one ends their sessions")
    .option("--add <roles>", "keep the others and add these", collectList)
    .option("--remove <roles>", "keep the others and remove these", collectList)
    .action((name: string, given: string[], { add, remove }: RoleChange) =>
      run(async ({ ports }) => {
        const named = await userNamed(ports, name);
        if (given.length === 0 && !add && !remove) return oneUser(named);
        const roles = given.length > 0 ? collectList(given.join(",")) : undefined;
        const unknown = remove?.find((role) => !(roles ?? named.roles).includes(role) && !ports.policy.roles.has(role));
        if (unknown) throw new Error(`There is no role ${unknown} to remove. Check the spelling.`);
        return oneUser(await setRoles(ports, named, { roles, add, remove, caller: CLI }));
      })
    );

  for (
    const [verb, description] of [["disable", "refuse a user's logins and end their sessions"], [
      "enable",
      "undo disable",
    ]]
  ) {
    user.command(`${verb} <name>`).description(description).action((name: string) =>
      run(async ({ ports }) =>
        oneUser(await setEnabled(ports, await userNamed(ports, name), { enabled: verb === "enable", caller: CLI }))
      )
    );
  }

  user.command("delete <name>").description("delete a user and end their sessions").action((name: string) =>
    run(async ({ ports }) => {
      const named = await userNamed(ports, name);
      await deleteUser(ports, named, CLI);
      return { json: { deleted: named.username }, lines: [`Deleted ${named.username}.`] };
    })
  );

  user.command("reset-link <name>").description("print a link that sets a new password once").action((name: string) =>
    run(async ({ ports, settings }) => {
      const json = resetLinkView(await issueResetToken(ports, await userNamed(ports, name), CLI), settings.issuer);
      return { json, lines: [json.url, `It works once, until ${shortTime(json.expiresAt)}.`] };
    })
  );
}

function oneUser(user: User): Output {
  const json = userView(user);
  return {
    json,
    lines: [
      ...userTable([json]),
      ...Object.keys(user.claims).length > 0 ? [`Claims: ${JSON.stringify(user.claims)}`] : [],
    ],
  };
}

function userTable(users: UserView[]): string[] {
  const hasDetails = users.some(({ email, name }) => email || name);
  return table(
    ["USERNAME", "ROLES", "STATE", "CREATED", "ID", ...hasDetails ? ["EMAIL", "NAME"] : []],
    users.map((
      user,
    ) => [
      user.username,
      user.roles.join(","),
      user.enabled ? "enabled" : "disabled",
      shortTime(user.createdAt),
      user.id,
      ...hasDetails
        ? [user.email ? user.email + (user.emailVerified ? "" : " (unverified)") : null, user.name ?? null]
        : [],
    ]),
  );
}
