import type { Gunzip, InflateRaw } from "node:zlib";
import { fileChunks, zerosFrom } from "../files.ts";

/** Something wrong with a gzip file, and the unpacked bytes that it touches. */
export interface GzipFault {
  readonly kind: "truncated" | "checksum" | "corrupt" | "padding" | "junk";
  readonly from: number;
  readonly to: number;
}

/** The part of a file that is worth inflating. */
export interface Packed {
  readonly path: string;
  /** Where the file ends, or its padding begins. */
  readonly end: number;
  readonly padded: boolean;
}

/** How inflating ended. `used` counts the packed bytes that were taken without fault. */
export interface Ending {
  readonly fault?: "truncated" | "corrupt";
  readonly used: number;
}

/** A gzip trailer may end in a few zeros of its own. A longer run is padding. */
const OWN_ZEROS = 16;

/** Inflating waits for its reader beyond this, which only data that packs like a bomb reaches. */
const BACKLOG_BYTES = 2 ** 23;

/** The first `bytes` bytes of a file, less the zeros that tapes and power cuts leave at the end. */
export function packed(path: string, bytes: number): Packed {
  const end = zerosFrom(path, bytes);
  return bytes - end > OWN_ZEROS ? { path, end, padded: true } : { path, end: bytes, padded: false };
}

/**
 * Inflates from `start`, in pieces of `pieceBytes`, until the stream ends or fails. zlib discards the output of the
 * piece that fails, so pieces shrink to `fine.bytes` at `fine.from` when a fault is approached a second time.
 */
export async function* inflate(
  engine: Gunzip | InflateRaw,
  { path, end, padded }: Packed,
  start: number,
  pieceBytes: number,
  fine = { from: end, bytes: pieceBytes },
): AsyncGenerator<Uint8Array, Ending> {
  const ready: Uint8Array[] = [];
  let failure: Error | undefined;
  let backlog = 0, fed = 0, closed = false;
  let wake = () => {};
  engine.on("data", (chunk: Uint8Array) => {
    ready.push(new Uint8Array(chunk.buffer, chunk.byteOffset, chunk.length));
    if ((backlog += chunk.length) > BACKLOG_BYTES) engine.pause(), wake();
  });
  engine.on("error", (error) => failure = error);
  engine.on("close", () => (closed = true, wake()));
  async function* run(act: (done: () => void) => void): AsyncGenerator<Uint8Array> {
    let done = false;
    if (!closed) act(() => (done = true, wake()));
    for (;;) {
      backlog = 0;
      if (ready.length) yield* ready.splice(0);
      else if (engine.isPaused() && !closed) engine.resume(), await new Promise((resolve) => setTimeout(resolve));
      else if (done || closed) return;
      else await new Promise<void>((resolve) => wake = resolve);
    }
  }
  function* pieces(): Generator<Uint8Array> {
    yield* fileChunks(path, pieceBytes, start, fine.from);
    yield* fileChunks(path, fine.bytes, fine.from, end);
  }
  try {
    for (const piece of pieces()) {
      yield* run((done) => engine.write(piece, done));
      if (failure || engine.errored) return { fault: "corrupt", used: fed };
      if (engine.bytesWritten < (fed += piece.length)) return { used: engine.bytesWritten };
    }
    // Zeros after a cut would decode as samples, so their output counts only if it completes the stream.
    const last = await Array.fromAsync(run(() => padded ? engine.end(new Uint8Array(OWN_ZEROS)) : engine.end()));
    if (!failure || !padded) yield* last;
    return failure ? { fault: "truncated", used: fed } : { used: engine.bytesWritten };
  } finally {
    engine.destroy();
  }
}

/** Passes chunks on without their first `skip` bytes, and shows each whole one to `see`. */
export async function* skipping<End>(
  chunks: AsyncGenerator<Uint8Array, End>,
  skip: number,
  see: (chunk: Uint8Array) => void,
): AsyncGenerator<Uint8Array, End> {
  try {
    for (;;) {
      const { done, value } = await chunks.next();
      if (done) return value;
      see(value);
      if (skip < value.length) yield value.subarray(Math.max(0, skip));
      skip -= value.length;
    }
  } finally {
    await chunks.return(undefined as End);
  }
}
