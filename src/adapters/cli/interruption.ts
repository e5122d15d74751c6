const SIGNALS: Deno.Signal[] = ["SIGINT", "SIGTERM"];

/** The first Ctrl-C aborts with `message`, so that the work can clean up. A second one ends the process. */
export function interruption(message: string): Disposable & { signal: AbortSignal } {
  const controller = new AbortController();
  function abort(): void {
    if (controller.signal.aborted) Deno.exit(130);
    controller.abort(new Error(message));
  }
  for (const name of SIGNALS) Deno.addSignalListener(name, abort);
  return {
    signal: controller.signal,
    [Symbol.dispose]: () => SIGNALS.forEach((name) => Deno.removeSignalListener(name, abort)),
  };
}
