import { nameTerms } from "../../src/adapters/search/matching.ts";
import type { Ports } from "../../src/application/ports/ports.ts";
import { NO_PASSWORD, type User } from "../../src/domain/accounts/user.ts";
import { openBulkSql, userRows } from "../harness/bulk_sql.ts";
import { deploy, type Deployment } from "../harness/deployment.ts";
import { makeUser } from "../harness/population.ts";
import { figure, type Report, table, under } from "../harness/report.ts";
import { median } from "../harness/rounds.ts";
import { settle, STORE_NAMES } from "../harness/stores.ts";
import type { Options } from "../options.ts";

const CALLS = 100;
const PAGE_SIZE = 50;
const BATCH = 5000;
const SYLLABLES = "ba de ki lo mu na pe ri so ta".split(" ");

interface Timed {
  name: string;
  waitsMs: number[];
}

export async function userList({ sessions: users }: Options): Promise<Report> {
  const timed = [...await timedOn("postgres", users), ...await timedOn("sqlite", users)];
  const slowest = Math.max(...timed.flatMap(({ waitsMs }) => waitsMs));
  return {
    title: `Listing and searching ${figure(users)} users`,
    method: `${CALLS} calls of GET /admin/users each, one at a time, for pages of ${PAGE_SIZE}. Every user has an ` +
      "address and a name, out of 100 given names and 1,000 family names. Half of them are at one domain.",
    tables: [table(
      ["", "Median", "Slowest"],
      timed.map(({ name, waitsMs }) => [name, `${figure(median(waitsMs))} ms`, `${figure(Math.max(...waitsMs))} ms`]),
    )],
    verdicts: [under(50, "The slowest page", { value: slowest, unit: "ms" })],
  };
}

const word = (number: number, length: number): string =>
  [...String(number).padStart(length, "0").slice(-length)].map((digit) => SYLLABLES[Number(digit)]).join("");

/** One in 10,000 is disabled, one is invited, and one is an admin. */
function person(ports: Ports, index: number): User {
  const [given, family] = [word(index, 2), word(Math.floor(index / 100), 3)];
  return {
    ...makeUser(ports, index % 10_000 === 1 ? NO_PASSWORD : "a hash"),
    name: `${given} ${family}`,
    email: `${given}.${family}${index}@${index % 2 ? "corp" : word(index / 2, 3)}.example`,
    emailVerified: true,
    enabled: index % 10_000 !== 2,
    roles: [index % 10_000 === 3 ? "admin" : "user"],
  };
}

async function populate(deployment: Deployment, users: number): Promise<void> {
  await using bulk = openBulkSql(deployment);
  for (let start = 0; start < users; start += BATCH) {
    const batch = Array.from(
      { length: Math.min(BATCH, users - start) },
      (_, index) => person(deployment.ports, start + index),
    );
    await bulk.insert("baton_users", userRows(batch).map((row) => ({ ...row, indexed_revision: 0 })));
    await bulk.insert(
      "baton_user_names",
      batch.flatMap(({ id, name }) => nameTerms(name).map((term) => ({ term, user_id: id }))),
    );
  }
  await bulk.finish();
}

async function timedOn(kind: "postgres" | "sqlite", users: number): Promise<Timed[]> {
  const token = crypto.randomUUID();
  await using deployment = await deploy(kind);
  await populate(deployment, users);
  await settle(deployment.stores);
  await using server = await deployment.start({ BATON_ADMIN_KEY: token });

  async function time(
    name: string,
    queryOf: (call: number, cursor: string) => string,
    { finds = true } = {},
  ): Promise<Timed> {
    const waitsMs: number[] = [];
    // The first call is not timed: it prepares the statements.
    for (let call = 0, cursor = ""; call <= CALLS; call++) {
      const startedAt = performance.now();
      const body = await server.get(`/admin/users?limit=${PAGE_SIZE}&${queryOf(call, cursor)}`, { token });
      if (call > 0) waitsMs.push(performance.now() - startedAt);
      const page: { users: unknown[]; nextCursor: string | null } = JSON.parse(body);
      if (page.users.length > 0 !== finds) throw new Error(`${name} found ${page.users.length} users`);
      cursor = page.nextCursor ?? "";
    }
    return { name: `${STORE_NAMES[kind]}, ${name}`, waitsMs };
  }
  return [
    await time("page after page", (_, cursor) => `cursor=${cursor}`),
    await time("the start of a username", (call) => `q=${call.toString(16).padStart(2, "0")}`),
    await time("a family name", (call) => `q=${word(call, 3)}`),
    await time("a whole name", (call) => `q=${word(call, 2)} ${word(call * 7 % 100, 3)}`),
    await time("a name that nobody has", (call) => `q=${word(call, 2)} Smith`, { finds: false }),
    await time("the start of an address", (call) => `q=${word(call, 2)}.${word(call, 3)}`),
    await time("a domain, page after page", (_, cursor) => `q=@corp.example&cursor=${cursor}`),
    await time(
      "a role or a state",
      (call) => ["role=admin", "state=disabled", "state=invited", "state=no_factor"][call % 4],
    ),
  ];
}
