import type { Principal } from "../../domain/sessions/access_token.ts";

declare global {
  /**
   * An application adds its claims here once, and every part of the package then has their type:
   * `declare global { interface BatonClaims { tenant: string } }`
   */
  // deno-lint-ignore no-empty-interface
  interface BatonClaims {}
}

/** What an admin has put into a user's tokens. */
export type UserClaims = keyof BatonClaims extends never ? Readonly<Record<string, unknown>> : Readonly<BatonClaims>;

/** Who a request comes from, as its access token says. */
export interface BatonUser extends Omit<Principal, "claims"> {
  readonly claims?: UserClaims;
}

/** Nothing checks that the stored claims fit the type that an application has declared. */
export function asUser(principal: Principal): BatonUser {
  return principal as unknown as BatonUser;
}
