import type { Needs } from "../../../../application/ports/ports.ts";
import { emailKey } from "../../../../domain/accounts/email.ts";
import { isFromBrowser } from "../../plumbing/browser.ts";
import type { Services } from "../../routing/services.ts";
import { Flash } from "./flash.ts";

/** What a browser keeps of a signup by address, so that its link can tell that it is opened by whoever made it. */
export class SignupMarks {
  readonly #flash: Flash<string>;
  readonly #ports: Needs<"crypto">;

  constructor(services: Services) {
    this.#flash = new Flash(services);
    this.#ports = services.ports;
  }

  async around(request: Request, email: string, work: (mark: string) => Promise<Response>): Promise<Response> {
    const value = this.#flash.read(request, keyOf(email)) ?? this.#ports.crypto.randomId();
    const response = await work(value);
    return keepsMarks(request) ? this.#flash.keep(request, response, { key: keyOf(email), value }) : response;
  }

  /** Undefined for a program. */
  browserOf(request: Request): { markFor(email: string): string | undefined } | undefined {
    return keepsMarks(request) ? { markFor: (email) => this.#flash.read(request, keyOf(email)) } : undefined;
  }
}

function keyOf(email: string): string {
  return `signup ${emailKey(email)}`;
}

/** Over plain http, only `Origin` tells a page's script from a program. */
function keepsMarks(request: Request): boolean {
  return isFromBrowser(request) || request.headers.has("Origin");
}
