import { moveTo } from "./harness/cores.ts";
import { catchInterrupts, interrupted } from "./harness/interrupt.ts";
import { checkMachine, describeMachine } from "./harness/machine.ts";
import { formatReport, type Report, type Verdict } from "./harness/report.ts";
import { scratchDirectory } from "./harness/scratch.ts";
import { CONNECTIONS } from "./harness/wrk.ts";
import { type Options, parseOptions } from "./options.ts";
import { bound } from "./scenarios/bound.ts";
import { codeFlow } from "./scenarios/code_flow.ts";
import { coldStart } from "./scenarios/cold_start.ts";
import { compare } from "./scenarios/compare.ts";
import { firstSeen } from "./scenarios/first_seen.ts";
import { flood } from "./scenarios/flood.ts";
import { login } from "./scenarios/login.ts";
import { manyTokens } from "./scenarios/many_tokens.ts";
import { me } from "./scenarios/me.ts";
import { revocations } from "./scenarios/revocations.ts";
import { rotation } from "./scenarios/rotation.ts";
import { scale } from "./scenarios/scale.ts";
import { soak } from "./scenarios/soak.ts";
import { start } from "./scenarios/start.ts";
import { storeReads } from "./scenarios/store_reads.ts";
import { organizations } from "./scenarios/organizations.ts";
import { userList } from "./scenarios/user_list.ts";

const SCENARIOS: Record<string, (options: Options) => Promise<Report>> = {
  "rotation": rotation,
  "me": me,
  "compare": compare,
  "first-seen": firstSeen,
  "many-tokens": manyTokens,
  "code-flow": codeFlow,
  "bound": bound,
  "store-reads": storeReads,
  "login": login,
  "flood": flood,
  "scale-redis": (options) => scale("redis", options),
  "scale-postgres": (options) => scale("postgres", options),
  "scale-sqlite": (options) => scale("sqlite", options),
  "revocations": revocations,
  "user-list": userList,
  "organizations": organizations,
  "start": start,
  "cold-start": coldStart,
  "soak": soak,
};

/** Markdown goes to standard output and progress to standard error. A missed target is a result, not a failure. */
async function main(): Promise<number> {
  const { chosen, options } = parseOptions(Deno.args, Object.keys(SCENARIOS));
  checkMachine();
  catchInterrupts();
  using _scratch = scratchDirectory();
  console.log(`# Benchmark\n\n${await describeMachine()}\n`);
  console.log(
    `Unless stated: ${CONNECTIONS} connections, a warm-up, then the median of ${options.rounds} alternating rounds ` +
      `of ${options.seconds} s. Memory is resident, and 1 MB is 1,000,000 bytes.\n`,
  );
  await moveTo("load");

  const verdicts: Verdict[] = [];
  const failed: string[] = [];
  for (const name of chosen) {
    console.error(`${name} (at ${Math.round(performance.now() / 1000)} s)`);
    try {
      const report = await SCENARIOS[name](options);
      verdicts.push(...report.verdicts);
      console.log(`${formatReport(report)}\n`);
    } catch (error) {
      if (interrupted.aborted) return 130;
      failed.push(name);
      console.error(error);
      console.log(`## ${name}\n\n**Failed**, so it has no figures.\n`);
    }
  }
  const met = verdicts.filter((verdict) => verdict.met).length;
  const failures = failed.length > 0 ? ` Failed: ${failed.join(", ")}.` : "";
  console.log(`${met} of ${verdicts.length} targets met, in ${Math.round(performance.now() / 1000)} s.${failures}`);
  return failed.length > 0 ? 1 : 0;
}

if (import.meta.main) Deno.exit(await main());
