/** Takes in every temporary file of the run, the stores' too, so that one removal leaves nothing behind. */
export function scratchDirectory(): Disposable {
  const path = Deno.makeTempDirSync({ prefix: "baton-bench-" });
  // Under root, Postgres runs as another user and has to pass through.
  Deno.chmodSync(path, 0o711);
  Deno.env.set("TMPDIR", path);
  return { [Symbol.dispose]: () => Deno.removeSync(path, { recursive: true }) };
}

export function linesFile(lines: readonly string[]): string {
  const path = Deno.makeTempFileSync();
  appendLines(path, lines);
  return path;
}

export function appendLines(path: string, lines: readonly string[]): void {
  if (lines.length > 0) Deno.writeTextFileSync(path, `${lines.join("\n")}\n`, { append: true });
}

export function readLines(path: string): string[] {
  return Deno.readTextFileSync(path).split("\n").filter(Boolean);
}
