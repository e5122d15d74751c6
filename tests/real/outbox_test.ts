import assert from "node:assert/strict";
import { BackgroundWorker } from "../../src/adapters/time/background_worker.ts";
import { newMessage } from "../../src/application/outbox/queue.ts";
import { addApp, type App } from "../features/apps/support.ts";
import { type Guarded, guarded } from "../features/factors/support.ts";
import { ADA, mailing } from "../features/mail/support.ts";
import { ok, PASSWORD, refused } from "../support/api.ts";
import { DAY, MINUTE, SECOND } from "../support/instance.ts";
import { startSmtp } from "../support/mail.ts";
import { startPostgres } from "../support/postgres.ts";
import { eventually, sleep, tempDirectory } from "../support/process.ts";
import { testWith } from "../support/programs.ts";
import { baton, SECRET, SERVICE_KEY, startService } from "../support/service.ts";
import { Visitor } from "../support/visitor.ts";

const AS_SERVICE = { token: SERVICE_KEY };

/** An app's back channel, which answers as the test says. */
function receiver(answer: () => Response | Promise<Response>) {
  const received: string[] = [];
  const server = Deno.serve({ hostname: "127.0.0.1", port: 0, onListen() {} }, async (request) => {
    received.push(await request.text());
    return answer();
  });
  return { received, url: `http://127.0.0.1:${server.addr.port}/`, [Symbol.asyncDispose]: () => server.shutdown() };
}

async function logInAndOut(here: Guarded, app: App) {
  const visitor = new Visitor(here.api);
  await visitor.logIn();
  await app.logIn(visitor);
  await visitor.go("/account/logout", {});
}

Deno.test("a healthy app hears of a logout while 25 notices wait for a hung one", async () => {
  const released = Promise.withResolvers<void>();
  await using hung = receiver(() => released.promise.then(() => new Response()));
  await using healthy = receiver(() => new Response());
  const here = await guarded({ rateLimit: "off" });
  try {
    const stuck = await addApp(here, { backchannelLogoutUri: hung.url });
    for (let count = 0; count < 25; count++) await logInAndOut(here, stuck);
    await logInAndOut(here, await addApp(here, { name: "Notes", backchannelLogoutUri: healthy.url }));
    await eventually("the healthy app is told", () => healthy.received.length === 1);
    // Had it waited its turn, some of these would have run out of time first.
    assert.deepEqual([hung.received.length, here.log.filter((line) => line.includes("delivery"))], [10, []]);
  } finally {
    released.resolve();
    await here.flush();
  }
  assert.equal(hung.received.length, 25);
});

Deno.test("a mail that hangs holds up no later one", async () => {
  const released = Promise.withResolvers<void>();
  const sent: string[] = [];
  const here = await mailing({ sendMail: ({ to }) => to === ADA ? released.promise : sent.push(to) });
  await here.signup("ada", ADA);
  await eventually("it is under way", async () => (await here.stores.outbox.list(1))[0].tries === 1);
  await here.signup("bob", "bob@example.com");
  await eventually("the other has left", () => sent.length === 1);
  assert.equal((await here.stores.outbox.list(9))[0].lastError, null);
  released.resolve();
  await here.flush();
});

Deno.test("an app's 400 is final, and its Retry-After is honoured in both forms", async () => {
  const here = await guarded();
  const { clock, stores } = here;
  const answers = [
    () => new Response(null, { status: 503, headers: { "Retry-After": "120" } }),
    () =>
      new Response(null, { status: 429, headers: { "Retry-After": new Date(clock.now() + 600_000).toUTCString() } }),
    () => new Response(null, { status: 500, headers: { "Retry-After": "soon" } }),
    () => new Response(null, { status: 400 }),
  ];
  await using app = receiver(() => answers.shift()!());
  await logInAndOut(here, await addApp(here, { backchannelLogoutUri: app.url }));
  const waits = [];
  for (const _ of [1, 2, 3, 4]) {
    await here.flush();
    const [{ dueAt }] = await stores.outbox.list(1);
    waits.push(dueAt && dueAt - clock.now());
    clock.advance(waits.at(-1) ?? DAY);
  }
  assert.equal(await stores.outbox.retryAll(clock.now(), here.ports.outboxWorker.finalKinds), 0);
  await here.flush();
  assert.deepEqual([waits, app.received.length], [[120_000, 600_000, 18_000, null], 4]);
});

Deno.test("a server that is stopped uses its time for the outbox, and gives back what is left for a call to flush", async () => {
  using data = tempDirectory();
  let delayMs = 1500;
  const over = new AbortController();
  await using hook = receiver(() => sleep(delayMs, null, over).then(() => new Response(), () => new Response()));
  const variables = {
    BATON_DATA_DIR: data.path,
    BATON_SERVICE_KEY: SERVICE_KEY,
    BATON_WEBHOOK_URL: hook.url,
    BATON_WEBHOOK_SECRET: `whsec_${"A".repeat(32)}`,
  };
  const waiting = async () =>
    JSON.parse((await baton({ BATON_DATA_DIR: data.path }, ["outbox", "--json"])).stdout).messages;
  async function signUpAndStop(username: string) {
    await using service = await startService(variables);
    ok(await service.api.signup(username), 201);
    service.signal("SIGINT");
    assert.equal(await service.exited, 0);
  }
  await signUpAndStop("alice");
  assert.deepEqual(await waiting(), []);

  delayMs = 60_000;
  await signUpAndStop("bob");
  const stoppedAt = Date.now();
  const [left, ...more] = await waiting();
  assert.deepEqual([left.tries, Date.parse(left.nextTryAt) <= stoppedAt, more], [1, true, []]);

  over.abort();
  await using next = await startService(variables);
  refused(await next.api.post("/outbox/flush"), 401, "missing_token");
  assert.deepEqual(ok(await next.api.post("/outbox/flush", undefined, AS_SERVICE)), { backlog: [] });
  assert.equal(hook.received.length, 3);
});

testWith(
  ["postgres"],
  "after a minute of quiet a server sends two statements a minute, and mail still leaves at once",
  async () => {
    await using postgres = await startPostgres({ settings: ["shared_preload_libraries=pg_stat_statements"] });
    await postgres.query("create extension pg_stat_statements");
    await using smtp = await startSmtp();
    await using hook = receiver(() => new Response());
    await using service = await startService({
      DATABASE_URL: postgres.url,
      BATON_SECRET: SECRET,
      BATON_SMTP_URL: smtp.url(),
      BATON_MAIL_FROM: "login@example.com",
      BATON_WEBHOOK_URL: hook.url,
      BATON_WEBHOOK_SECRET: `whsec_${"A".repeat(32)}`,
    });
    await service.api.session();
    await sleep(MINUTE);
    await postgres.query("select pg_stat_statements_reset()");
    await sleep(MINUTE - SECOND);
    const sent = await postgres.query(
      "select query, calls from pg_stat_statements where query ~ 'baton_|^begin|^commit'",
    );
    assert.ok(sent.reduce((sum, { calls }) => sum + Number(calls), 0) <= 2, JSON.stringify(sent));

    ok(await service.api.post("/signup", { username: "ada", password: PASSWORD, email: ADA }), 201);
    await smtp.take(ADA);
  },
);

Deno.test("a worker that is stopping begins nothing that it cannot finish", async () => {
  const here = await guarded();
  const worker = new BackgroundWorker({ ports: () => here.ports, onError: assert.ifError });
  let begun = 0;
  worker.add({ slow: { timeoutMs: 5000, send: () => (begun++, sleep(1000)) } });
  await here.stores.outbox.add(Array.from({ length: 20 }, () => newMessage(here.ports, "slow", {})));
  worker.keepPolling();
  await worker.stop(1900);
  assert.deepEqual([begun, (await here.stores.outbox.list(99)).map(({ tries }) => tries)], [10, Array(10).fill(0)]);
});
