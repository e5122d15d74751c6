import { cpSync, existsSync } from "node:fs";
import { mustRun } from "./process.ts";
import { ROOT } from "./service.ts";

export const QUICKLY = ["--prefer-offline", "--no-audit", "--no-fund"];

/** A repository with the files that a commit of the working tree would have. */
export async function cleanClone(path: string) {
  const files = await mustRun("git", ["ls-files", "-z", "--cached", "--others", "--exclude-standard"], { cwd: ROOT });
  for (const file of files.split("\0")) if (file && existsSync(ROOT + file)) cpSync(ROOT + file, `${path}/${file}`);
  for (
    const command of [
      "init -q",
      "add -A",
      "-c user.name=test -c user.email=test@example.com -c commit.gpgsign=false commit -qm test",
    ]
  ) {
    await mustRun("git", command.split(" "), { cwd: path });
  }
}

/** Packs a clone with the checkout's own dependencies, and gives the tarballs' paths. */
export async function pack(clone: string) {
  Deno.symlinkSync(`${ROOT}node_modules`, `${clone}/node_modules`);
  const args = ["run", "-A", "--node-modules-dir=manual", "bin/pack.ts", `${clone}/packed`];
  const [server, sdk] = (await mustRun(Deno.execPath(), args, { cwd: clone })).trim().split("\n");
  return { server, sdk };
}
