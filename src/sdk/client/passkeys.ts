// A browser's half of WebAuthn. Not its own JSON conversions, which Safari has only since 18.4.
import { BatonError } from "../../domain/errors.ts";

export interface PasskeyOptions {
  challenge: string;
  user?: { id: string };
  excludeCredentials?: { id: string }[];
  allowCredentials?: { id: string }[];
}

export interface Ceremony {
  /** Offers the passkeys in the list of a field with `autocomplete="username webauthn"`, and waits for a choice. */
  autofill?: boolean;
  signal?: AbortSignal;
}

type Answer = {
  id: string;
  type: string;
  response: Record<string, ArrayBuffer | null> & { getTransports?(): string[] };
};
type Credentials = Record<"create" | "get", (options: object) => Promise<Answer>>;

const PARTS = ["clientDataJSON", "attestationObject", "authenticatorData", "signature", "userHandle"];

/** Makes a passkey if the options name a user, and otherwise uses one. If the person cancels, it fails as the browser does. */
export async function askBrowser(options: PasskeyOptions, { autofill, signal }: Ceremony = {}): Promise<object> {
  const { credentials } = (globalThis as { navigator?: { credentials?: unknown } }).navigator ?? {};
  if (!credentials) {
    throw new BatonError("invalid_passkey", "Passkeys need a browser that has them, on https or localhost.");
  }
  const named = <Item extends { id: string }>(item: Item): object => ({ ...item, id: toBytes(item.id) });
  const publicKey = {
    ...options,
    challenge: toBytes(options.challenge),
    user: options.user && named(options.user),
    excludeCredentials: options.excludeCredentials?.map(named),
    allowCredentials: options.allowCredentials?.map(named),
  };
  const request = { publicKey, signal, ...autofill && { mediation: "conditional" } };
  const { id, type, response } = await (credentials as Credentials)[options.user ? "create" : "get"](request);
  const parts = PARTS.flatMap((name) => response[name] ? [[name, toText(response[name])]] : []);
  return { id, rawId: id, type, response: { ...Object.fromEntries(parts), transports: response.getTransports?.() } };
}

function toBytes(text: string): Uint8Array {
  return Uint8Array.from(atob(text.replaceAll("-", "+").replaceAll("_", "/")), (character) => character.charCodeAt(0));
}

function toText(bytes: ArrayBuffer): string {
  return btoa(String.fromCharCode(...new Uint8Array(bytes))).replaceAll("+", "-").replaceAll("/", "_").replaceAll(
    "=",
    "",
  );
}
