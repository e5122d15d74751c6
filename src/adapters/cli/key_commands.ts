import type { Command } from "commander";
import { keySetOf, keySets } from "../../application/keys/key_sets.ts";
import { listKeys, resetKeys, revokeKey, rotateKey } from "../../application/keys/manage_keys.ts";
import type { Ports } from "../../application/ports/ports.ts";
import { isoTime } from "../json/records.ts";
import { CLI, type Run } from "./context.ts";
import { type Output, shortTime, table } from "./output.ts";

export function addKeyCommands(key: Command, run: Run): void {
  key.command("list").description("list the signing keys").action(() => run(({ ports }) => keyTable(ports)));

  key.command("rotate").description("publish a new key, which signs after BATON_KEY_PUBLISH_DELAY; logs no one out")
    .action(() =>
      run(async ({ ports }) => {
        for (const set of await keySets(ports)) await rotateKey(set, CLI);
        return keyTable(ports);
      }, { createsStore: true })
    );

  key.command("revoke <kid>").description("stop trusting a leaked key now; clients recover by refreshing")
    .action((keyId: string) =>
      run(async ({ ports }) => {
        await revokeKey(await keySetOf(ports, keyId), keyId, CLI);
        return keyTable(ports);
      })
    );

  key.command("reset").description("after a lost or leaked secret: revoke every key, and make one under BATON_SECRET")
    .action(() =>
      run(async ({ ports }) => {
        for (const set of await keySets(ports)) await resetKeys(set, CLI);
        return keyTable(ports);
      }, { createsStore: true })
    );
}

async function keyTable(ports: Ports): Promise<Output> {
  const sets = await keySets(ports);
  const keys = (await Promise.all(sets.map(listKeys))).flatMap((set, index) =>
    set.map(({ id, algorithm, state, createdAt, activatesAt }) => ({
      kid: id,
      algorithm,
      state,
      createdAt: isoTime(createdAt),
      activatesAt: isoTime(activatesAt),
      signs: sets[index].signs,
    }))
  );
  const rows = keys.map((
    key,
  ) => [key.kid, key.algorithm, key.state, shortTime(key.createdAt), shortTime(key.activatesAt), key.signs]);
  return { json: { keys }, lines: table(["KID", "ALGORITHM", "STATE", "CREATED", "SIGNS FROM", "SIGNS"], rows) };
}
