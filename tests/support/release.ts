import { Daemon, mustRun } from "./process.ts";
import { isolated, listening, ROOT, type Variables } from "./service.ts";

/** For the first release's one dependency that is not installed here. All it does there is make hashes take turns. */
const P_LIMIT = "export default () => Object.assign((work) => work(), { activeCount: 0, pendingCount: 0 });";

/** An earlier release, out of the git history. */
export async function unpackRelease(commit: string, folder: string) {
  await mustRun("git", ["archive", "-o", `${folder}/release.tar`, commit, "src", "tests", "package.json"], {
    cwd: ROOT,
  });
  await mustRun("tar", ["-xf", "release.tar"], { cwd: folder });
  Deno.symlinkSync(`${ROOT}/node_modules`, `${folder}/node_modules`);
  Deno.writeTextFileSync(`${folder}/p_limit.js`, P_LIMIT);
  Deno.writeTextFileSync(
    `${folder}/deno.json`,
    JSON.stringify({
      nodeModulesDir: "manual",
      compilerOptions: { jsx: "react-jsx", jsxImportSource: "hono/jsx" },
      imports: { "p-limit": "./p_limit.js" },
    }),
  );
}

export async function startRelease(commit: string, folder: string, variables: Variables) {
  await unpackRelease(commit, folder);
  const args = ["run", "-A", "--cached-only", "--no-lock", "src/main.ts"];
  return await listening(new Daemon(Deno.execPath(), args, isolated(variables, folder)));
}
