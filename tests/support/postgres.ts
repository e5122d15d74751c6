import { dirname, join } from "node:path";
import postgres from "postgres";
import { Daemon, freePort, isListening, mustRun, tempDirectory, unprivileged } from "./process.ts";
import { findProgram } from "./programs.ts";

export type PostgresServer = Awaited<ReturnType<typeof startPostgres>>;

export const POSTGRES_PASSWORD = "p@ss/word";

let template: Promise<string> | undefined;

/** A data directory to copy: `initdb` takes several times as long as the copy. */
async function initialise() {
  const directory = tempDirectory();
  addEventListener("unload", directory[Symbol.dispose]);
  const options = { ...unprivileged(directory.path), cwd: directory.path };
  Deno.writeTextFileSync(join(directory.path, "password"), POSTGRES_PASSWORD);
  await mustRun(
    join(dirname(Deno.realPathSync(findProgram("postgres")!)), "initdb"),
    "-D data -U baton --pwfile=password -A scram-sha-256 -E UTF8 --locale=C --no-sync --wal-segsize=1".split(" "),
    options,
  );
  return join(directory.path, "data");
}

/** A throwaway Postgres that asks for a password. `settings` are `name=value`, and come after `fsync=off`. */
export async function startPostgres({ settings = [] as string[], standbyOf = "", hba = "" } = {}) {
  const directory = tempDirectory();
  const options = { ...unprivileged(directory.path), cwd: directory.path };
  const program = findProgram("postgres")!;
  const data = join(directory.path, "data");
  const port = freePort();
  await (standbyOf
    ? mustRun(findProgram("pg_basebackup")!, ["-d", standbyOf, "-D", data, "-R", "-c", "fast", "--no-sync"], options)
    : mustRun("cp", ["-a", await (template ??= initialise()), data], options));
  if (hba) Deno.writeTextFileSync(join(data, "pg_hba.conf"), hba);
  const urlOf = (database: string) =>
    `postgres://baton:${encodeURIComponent(POSTGRES_PASSWORD)}@127.0.0.1:${port}/${database}`;
  let daemon: Daemon;
  let databases = 0;

  async function query(text: string, url = urlOf("postgres")) {
    const sql = postgres(url, { max: 1, onnotice: () => {}, connect_timeout: 2 });
    try {
      return [...await sql.unsafe(text)];
    } finally {
      await sql.end({ timeout: 0 });
    }
  }

  async function start() {
    const all = ["listen_addresses=127.0.0.1", "unix_socket_directories=", "fsync=off", ...settings];
    // A killed server's lock file names a process that may not have been reaped yet.
    await Deno.remove(join(data, "postmaster.pid")).catch(() => {});
    daemon = new Daemon(
      program,
      ["-D", data, "-p", String(port), ...all.flatMap((setting) => ["-c", setting])],
      options,
    );
    await daemon.waitUntil(() => /ready to accept (read-only )?connections/.test(daemon.output));
  }

  await start();
  return {
    port,
    url: urlOf("postgres"),
    query,
    start,
    /** The URL of a new, empty database. */
    async newDatabase(options = "") {
      const name = `test_${++databases}`;
      await query(`create database ${name} ${options}`);
      return urlOf(name);
    },
    pid: () => daemon.pid,
    kill: () => daemon.kill(),
    freeze: () => daemon.signalAll("SIGSTOP"),
    thaw: () => daemon.signalAll("SIGCONT"),
    async [Symbol.asyncDispose]() {
      // An immediate shutdown, not a kill, which would leave its shared memory behind.
      if (daemon.exitCode === undefined) {
        daemon.signalAll("SIGCONT");
        daemon.signal("SIGQUIT");
      }
      await daemon.exited;
      directory[Symbol.dispose]();
    },
  };
}

/** In transaction mode, with fewer server connections than a Baton has clients, so that they are really shared. */
export async function startPgBouncer(server: PostgresServer) {
  await using stack = new AsyncDisposableStack();
  const { path } = stack.use(tempDirectory());
  const port = freePort();
  Deno.writeTextFileSync(`${path}/users.txt`, `"baton" "${POSTGRES_PASSWORD}"\n`);
  Deno.writeTextFileSync(
    `${path}/pgbouncer.ini`,
    `[databases]\n* = host=127.0.0.1 port=${server.port}\n[pgbouncer]\nlisten_addr = 127.0.0.1\nlisten_port = ${port}\n` +
      `unix_socket_dir =\nauth_type = scram-sha-256\nauth_file = users.txt\npool_mode = transaction\ndefault_pool_size = 3\n`,
  );
  const daemon = stack.use(
    new Daemon(findProgram("pgbouncer")!, ["pgbouncer.ini"], { ...unprivileged(path), cwd: path }),
  );
  await daemon.waitUntil(() => isListening(port));
  return Object.assign(stack.move(), { through: (url: string) => url.replace(`:${server.port}/`, `:${port}/`) });
}
