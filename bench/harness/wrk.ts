import { fileURLToPath } from "node:url";
import { Daemon } from "../../tests/support/process.ts";
import type { Variables } from "../../tests/support/service.ts";
import { interrupted } from "./interrupt.ts";
import type { Server } from "./server.ts";

export const CONNECTIONS = 64;

const SCRIPTS = fileURLToPath(new URL("../lua/", import.meta.url));

export interface WrkJob {
  script: "cycle" | "once" | "mixed" | "code_flow" | "proved";
  path: string;
  contentType?: string;
  /** For the script. */
  variables: Variables;
  timeoutSeconds?: number;
}

export interface WrkOptions {
  seconds: number;
  connections?: number;
  /** Ends the run early, with its figures. */
  until?: AbortSignal;
}

/** As lua/tally.lua prints it. */
export interface WrkResult {
  requests: number;
  seconds: number;
  p99Ms: number;
  badStatuses: number;
  socketErrors: number;
  timeouts: number;
  counts: Record<string, number>;
}

/** Fails on one refused request, socket error or timeout. */
export async function wrk(server: Server, job: WrkJob, options: WrkOptions): Promise<WrkResult> {
  const { seconds, connections = CONNECTIONS, until } = options;
  interrupted.throwIfAborted();
  await using daemon = new Daemon("wrk", [
    ...["--threads", "1", "--connections", String(connections), "--duration", `${seconds}s`],
    ...["--timeout", `${job.timeoutSeconds ?? 10}s`, "--script", `${SCRIPTS}${job.script}.lua`],
    ...job.contentType ? ["--header", `Content-Type: ${job.contentType}`] : [],
    server.url + job.path,
  ], { env: { ...job.variables, LUA_PATH: `${SCRIPTS}?.lua` } });
  const stopping = AbortSignal.any(until ? [interrupted, until] : [interrupted]);
  stopping.addEventListener("abort", () => daemon.exitCode === undefined && daemon.signal("SIGINT"));
  await daemon.exited;
  interrupted.throwIfAborted();

  const line = /^\{"requests".*$/m.exec(daemon.output)?.[0];
  const result: WrkResult | undefined = line && JSON.parse(line);
  if (!result?.requests || result.badStatuses + result.socketErrors + result.timeouts + result.counts.refused > 0) {
    throw new Error(`the load on ${job.path} was not served in full:\n${daemon.output}\n${server.lastOutput}`);
  }
  return result;
}
