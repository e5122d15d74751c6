import { createUser } from "../../src/application/accounts/create_user.ts";
import { operator } from "../../src/domain/caller.ts";
import { deploy } from "../harness/deployment.ts";
import { makeSession, PASSWORD } from "../harness/population.ts";
import { figure, type Report, table, under } from "../harness/report.ts";
import { median } from "../harness/rounds.ts";
import { accessTokens, seed } from "../harness/seed.ts";
import { STORE_NAMES } from "../harness/stores.ts";
import type { Options } from "../options.ts";

const CALLS = 200;
const PAGE_SIZE = 50;

interface Timed {
  name: string;
  waitsMs: number[];
}

export async function userList({ sessions: users }: Options): Promise<Report> {
  const timed = [...await timedOn("postgres", users), ...await timedOn("sqlite", users)];
  const slowest = Math.max(...timed.flatMap(({ waitsMs }) => waitsMs));
  return {
    title: `Listing and searching ${figure(users)} users`,
    method: `${CALLS} calls of GET /admin/users each, one at a time, for pages of ${PAGE_SIZE}.`,
    tables: [table(
      ["", "Median", "Slowest"],
      timed.map(({ name, waitsMs }) => [name, `${figure(median(waitsMs))} ms`, `${figure(Math.max(...waitsMs))} ms`]),
    )],
    verdicts: [under(100, "The slowest page", { value: slowest, unit: "ms" })],
  };
}

async function timedOn(kind: "postgres" | "sqlite", users: number): Promise<Timed[]> {
  await using deployment = await deploy(kind);
  const { ports } = deployment;
  const { logins } = await seed(deployment, users, { sessionsPerUser: 1 });
  const user = await createUser(ports, {
    username: "root",
    password: PASSWORD,
    roles: ["admin"],
    caller: operator("cli"),
  });
  const [token] = await accessTokens(deployment, [{ user, session: makeSession(ports, user, 0) }]);
  await using server = await deployment.start();
  await server.get("/admin/users", { token });

  async function time(name: string, queryOf: (call: number, cursor: string) => string): Promise<Timed> {
    const waitsMs: number[] = [];
    for (let call = 0, cursor = ""; call < CALLS; call++) {
      const startedAt = performance.now();
      const body = await server.get(`/admin/users?limit=${PAGE_SIZE}&${queryOf(call, cursor)}`, { token });
      waitsMs.push(performance.now() - startedAt);
      const page: { users: unknown[]; nextCursor: string | null } = JSON.parse(body);
      if (page.users.length === 0) throw new Error(`${name} found no user`);
      cursor = page.nextCursor ?? "";
    }
    return { name: `${STORE_NAMES[kind]}, ${name}`, waitsMs };
  }

  return [
    await time("page after page", (_, cursor) => `cursor=${cursor}`),
    await time("search by 3 characters", (call) => `search=${logins[call].user.username.slice(0, 3)}`),
  ];
}
