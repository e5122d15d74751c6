import { type Command, Option } from "commander";
import { createAccount } from "../../application/accounts/create_user.ts";
import { editUser } from "../../application/accounts/edit_profile.ts";
import {
  deleteUser,
  listUsers,
  type RoleChange,
  setEnabled,
  setRoles,
  unlock,
  type UserListing,
  userNamed,
} from "../../application/accounts/manage_users.ts";
import { issueResetToken } from "../../application/accounts/password_reset.ts";
import type { ProfileFields } from "../../application/accounts/vet_profile.ts";
import { USER_STATES } from "../../application/ports/user_store.ts";
import type { User } from "../../domain/accounts/user.ts";
import { parseClaims } from "../json/claims.ts";
import { resetLinkView, usersView, type UserView, userView } from "../json/records.ts";
import { CLI, type Run } from "./context.ts";
import { collectList, pageRequest, withPaging } from "./options.ts";
import { moreLines, type Output, shortTime, table } from "./output.ts";
import { readPassword } from "./read_password.ts";
import { strict } from "./repeated_flags.ts";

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
        if (invite && !fields.email && !(ports.policy.loginBy === "email" && username.includes("@"))) {
          throw new Error("--invite needs --email.");
        }
        if (invite && !ports.notifier) {
          throw new Error("--invite needs mail. Give this command BATON_SMTP_URL or BATON_MAIL_DIR too.");
        }
        const password = invite ? undefined : await readPassword();
        const made = await createAccount(ports, {
          ...fields,
          emailVerified: verified,
          username,
          password,
          caller: CLI,
        });
        const notice = invite && !made.isMailed
          ? "No invitation was mailed: that address has had too many."
          : undefined;
        return { ...oneUser(made.user), notice };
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
      run(async ({ ports }) => {
        const saved = await editUser(ports, await userNamed(ports, name), {
          ...fields,
          emailVerified: verified,
          caller: CLI,
        });
        return {
          ...oneUser(saved.user),
          notice: saved.isMailed ? `A link is being mailed to ${saved.user.email}.` : undefined,
        };
      })
    );

  withPaging(
    user.command("list [text...]").description("list users, or find them by username, name, address, @domain or id"),
  )
    .option("--role <role>", "only users with this role")
    .addOption(new Option("--state <state>", "only these users").choices(USER_STATES))
    .option("--search <start>", "only names that start with this")
    .option("--id <id>", "only the user with this id")
    .option("--email <address>", "only users with this address")
    .action((words: string[], options: UserListing) =>
      run(async ({ ports }) => {
        const json = usersView(await listUsers(ports, { ...options, ...pageRequest(options), q: words.join(" ") }));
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

  strict(user.command("unlock <name>")).description("clear a user's failed logins").action((name: string) =>
    run(async ({ ports }) => {
      const json = userView(await unlock(ports, await userNamed(ports, name), CLI));
      return { json, lines: [`Cleared the failed logins of ${json.username}.`] };
    })
  );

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
