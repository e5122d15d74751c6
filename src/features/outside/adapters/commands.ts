import { CLI, type Cli } from "../../../adapters/cli/context.ts";
import { userView } from "../../../adapters/json/records.ts";
import { userNamed } from "../../../application/accounts/manage_users.ts";
import { unlinkAccount } from "../application/link_accounts.ts";
import type { ProviderPorts } from "../application/ports.ts";

export function addCommands({ user, run }: Cli<ProviderPorts>): void {
  user.command("unlink <name> <provider>").description("unlink a user's account at an outside provider")
    .action((name: string, provider: string) =>
      run(async ({ ports }) => {
        const named = await userNamed(ports, name);
        await unlinkAccount(ports, { user: named, caller: CLI }, provider);
        return { json: userView(named), lines: [`${named.username} can no longer log in with ${provider}.`] };
      })
    );
}
