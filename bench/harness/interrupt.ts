import { setTimeout as sleep } from "node:timers/promises";

const controller = new AbortController();

/** Every long wait heeds this, so that Ctrl-C unwinds like any failure and each server is stopped by its owner. */
export const interrupted: AbortSignal = controller.signal;

export function catchInterrupts(): void {
  for (const signal of ["SIGINT", "SIGTERM", "SIGHUP"] as const) {
    Deno.addSignalListener(signal, () => controller.abort(new Error(`stopped by ${signal}`)));
  }
}

export function pause(ms: number): Promise<void> {
  return sleep(ms, undefined, { signal: interrupted });
}
