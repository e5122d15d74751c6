import type { Context } from "hono";
import type { Needs } from "../../../../application/ports/ports.ts";
import type { Services } from "../../routing/services.ts";
import { Flash } from "./flash.ts";
import { FORM_ID, isOthersForm } from "./form_id.ts";
import type { Fields } from "./posted_fields.ts";

const SECRET_FIELD = /password|code|token|ticket|credential$/i;

/** What was typed into a form that had to wait for a login, but for its secrets. */
export class Drafts {
  readonly #ports: Needs<"crypto">;
  readonly #flash: Flash<Fields>;

  constructor(services: Services) {
    this.#ports = services.ports;
    this.#flash = new Flash(services);
  }

  keep(c: Context, response: Response, fields: Fields): Response {
    const typed = Object.entries(fields).filter(([name]) => !SECRET_FIELD.test(name));
    return this.#flash.keep(c.req.raw, response, { key: keyOf(c), value: Object.fromEntries(typed) });
  }

  /** Only for the request that comes back from the login. */
  read(c: Context): Fields | undefined {
    return c.req.query("notice") === "resume" ? this.#flash.read(c.req.raw, keyOf(c)) : undefined;
  }

  /** Whether someone else has logged in than the user whose form it was. */
  isOthers(c: Context, userId: string): boolean {
    return isOthersForm(this.#ports, this.read(c)?.[FORM_ID], userId);
  }

  forget(c: Context, response: Response): Response {
    return this.#flash.forget(c.req.raw, response, keyOf(c));
  }
}

function keyOf(c: Context): string {
  return `draft ${c.req.path}`;
}
