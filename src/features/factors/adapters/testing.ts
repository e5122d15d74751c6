import type { FakeClock } from "../../../adapters/memory/fake_clock.ts";
import { userNamed } from "../../../application/accounts/manage_users.ts";
import { operator } from "../../../domain/caller.ts";
import type { FactorPorts } from "../application/change_factors.ts";
import { addTotp } from "../application/totp.ts";
import { codeAt, STEP_MS } from "./otp.ts";

/** `TestBaton.addTotp`. */
export async function addTestTotp(
  ports: FactorPorts,
  clock: FakeClock,
  username: string,
): Promise<{ code(): Promise<string>; recoveryCodes: string[] }> {
  const secret = await ports.otp.newSecret();
  const app = { secret, lastStep: Math.floor(clock.now() / STEP_MS), caller: operator("app") };
  const { recoveryCodes = [] } = await addTotp(ports, await userNamed(ports, username), app);
  return {
    recoveryCodes,
    code() {
      clock.advance(STEP_MS);
      return codeAt(secret, clock.now());
    },
  };
}
