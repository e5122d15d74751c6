import type { Command } from "commander";
import { userNamed } from "../../application/accounts/manage_users.ts";
import { revokeEveryone } from "../../application/accounts/revoke_everyone.ts";
import { revokeAllSessions, revokeSession } from "../../application/accounts/revoke_sessions.ts";
import { liveSessions } from "../../application/sessions/live_sessions.ts";
import { sessionView } from "../json/records.ts";
import { CLI, type Cli, type Run } from "./context.ts";
import { shortTime, table } from "./output.ts";

export type SessionListing = Parameters<Cli["listWithSessions"]>[0];

export function addSessionCommands(session: Command, run: Run, listed: readonly SessionListing[]): void {
  session.command("list <name>").description("list a user's sessions, and the apps that they use").action((
    name: string,
  ) =>
    run(async ({ ports }) => {
      const user = await userNamed(ports, name);
      const sessions = (await liveSessions(ports, user)).map(sessionView);
      const more = await Promise.all(listed.map((list) => list(ports, user)));
      const rows = sessions.map((
        one,
      ) => [one.id, shortTime(one.createdAt), shortTime(one.lastUsedAt), one.address, one.userAgent]);
      const lines = table(["ID", "CREATED", "LAST USED", "ADDRESS", "USER AGENT"], rows);
      return {
        json: Object.assign({ sessions }, ...more.map(({ json }) => json)),
        lines: [...lines, ...more.flatMap(({ lines }) => lines)],
      };
    })
  );

  session.command("revoke-everyone").description(
    "end all sessions, grants and mailed links but invitations, and replace the signing key",
  ).action(() =>
    run(async ({ ports }) => {
      await revokeEveryone(ports, CLI);
      return {
        json: { revoked: "everyone" },
        lines: ["Ended every session of every user, and replaced the signing key."],
      };
    })
  );

  session.command("revoke <name> [id]").description("end one of a user's sessions, or all of them if no id is given")
    .action((name: string, sessionId: string | undefined) =>
      run(async ({ ports }) => {
        const user = await userNamed(ports, name);
        if (sessionId === undefined) await revokeAllSessions(ports, { user, caller: CLI });
        else await revokeSession(ports, { user, caller: CLI }, sessionId);
        const ended = sessionId === undefined ? "every session" : `session ${sessionId}`;
        return { json: { revoked: sessionId ?? "all" }, lines: [`Ended ${ended} of ${user.username}.`] };
      })
    );
}
