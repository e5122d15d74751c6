import { usernameTaken } from "../../domain/accounts/user.ts";
import { usernameKey } from "../../domain/accounts/username.ts";
import type { Caller } from "../../domain/caller.ts";
import { BatonError } from "../../domain/errors.ts";
import { isWaiting } from "../../domain/gate/gate.ts";
import type { Needs } from "../ports/ports.ts";
import type { Signup } from "./create_user.ts";
import { demandAllowedAddress, demandTerms } from "./signup_rules.ts";
import { countSignup, type ThrottlePorts } from "./throttle.ts";
import { vetPassword, type VetPorts } from "./vet_password.ts";
import { vetProfile } from "./vet_profile.ts";

/** Every refusal that a signup with these fields would meet, and not only the first. */
export async function signupFaults(
  ports: VetPorts & ThrottlePorts & Needs<"users">,
  { username, password, email, acceptTerms, caller }: Signup,
): Promise<BatonError[]> {
  const checks = [
    () => ports.policy.loginBy === "username" && vetProfile({ username }) && demandFreeName(ports, username, caller),
    () => vetProfile({ email }).email && demandAllowedAddress(ports, email!),
    () => demandTerms(ports, acceptTerms),
    () => vetPassword(ports, password, { username, field: "password" }),
  ];
  const results = await Promise.allSettled(checks.map(async (check) => await check()));
  return results.map((result) => result.status === "rejected" && result.reason)
    .filter((error) => error instanceof BatonError && error.code !== "unavailable" && error.code !== "rate_limited");
}

/** To learn that a name is taken counts as a signup, as it does in one. */
async function demandFreeName(ports: ThrottlePorts & Needs<"users">, username: string, caller: Caller): Promise<void> {
  const holder = await ports.users.findByKey(usernameKey(username));
  // Signing up again is how an account that waits for its link is corrected.
  if (!holder || isWaiting(holder, ports.policy)) return;
  await countSignup(ports, caller);
  throw usernameTaken();
}
