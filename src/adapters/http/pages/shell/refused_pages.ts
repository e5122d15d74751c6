import type { Context } from "hono";
import { count, limitBy } from "../../../../application/accounts/throttle.ts";
import { issueTicket, readTicket } from "../../../../application/tickets/tickets.ts";
import { type Caller, networkOf } from "../../../../domain/caller.ts";
import { withParameters } from "../../../../domain/url.ts";
import type { Services } from "../../routing/services.ts";
import { Flash } from "./flash.ts";
import { redirect } from "./html.ts";
import type { Visit } from "./visit.ts";

const KEPT_MS = 5 * 60_000;
const MAX_LENGTH = 32_000;
/** Anyone can have a form refused. */
const PAGES_PER_NETWORK = 60;

type Kept = { status: number; headers: [string, string][]; text: string };

/**
 * A page that answers a form cannot be gone back to without sending the form again. The script mends that in the history;
 * for a browser without scripts, the page is kept here and reached by a redirect.
 */
export class RefusedPages {
  readonly #services: Services;
  readonly #flash: Flash<string>;

  constructor(services: Services) {
    this.#services = services;
    this.#flash = new Flash(services);
  }

  /** Gives the page itself if it cannot be kept. */
  async redirectTo(
    c: Context,
    page: Response,
    { caller, userId }: { caller: Caller; userId: string | undefined },
  ): Promise<Response> {
    const { ports } = this.#services;
    const kept: Kept = { status: page.status, headers: [...page.headers], text: await page.clone().text() };
    const url = /<body[^>]* data-url="([^"]*)"/.exec(kept.text)?.[1].replaceAll("&amp;", "&");
    if (!url || kept.text.length > MAX_LENGTH) return page;
    try {
      await count(ports, limitBy(networkOf(caller.address), "refused page", PAGES_PER_NETWORK));
      const payload = ports.crypto.seal(JSON.stringify(kept));
      const value = await issueTicket(ports, { purpose: "page", lifetimeMs: KEPT_MS, payload });
      const response = redirect(withParameters(url, { refused: "true" }));
      return this.#flash.keep(c.req.raw, response, { key: keyOf(url, userId), value });
    } catch {
      return page;
    }
  }

  async find(c: Context, { here }: Visit, userId: string | undefined): Promise<Response | undefined> {
    const { ports } = this.#services;
    const token = c.req.query("refused") && this.#flash.read(c.req.raw, keyOf(here, userId));
    const ticket = token ? await readTicket<string>(ports, token, ["page"]) : null;
    const kept: Kept | null = ticket && JSON.parse(ports.crypto.unseal(ticket.payload) ?? "null");
    return kept ? new Response(kept.text, kept) : undefined;
  }
}

function keyOf(url: string, userId = ""): string {
  return `refused ${userId} ${url.split("?")[0]}`;
}
