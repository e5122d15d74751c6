import { rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";

export { sleep };

/** Test files run side by side in one process, and share nothing but the disk. A folder here claims a port. */
const CLAIMS = join(tmpdir(), `baton-test-ports-${Deno.pid}`);

/** Below the range that the kernel gives to outgoing connections, so that it stays free across a restart. */
export function freePort(): number {
  while (true) {
    const port = 10_000 + Math.floor(Math.random() * 20_000);
    const claim = `${CLAIMS}-${port}`;
    try {
      Deno.mkdirSync(claim);
      addEventListener("unload", () => remove(claim));
      Deno.listen({ hostname: "127.0.0.1", port }).close();
      return port;
    } catch (error) {
      if (!(error instanceof Deno.errors.AlreadyExists || error instanceof Deno.errors.AddrInUse)) throw error;
    }
  }
}

/** Polls until `check` gives something truthy. The limit is only there to end a test that hangs. */
export async function eventually<T>(
  what: string,
  check: () => T | Promise<T>,
  limitMs = 30_000,
): Promise<NonNullable<T>> {
  const giveUpAt = performance.now() + limitMs;
  let failure: unknown;
  while (performance.now() < giveUpAt) {
    try {
      const result = await check();
      if (result) return result;
    } catch (error) {
      failure = error;
    }
    await sleep(25);
  }
  throw new Error(`gave up waiting until ${what}`, { cause: failure });
}

export async function isListening(port: number) {
  (await Deno.connect({ hostname: "127.0.0.1", port })).close();
  return true;
}

/** It may have gone already, with a benchmark's scratch folder. */
function remove(path: string) {
  rmSync(path, { recursive: true, force: true });
}

export function tempDirectory() {
  const path = Deno.makeTempDirSync({ prefix: "baton-test-" });
  return { path, [Symbol.dispose]: () => remove(path) };
}

/** Postgres and PgBouncer refuse to run as root. This hands them a directory, and gives the ids to run them under. */
export function unprivileged(directory: string): { uid?: number; gid?: number } {
  if (Deno.uid() !== 0) return {};
  Deno.chownSync(directory, 65534, 65534);
  return { uid: 65534, gid: 65534 };
}

export async function run(
  program: string,
  args: string[],
  options: Deno.CommandOptions & { input?: string | Uint8Array } = {},
) {
  const child = new Deno.Command(program, { ...options, args, stdin: "piped", stdout: "piped", stderr: "piped" })
    .spawn();
  const fed = new Blob([(options.input ?? "") as BlobPart]).stream().pipeTo(child.stdin).catch(() => {});
  const { code, stdout, stderr } = await child.output();
  await fed;
  return { code, stdout: new TextDecoder().decode(stdout), stderr: new TextDecoder().decode(stderr) };
}

export async function mustRun(...args: Parameters<typeof run>) {
  const { code, stdout, stderr } = await run(...args);
  if (code !== 0) throw new Error(`${args[0]} ${args[1].join(" ")} exited with ${code}:\n${stdout}${stderr}`);
  return stdout;
}

/** A program in the background, with its output kept. */
export class Daemon {
  output = "";
  exitCode: number | undefined;
  readonly exited: Promise<number>;
  readonly #child: Deno.ChildProcess;

  constructor(program: string, args: string[], options: Deno.CommandOptions = {}) {
    this.#child = new Deno.Command(program, { ...options, args, stdin: "null", stdout: "piped", stderr: "piped" })
      .spawn();
    const collect = async (stream: ReadableStream<BufferSource>) => {
      for await (const text of stream.pipeThrough(new TextDecoderStream())) this.output += text;
    };
    this.exited = Promise.all([this.#child.status, collect(this.#child.stdout), collect(this.#child.stderr)])
      .then(([status]) => this.exitCode = status.code);
  }

  get pid() {
    return this.#child.pid;
  }

  async waitUntil(check: () => unknown) {
    await eventually("the program is ready", async () => this.exitCode !== undefined || await check()).catch(
      async (cause) => {
        await this.kill();
        throw new Error(`the program did not get ready:\n${this.output}`, { cause });
      },
    );
    if (this.exitCode !== undefined) throw new Error(`the program exited with ${this.exitCode}:\n${this.output}`);
    return this;
  }

  /** To the program and all that descends from it: each Postgres connection is a process of its own. */
  signalAll(signal: Deno.Signal) {
    if (this.exitCode === undefined) signalTree(this.pid, signal);
  }

  signal(signal: Deno.Signal) {
    Deno.kill(this.pid, signal);
  }

  kill() {
    this.signalAll("SIGKILL");
    return this.exited;
  }

  async [Symbol.asyncDispose]() {
    await this.kill();
  }
}

function signalTree(pid: number, signal: Deno.Signal) {
  try {
    // Stopped first, so that it starts no child behind our back.
    if (signal !== "SIGCONT") Deno.kill(pid, "SIGSTOP");
    const listed = new Deno.Command("pgrep", { args: ["-P", String(pid)] }).outputSync().stdout;
    for (const child of new TextDecoder().decode(listed).split("\n").filter(Boolean)) signalTree(Number(child), signal);
    Deno.kill(pid, signal);
  } catch (error) {
    if (!(error instanceof Deno.errors.NotFound)) throw error;
  }
}
