const WIDTH = 30;
const REDRAW_MS = 100;
const CLEAR_LINE = "\r\x1b[K";

/** Shows how many bytes have been worked through, on standard error if that is a terminal. A pipe has no total. */
export class ProgressBar implements Disposable {
  readonly #totalBytes: number | undefined;
  readonly #isShown = Deno.stderr.isTerminal();
  #bytes = 0;
  #drawnAt = -Infinity;

  constructor(totalBytes: number | undefined) {
    this.#totalBytes = totalBytes;
  }

  advance(bytes: number): void {
    this.#bytes += bytes;
    if (performance.now() - this.#drawnAt < REDRAW_MS) return;
    this.#drawnAt = performance.now();
    if (!this.#totalBytes) return this.#draw(`${(this.#bytes / 1e6).toFixed(1)} MB`);
    const share = Math.min(1, this.#bytes / this.#totalBytes);
    this.#draw(`[${"#".repeat(share * WIDTH).padEnd(WIDTH, "-")}] ${Math.floor(share * 100)}%`);
  }

  [Symbol.dispose](): void {
    this.#draw("");
  }

  #draw(text: string): void {
    if (this.#isShown) Deno.stderr.writeSync(new TextEncoder().encode(CLEAR_LINE + text));
  }
}
