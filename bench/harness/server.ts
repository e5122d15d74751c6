import { fileURLToPath } from "node:url";
import { Daemon, freePort, isListening } from "../../tests/support/process.ts";
import { isolated, type Variables } from "../../tests/support/service.ts";
import { cores } from "./cores.ts";
import { pause } from "./interrupt.ts";

/** USER_HZ, which is the same on every architecture that Deno runs on. */
const TICKS_PER_SECOND = 100;
const TIMEOUT_MS = 60_000;

/** A process under test, pinned to the server's core. */
export class Server implements AsyncDisposable {
  readonly url: string;
  readonly #port: number = freePort();
  readonly #daemon: Daemon;
  readonly #spawnedAt: number;

  private constructor(command: string[], variables: Variables) {
    this.url = `http://127.0.0.1:${this.#port}`;
    this.#spawnedAt = performance.now();
    const options = isolated({ ...variables, PORT: String(this.#port) });
    this.#daemon = new Daemon("taskset", ["-c", cores().server, ...command], options);
  }

  /** Returns as soon as the port is open. */
  static async start(command: string[], variables: Variables): Promise<Server> {
    await using stack = new AsyncDisposableStack();
    const server = stack.use(new Server(command, variables));
    while (!await isListening(server.#port).catch(() => false)) {
      if (server.#daemon.exitCode !== undefined || server.ageMs > TIMEOUT_MS) {
        throw new Error(`${command.at(-1)} did not start:\n${server.lastOutput}`);
      }
      await pause(2);
    }
    stack.move();
    return server;
  }

  static baseline(name: "hono" | "jose" | "floor" | "bcrypt", variables: Variables = {}): Promise<Server> {
    const file = fileURLToPath(new URL(`../baselines/${name}.ts`, import.meta.url));
    return Server.start([Deno.execPath(), "run", "-A", file], variables);
  }

  get ageMs(): number {
    return performance.now() - this.#spawnedAt;
  }

  get lastOutput(): string {
    return this.#daemon.output.slice(-1500);
  }

  /** Resident memory now, or at its highest. */
  memoryBytes(field: "VmRSS" | "VmHWM" = "VmRSS"): number {
    return Number(new RegExp(`${field}:\\s*(\\d+) kB`).exec(this.#proc("status"))?.[1]) * 1024;
  }

  cpuSeconds(): number {
    const [user, system] = this.#proc("stat").split(") ")[1].split(" ").slice(11, 13).map(Number);
    return (user + system) / TICKS_PER_SECOND;
  }

  /** Servers share the core, so what one still has to do must not fall into the next one's round. */
  async untilIdle(): Promise<void> {
    for (let waitedMs = 0; waitedMs < TIMEOUT_MS; waitedMs += 150) {
      const before = this.cpuSeconds();
      await pause(150);
      if (this.cpuSeconds() - before < 1.5 / TICKS_PER_SECOND) return;
    }
    throw new Error("the server stays busy without load");
  }

  /** The body of a reply that must have this status. */
  async get(path: string, { token, status = 200 }: { token?: string; status?: number } = {}): Promise<string> {
    const headers: HeadersInit = token ? { Authorization: `Bearer ${token}` } : {};
    const response = await fetch(this.url + path, { headers, signal: AbortSignal.timeout(TIMEOUT_MS) });
    const body = await response.text();
    if (response.status !== status) throw new Error(`GET ${path} gave ${response.status}, not ${status}: ${body}`);
    return body;
  }

  async [Symbol.asyncDispose](): Promise<void> {
    await this.#daemon.kill();
  }

  #proc(file: string): string {
    if (this.#daemon.exitCode !== undefined) throw new Error(`the server has exited:\n${this.lastOutput}`);
    return Deno.readTextFileSync(`/proc/${this.#daemon.pid}/${file}`);
  }
}
