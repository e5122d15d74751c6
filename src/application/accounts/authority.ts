import type { User } from "../../domain/accounts/user.ts";
import type { AdminCaller, Caller } from "../../domain/caller.ts";
import type { NewProof } from "../../domain/gate/proof.ts";
import type { Enrolment } from "../ports/answers.ts";

declare const PROVED: unique symbol;

/** That the user has just shown who they are. Only `demandFreshProof` makes one. */
export interface FreshProof extends Enrolment {
  readonly [PROVED]: true;
  proof: NewProof;
  browserId: string;
  caller: Caller;
}

/** What a sensitive change of `user` takes if an admin may make it too. */
export type Authority = FreshProof | { user: User; caller: AdminCaller; by?: undefined; browserId?: undefined };
