import { hkdfSync } from "node:crypto";

/** The server secret, then the previous one if it is set. */
export type Secrets = readonly [current: string, ...previous: string[]];

/** One key for each secret. Stored data depends on `purpose`, so it never changes. */
export function deriveKeys(secrets: Secrets, purpose: "mac" | "seal" | "box"): Uint8Array<ArrayBuffer>[] {
  return secrets.map((secret) => new Uint8Array(hkdfSync("sha256", secret, "baton", `baton ${purpose} v1`, 32)));
}
