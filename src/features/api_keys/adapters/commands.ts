import type { Cli } from "../../../adapters/cli/context.ts";
import { keysOf } from "../domain/api_key.ts";
import { keyView } from "./key_routes.ts";

export function addCommands({ listWithSessions }: Cli): void {
  listWithSessions((_, user) => {
    const keys = keysOf(user);
    return Promise.resolve(
      keys.length === 0
        ? { json: {}, lines: [] }
        : { json: { apiKeys: keys.map(keyView) }, lines: [`API keys: ${keys.map(({ name }) => name).join(", ")}`] },
    );
  });
}
