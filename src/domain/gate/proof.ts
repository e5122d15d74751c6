/**
 * The values of RFC 8176 that Baton uses. A recovery code is `otp`; a passkey is `swk` if it can be synced. The RFC has
 * none for an outside provider or a mailed code, so those are `fed` and `mail`.
 */
export type Method = "pwd" | "otp" | "hwk" | "swk" | "fed" | "mail" | "mfa";

/** How and when a session's user proved who they are. */
export interface Proof {
  readonly methods: readonly Method[];
  readonly at: number;
  /** Of the ways in that it was given with; see `wayInId`. None for a password alone, nor before format 4. */
  readonly wayIds: readonly string[];
}

/** Without a time, it was given just now. */
export type NewProof = Pick<Proof, "methods"> & Partial<Proof>;

export const PASSWORD_ALONE: readonly Method[] = Object.freeze(["pwd"]);

export const NO_WAY_IDS: readonly string[] = Object.freeze([]);

export function isPasswordAlone(methods: readonly string[]): boolean {
  return methods.length === 1 && methods[0] === "pwd";
}
