import { fileURLToPath } from "node:url";
import { Api } from "./api.ts";
import { Daemon, run } from "./process.ts";

export const ROOT = fileURLToPath(new URL("../..", import.meta.url));
export const SECRET = "a test secret of thirty-two characters or more";
export const SERVICE_KEY = "a-service-key-for-the-tests";

export type Variables = Record<string, string>;
export type Service = Awaited<ReturnType<typeof startService>>;

/** The task's own command line, so that its permissions are tested too, but free to run in any directory. */
export function taskArguments(task: "start" | "baton", root: string = ROOT): string[] {
  const { tasks } = JSON.parse(Deno.readTextFileSync(`${root}deno.json`));
  return tasks[task].split(" ").slice(1).map((word: string) => word.startsWith("src/") ? root + word : word);
}

/** Away from the developer's own variables and .env file. */
export function isolated(variables: Variables, cwd = variables.BATON_DATA_DIR ?? "/") {
  const kept = Object.entries(Deno.env.toObject()).filter(([name]) =>
    !/^(BATON_|PG|PORT$|DATABASE_URL|REDIS_URL)/.test(name)
  );
  return { cwd, clearEnv: true, env: { ...Object.fromEntries(kept), NO_COLOR: "1", ...variables } };
}

const FOR_TESTS = { PORT: "0", BATON_BCRYPT_COST: "4", BATON_ISSUER: "http://localhost:8000" };

export function spawnService(variables: Variables, { cwd, uid }: { cwd?: string; uid?: number } = {}) {
  return new Daemon(Deno.execPath(), taskArguments("start"), { ...isolated({ ...FOR_TESTS, ...variables }, cwd), uid });
}

/** A real server process on a free port. An empty variable unsets one of the defaults for tests. */
export async function startService(...args: Parameters<typeof spawnService>) {
  return await listening(spawnService(...args));
}

export async function listening(daemon: Daemon) {
  const address = () => /listening on (http:\/\/[\w.]+:\d+)/.exec(daemon.output)?.[1];
  await daemon.waitUntil(address);
  const url = address()!;
  return Object.assign(daemon, { url, api: Api.at(url) });
}

/** Runs the CLI. */
export function baton(variables: Variables, args: string[], input?: string | Uint8Array) {
  return run(Deno.execPath(), [...taskArguments("baton"), ...args], {
    ...isolated({ ...FOR_TESTS, ...variables }),
    input,
  });
}
