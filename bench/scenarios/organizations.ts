import { type BulkSql, openBulkSql, userRows } from "../harness/bulk_sql.ts";
import { deploy, type Deployment } from "../harness/deployment.ts";
import { makeUser, PASSWORD } from "../harness/population.ts";
import { figure, type Report, table, under } from "../harness/report.ts";
import { settle, STORE_NAMES } from "../harness/stores.ts";
import type { User } from "../../src/domain/accounts/user.ts";
import { median } from "../harness/rounds.ts";

const CALLS = 100;
const PAGE_SIZE = 50;
const BATCH = 5000;
const [SMALL, MEMBERS, ORGANIZATIONS] = [PAGE_SIZE, 100_000, 1000];

interface Team {
  id: string;
  members: User[];
}

export async function organizations(): Promise<Report> {
  const timed = [...await timedOn("postgres"), ...await timedOn("sqlite")];
  return {
    title: "Paging through organisations and their members",
    method:
      `The median of ${CALLS} calls, one at a time, the small and the large in turn, for pages of ${PAGE_SIZE}. ` +
      `The small case has ${SMALL} of each, and the large ${figure(MEMBERS)} members or ${
        figure(ORGANIZATIONS)
      } organisations.`,
    tables: [
      table(["", "Small", "Large"], timed.map(([name, ...waits]) => [name, ...waits.map((ms) => `${figure(ms)} ms`)])),
    ],
    verdicts: timed.map(([name, small, large]) => under(1.5, name, { value: large / small, unit: "times the small" })),
  };
}

async function populate(deployment: Deployment, users: User[], teams: Team[]): Promise<void> {
  await using bulk = openBulkSql(deployment);
  async function insert(name: string, rows: Parameters<BulkSql["insert"]>[1]): Promise<void> {
    for (let start = 0; start < rows.length; start += BATCH) await bulk.insert(name, rows.slice(start, start + BATCH));
  }
  await insert("baton_users", userRows(users).map((row) => ({ ...row, indexed_revision: 0 })));
  await insert(
    "baton_organizations",
    teams.map(({ id, members }) => ({
      id,
      name: id,
      name_key: id,
      owner_id: members[0].id,
      revision: "0",
      created_at: 0,
    })),
  );
  await insert(
    "baton_members",
    teams.flatMap(({ id, members }) =>
      members.map((user, index) => ({
        organization_id: id,
        user_id: user.id,
        roles: index === 0 ? '["owner"]' : '["member"]',
        version: "0",
        joined_at: index,
      }))
    ),
  );
  await bulk.finish();
}

async function timedOn(kind: "postgres" | "sqlite"): Promise<[name: string, smallMs: number, largeMs: number][]> {
  await using deployment = await deploy(kind);
  const { ports } = deployment;
  const hash = await ports.passwords.hash(PASSWORD);
  const users = Array.from({ length: MEMBERS + 2 }, () => makeUser(ports, hash));
  const [few, many, ...others] = users;
  const team = (members: User[]): Team => ({ id: `org_${ports.crypto.randomId()}`, members });
  const [small, large] = [team([few, ...others.slice(0, SMALL - 1)]), team([many, ...others])];
  const rest = [...Array(SMALL - 1).fill(few), ...Array(ORGANIZATIONS - 1).fill(many)].map((user) => team([user]));
  await populate(deployment, users, [small, large, ...rest]);
  await settle(deployment.stores);
  await using server = await deployment.start({ BATON_ORGANIZATIONS: "users" });

  const sides = [];
  for (const { id, members: [{ username }] } of [small, large]) {
    const reply = await fetch(`${server.url}/login`, {
      method: "POST",
      headers: { "Content-Type": "application/json" },
      body: JSON.stringify({ username, password: PASSWORD }),
    });
    sides.push({ id, token: (await reply.json()).accessToken as string });
  }
  const timed: [string, number, number][] = [];
  for (const list of ["organizations", "members"]) {
    const [waitsMs, cursors]: [number[][], string[]] = [[[], []], ["", ""]];
    for (let call = 0; call < CALLS; call++) {
      for (const [side, { id, token }] of sides.entries()) {
        const path = list === "members" ? `/organizations/${id}/members` : "/organizations";
        const startedAt = performance.now();
        const page = JSON.parse(await server.get(`${path}?limit=${PAGE_SIZE}&cursor=${cursors[side]}`, { token }));
        waitsMs[side].push(performance.now() - startedAt);
        if (page[list].length !== PAGE_SIZE) throw new Error(`${path} gave ${page[list].length}`);
        cursors[side] = page.nextCursor ?? "";
      }
    }
    timed.push([`${STORE_NAMES[kind]}, ${list}`, median(waitsMs[0]), median(waitsMs[1])]);
  }
  return timed;
}
