import { mustRun } from "../../tests/support/process.ts";

let chosen: { server: string; load: string } | undefined;

/** The first two that this process may use, so `taskset -c 2,4 deno task bench` picks others. */
export function cores(): { server: string; load: string } {
  if (chosen) return chosen;
  const list = /Cpus_allowed_list:\s*(\S+)/.exec(Deno.readTextFileSync("/proc/self/status"))![1];
  const [server, load] = list.split(",").flatMap((range) => {
    const [first, last = first] = range.split("-").map(Number);
    return last > first ? [first, first + 1] : [first];
  });
  if (load === undefined) throw new Error("The benchmark needs two cores.");
  return chosen = { server: String(server), load: String(load) };
}

/** wrk and the stores inherit the core of this process. */
export async function moveTo(core: "server" | "load"): Promise<void> {
  // Threads come and go, and taskset fails if one ends under its hands.
  const pin = (): Promise<string> => mustRun("taskset", ["-a", "-p", "-c", cores()[core], String(Deno.pid)]);
  await pin().catch(pin).catch(pin);
}

/** For preparation between measurements, which then has a core apart from the stores. It must start no process. */
export async function onServerCore<Result>(work: () => Promise<Result>): Promise<Result> {
  await moveTo("server");
  try {
    return await work();
  } finally {
    await moveTo("load");
  }
}
