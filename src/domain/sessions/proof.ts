import { formatLineage, type Lineage } from "./lineage.ts";

/**
 * The values of RFC 8176 that Baton uses. A recovery code is `otp`; a passkey is `swk` if it can be synced. The RFC has
 * none for an outside provider, so that is `fed`.
 */
export type Method = "pwd" | "otp" | "hwk" | "swk" | "fed" | "mfa";

/** How and when a session's user proved who they are. */
export interface Proof {
  readonly methods: readonly Method[];
  readonly at: number;
}

/** Without a time, it was given just now. */
export type NewProof = Pick<Proof, "methods"> & Partial<Proof>;

export const PASSWORD_ALONE: readonly Method[] = Object.freeze(["pwd"]);

export function isPasswordAlone(methods: readonly string[]): boolean {
  return methods.length === 1 && methods[0] === "pwd";
}

/**
 * A session's proof is written into its salt. Every release keeps the salt through a rotation, the refresh token's MAC
 * covers it, and the usual login, by password just now, takes no room.
 */
export function saltWith(
  random: string,
  proof: NewProof,
  { createdAt, lineage }: { createdAt: number; lineage?: Lineage },
): string {
  const { methods, at = createdAt } = proof;
  if (isPasswordAlone(methods) && at === createdAt && !lineage) return random;
  return [random, methods.join("+"), createdAt - at, ...lineage ? [formatLineage(lineage)] : []].join(".");
}

export function proofOf({ salt, createdAt }: { salt: string; createdAt: number }): Proof {
  if (!salt.includes(".")) return { methods: PASSWORD_ALONE, at: createdAt };
  const [, methods, ageMs] = salt.split(".");
  return { methods: methods.split("+") as Method[], at: createdAt - Number(ageMs) };
}
