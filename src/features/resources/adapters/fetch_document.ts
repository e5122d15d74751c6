import { Buffer } from "node:buffer";
import { lookup } from "node:dns/promises";
import type { IncomingMessage } from "node:http";
import { get } from "node:https";
import ipaddr from "ipaddr.js";
import { withDeadline } from "../../../adapters/time/deadline.ts";
import { OAuthError } from "../../../domain/oauth_error.ts";
import { badDocument } from "../domain/guest.ts";

const TIMEOUT_MS = 5000;
const MAX_BYTES = 5 * 1024;

/** RFC 6890. A Baton that is itself on loopback may reach that. */
export function mayReach(address: string, { isLocal }: { isLocal: boolean }): boolean {
  const range = ipaddr.process(address).range();
  return range === "unicast" || (isLocal && range === "loopback");
}

/** It connects to the very address that it has checked, and follows no redirect. */
export async function fetchDocument(url: URL, terms: { isLocal: boolean }): Promise<unknown> {
  const signal = AbortSignal.timeout(TIMEOUT_MS);
  try {
    const addresses = await withDeadline(lookup(url.hostname, { all: true }), TIMEOUT_MS);
    if (!addresses.every(({ address }) => mayReach(address, terms))) {
      throw badDocument("is at an address that is not public");
    }
    const response = await new Promise<IncomingMessage>((resolve, reject) =>
      get(url, {
        signal,
        agent: false,
        headers: { Accept: "application/json", "User-Agent": "Baton" },
        lookup: (_, { all }, done) =>
          all ? done(null, addresses) : done(null, addresses[0].address, addresses[0].family),
      }, resolve).on("error", reject)
    );
    return JSON.parse(await bodyOf(response).finally(() => response.destroy()));
  } catch (error) {
    if (error instanceof OAuthError) throw error;
    const code = signal.aborted ? "no answer in time" : (error as { code?: string }).code ?? "no connection";
    throw badDocument(error instanceof SyntaxError ? "is not JSON" : `could not be fetched (${code})`);
  }
}

async function bodyOf(response: IncomingMessage): Promise<string> {
  if (response.statusCode !== 200) throw badDocument(`answered ${response.statusCode}`);
  let body = Buffer.alloc(0);
  for await (const chunk of response) {
    body = Buffer.concat([body, chunk]);
    if (body.length > MAX_BYTES) throw badDocument("is larger than 5 KB");
  }
  return new TextDecoder().decode(body);
}
