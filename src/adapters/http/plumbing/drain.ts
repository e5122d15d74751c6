import { unavailable } from "../../../domain/errors.ts";
import { refusalReply } from "./refusal_page.ts";

/** Deno's `shutdown` waits for replies, but cuts off a body that is still arriving. This waits for those first. */
export class Drain {
  #open = 0;
  #onEmpty: (() => void) | undefined;

  around(request: Request, respond: () => Response | Promise<Response>): Response | Promise<Response> {
    if (this.#onEmpty) return turnAway(request);
    if (request.method === "GET") return respond();
    this.#open++;
    return Promise.resolve(respond()).finally(() => {
      if (--this.#open === 0) this.#onEmpty?.();
    });
  }

  /** From now on new requests get 503. */
  finish(): Promise<void> {
    return new Promise((resolve) => {
      this.#onEmpty = resolve;
      if (this.#open === 0) resolve();
    });
  }
}

function turnAway(request: Request): Response {
  const response = refusalReply(unavailable("This instance"), request);
  response.headers.set("Connection", "close");
  return response;
}
