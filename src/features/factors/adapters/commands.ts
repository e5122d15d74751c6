import { CLI, type Cli } from "../../../adapters/cli/context.ts";
import { userView } from "../../../adapters/json/records.ts";
import { userNamed } from "../../../application/accounts/manage_users.ts";
import { NO_PASSWORD } from "../../../domain/accounts/user.ts";
import { resetFactors } from "../application/change_factors.ts";
import type { AuthenticatorPorts } from "../application/ports.ts";

export function addCommands({ user, run }: Cli<AuthenticatorPorts>): void {
  user.command("reset-factors <name>").description("remove a user's second factors, and end their sessions").action((
    name: string,
  ) =>
    run(async ({ ports }) => {
      const reset = await resetFactors(ports, await userNamed(ports, name), CLI);
      const advice = reset.passwordHash === NO_PASSWORD ? " They have no password, so give them a reset-link." : "";
      return {
        json: userView(reset),
        lines: [`${reset.username} has no second factor now, and is logged out.${advice}`],
      };
    })
  );
}
