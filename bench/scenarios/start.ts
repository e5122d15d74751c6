import { setTimeout as pause } from "node:timers/promises";
import { mustRun, tempDirectory } from "../../tests/support/process.ts";
import { ROOT, taskArguments } from "../../tests/support/service.ts";
import { figure, megabytes, type Report, table, under } from "../harness/report.ts";
import { median, takeTurns, type Timing } from "../harness/rounds.ts";
import { Server } from "../harness/server.ts";

/** A server with no settings, from the source and as it is packed. */
export async function start({ rounds, seconds }: Timing): Promise<Report> {
  using data = tempDirectory();
  await mustRun(Deno.execPath(), ["task", "build"], { cwd: ROOT });
  const source = [Deno.execPath(), ...taskArguments("start")];
  const baton = (command: string[]) => (): Promise<Server> => Server.start(command, { BATON_DATA_DIR: data.path });
  const players = [
    { name: "Bare Hono", path: "/me", spawn: (): Promise<Server> => Server.baseline("hono") },
    { name: "Baton, from the source", path: "/readyz", spawn: baton(source) },
    { name: "Baton, bundled", path: "/readyz", spawn: baton(source.with(-1, `${ROOT}dist/main.js`)) },
  ];
  async function turn({ spawn, path }: typeof players[number]): Promise<[replyMs: number, idleBytes: number]> {
    await using server = await spawn();
    await server.get(path);
    const replyMs = server.ageMs;
    await pause(seconds * 1000);
    return [replyMs, server.memoryBytes()];
  }

  // The first start makes the database, and fills Deno's cache of compiled code.
  await takeTurns(players, 1, turn);
  const results = (await takeTurns(players, rounds, turn)).map((starts, index) => ({
    name: players[index].name,
    ms: median(starts.map(([replyMs]) => replyMs)),
    bytes: median(starts.map(([, idleBytes]) => idleBytes)),
  }));
  const [bare, ...own] = results;
  return {
    title: "Start and idle memory",
    method:
      `From spawning the process to its first reply, on SQLite. Memory is read after ${seconds} s without a request.`,
    tables: [table(
      ["", "First reply", "Idle memory"],
      results.map(({ name, ms, bytes }) => [name, `${figure(ms)} ms`, megabytes(bytes)]),
    )],
    verdicts: own.flatMap(({ name, ms, bytes }) => [
      under(4, `First reply: ${name}`, { value: ms / bare.ms, unit: "times bare Hono" }),
      under(2, `Idle memory: ${name}`, { value: bytes / bare.bytes, unit: "times bare Hono" }),
    ]),
  };
}
