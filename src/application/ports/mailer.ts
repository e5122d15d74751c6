import type { Letter } from "../../domain/mail/letter.ts";

export interface Mailer {
  /** Fails with `Undeliverable` if the server refuses this mail for good. No error holds the link. */
  send(letter: Letter): Promise<void>;
}
