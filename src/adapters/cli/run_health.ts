import { get } from "node:http";
import { BatonError } from "../../domain/errors.ts";
import type { Settings } from "../settings/settings.ts";
import type { Output } from "./output.ts";

/** Longer than a store has to answer, so that the server's own verdict arrives. */
const TIMEOUT_MS = 5000;
const LOOPBACK_OF: Record<string, string> = { "0.0.0.0": "127.0.0.1", "::": "::1" };

/** Asks the server that these settings describe, on this machine, whether it is ready. */
export async function runHealth({ host, port }: Pick<Settings, "host" | "port">): Promise<Output> {
  if (port === 0) throw new Error("PORT is 0, so the server's port is not known. Set PORT to the one in its log.");
  const address = LOOPBACK_OF[host] ?? host;
  const url = `http://${address.includes(":") ? `[${address}]` : address}:${port}/readyz`;
  const status = await statusOf(url).catch((cause: unknown) => {
    throw new BatonError("unavailable", `No answer from ${url}. Check that Baton runs, and PORT.`, { cause });
  });
  if (status !== 200) {
    throw new BatonError("unavailable", `Not ready: ${url} answered ${status}. See the server's log.`);
  }
  return { json: { status: "ready", url }, lines: [`Ready: ${url}`] };
}

/** Not through `fetch`, which would ask HTTP_PROXY for a loopback address. */
function statusOf(url: string): Promise<number | undefined> {
  return new Promise((resolve, reject) => {
    get(url, { agent: false, signal: AbortSignal.timeout(TIMEOUT_MS) }, (response) => {
      resolve(response.resume().statusCode);
    }).on("error", reject);
  });
}
