const CHUNK_BYTES = 64 * 1024;

export interface InputFile extends Disposable {
  /** Unknown for a pipe. */
  size: number | undefined;
  /** Fails as soon as the signal aborts, even while a pipe is silent. */
  chunks(signal: AbortSignal, onRead: (bytes: number) => void): AsyncIterable<Uint8Array>;
}

/** `-` is standard input. */
export async function openInput(path: string): Promise<InputFile> {
  const file = path === "-" ? undefined : await Deno.open(path).catch((error: unknown) => {
    if (error instanceof Deno.errors.NotFound) throw new Error(`There is no file ${path}.`);
    throw new Error(`${path} cannot be read.`, { cause: error });
  });
  const info = await file?.stat();
  if (info?.isDirectory) {
    file?.close();
    throw new Error(`${path} is a directory. Name the file of users.`);
  }
  return {
    size: info?.isFile ? info.size : undefined,
    async *chunks(signal, onRead) {
      while (true) {
        const buffer = new Uint8Array(CHUNK_BYTES);
        const length = await unlessAborted(signal, () => (file ?? Deno.stdin).read(buffer));
        if (length === null) return;
        onRead(length);
        yield buffer.subarray(0, length);
      }
    },
    [Symbol.dispose]: () => file?.close(),
  };
}

function unlessAborted<Result>(signal: AbortSignal, work: () => Promise<Result>): Promise<Result> {
  return new Promise((resolve, reject) => {
    signal.throwIfAborted();
    const abort = (): void => reject(signal.reason);
    signal.addEventListener("abort", abort);
    work().then(resolve, reject).finally(() => signal.removeEventListener("abort", abort));
  });
}
