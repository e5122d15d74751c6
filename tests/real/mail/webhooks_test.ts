import assert from "node:assert/strict";
import { Webhook } from "standardwebhooks";
import type { UserEvent } from "../../../src/adapters/webhooks/senders.ts";
import { atOnce } from "../../contracts/fixtures.ts";
import { ok, PASSWORD } from "../../support/api.ts";
import { startPostgres } from "../../support/postgres.ts";
import { eventually, freePort, tempDirectory } from "../../support/process.ts";
import { testWith } from "../../support/programs.ts";
import { baton, SECRET, type Service, SERVICE_KEY, startService } from "../../support/service.ts";

const WEBHOOK_SECRET = `whsec_${btoa("thirty-two bytes for the webhook")}`;
const ADMIN_KEY = "an-admin-key-for-the-tests";

function variablesFor(port: number) {
  return {
    BATON_WEBHOOK_URL: `http://127.0.0.1:${port}/hook?key=in-the-url`,
    BATON_WEBHOOK_SECRET: WEBHOOK_SECRET,
    BATON_SERVICE_KEY: SERVICE_KEY,
    BATON_ADMIN_KEY: ADMIN_KEY,
  };
}

/** Answers with `statuses`, then with 204. At its end, every delivery has to verify and to hold no hash. */
function startReceiver(port: number, statuses: number[] = []) {
  const requests: { path: string; body: string; headers: Record<string, string> }[] = [];
  const server = Deno.serve({ hostname: "127.0.0.1", port, onListen() {} }, async (request) => {
    const { pathname: path } = new URL(request.url);
    requests.push({ path, headers: Object.fromEntries(request.headers), body: await request.text() });
    return new Response(null, { status: statuses.shift() ?? 204, headers: { Location: "/elsewhere" } });
  });
  return {
    requests,
    statuses,
    async events(count: number): Promise<UserEvent[]> {
      await eventually(`${count} deliveries have come`, () => requests.length >= count);
      return requests.map(({ body, headers }) => ({ id: headers["webhook-id"], ...JSON.parse(body) }));
    },
    async [Symbol.asyncDispose]() {
      await server.shutdown();
      for (const { body, headers } of requests) {
        new Webhook(WEBHOOK_SECRET).verify(body, headers);
        assert.doesNotMatch(body, /hash|password|\$2[aby]\$/i);
      }
    },
  };
}

function backlogIs({ api }: Service, waiting: number) {
  const line = `baton_outbox_messages{kind="webhook",state="waiting"} ${waiting}\n`;
  return eventually(line, async () => (await api.get("/metrics", { token: SERVICE_KEY })).text.includes(line));
}

Deno.test("a receiver hears of every change to a user", async (t) => {
  using data = tempDirectory();
  const port = freePort();
  const variables = { ...variablesFor(port), BATON_DATA_DIR: data.path };
  await using receiver = startReceiver(port);
  await using service = await startService(variables);
  const { api } = service;

  await t.step("made through the API", async () => {
    ok(await api.signup("alice"), 201);
    await receiver.events(1);
    const json = { name: "앨리스", claims: { tenant: "acme" } };
    const user = ok(await api.call("PATCH", "/admin/users/alice", { json, token: ADMIN_KEY }));
    await receiver.events(2);
    ok(await api.call("DELETE", "/admin/users/alice", { token: ADMIN_KEY }), 204);
    const events = await receiver.events(3);
    assert.deepEqual(events.map(({ type }) => type), ["user.created", "user.updated", "user.deleted"]);
    assert.deepEqual([events[1].data, events[2].data], [user, user]);
  });

  await t.step("made by the CLI", async () => {
    assert.equal((await baton(variables, ["user", "create", "bob"], PASSWORD)).code, 0);
    const { type, data } = (await receiver.events(4))[3];
    assert.deepEqual([type, data.username], ["user.created", "bob"]);
  });

  await t.step("a redirect is not followed, and the retry has the same id and body", async () => {
    receiver.statuses.push(307);
    ok(await api.signup("carol"), 201);
    const [first, second] = (await receiver.events(6)).slice(4);
    assert.deepEqual(second, first);
    assert.deepEqual(receiver.requests.map(({ path }) => path), Array(6).fill("/hook"));
    assert.match(service.output, /the receiver answered 307/);
  });
});

Deno.test("an event outlives a dead receiver and kill -9, and shows in the metrics meanwhile", async () => {
  using data = tempDirectory();
  const port = freePort();
  const variables = { ...variablesFor(port), BATON_DATA_DIR: data.path };
  await using killed = await startService(variables);
  ok(await killed.api.signup("alice"), 201);
  await eventually("the first try has failed", () => killed.output.includes("delivery failed"));
  await backlogIs(killed, 1);
  await killed.kill();
  const { stdout } = await baton(variables, ["outbox", "list", "--json"]);
  assert.doesNotMatch(killed.output + stdout, /in-the-url/);

  await using receiver = startReceiver(port);
  await using service = await startService(variables);
  await backlogIs(service, 0);
  assert.deepEqual(
    (await receiver.events(1)).map(({ id, type, data }) => [id, type, data.username]),
    [[JSON.parse(stdout).messages[0].id, "user.created", "alice"]],
  );
});

testWith(["postgres"], "two instances on one Postgres deliver each event once", async () => {
  await using stack = new AsyncDisposableStack();
  const postgres = stack.use(await startPostgres());
  const port = freePort();
  const receiver = stack.use(startReceiver(port));
  const variables = { ...variablesFor(port), DATABASE_URL: postgres.url, BATON_SECRET: SECRET };
  const services = await atOnce(2, async () => stack.use(await startService(variables)));
  await atOnce(40, async (i) => {
    const user = { username: `user${i}`, password: PASSWORD };
    ok(await services[i % 2].api.post("/admin/users", user, { token: ADMIN_KEY }), 201);
  });
  for (const service of services) await backlogIs(service, 0);
  const events = await receiver.events(40);
  assert.deepEqual([events.length, new Set(events.map(({ data }) => data.username)).size], [40, 40]);
});
