import type { Client } from "../domain/client.ts";

/** Who was logged in to which app, in which browser. */
export interface AppLogin {
  clientId: string;
  userId: string;
  browserId: string;
}

/** The tokens that are addressed to an app itself. Every method fails with `unavailable` if the keys cannot be read. */
export interface IdTokens {
  /** Adds `iss`, `aud`, `iat` and `exp`. */
  sign(type: "JWT" | "logout+jwt", client: Client, claims: object): Promise<string>;
  /** What an ID token of ours says, however old it is. Null for any other text. */
  readHint(token: string): Promise<AppLogin | null>;
}
