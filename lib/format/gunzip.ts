import { createGunzip } from "node:zlib";
import { fileChunks } from "./files.ts";

/** How a gzip stream ended, if not cleanly. */
export type GzipDamage = "truncated" | "checksum" | "corrupt";

/** Inflates pieces until they end or one fails. `node:zlib` takes two thirds of `DecompressionStream`'s time. */
async function* inflate(
  pieces: Iterable<Uint8Array>,
  chunkSize: number,
): AsyncGenerator<Uint8Array, { damage?: GzipDamage; goodBytes: number }> {
  const gunzip = createGunzip({ chunkSize });
  const ready: Uint8Array[] = [];
  let failure: Error | undefined;
  let closed = false, goodBytes = 0;
  let wake = () => {};
  gunzip.on("data", (chunk: Uint8Array) => ready.push(new Uint8Array(chunk.buffer, chunk.byteOffset, chunk.length)));
  gunzip.on("error", (error) => failure = error);
  gunzip.on("close", () => (closed = true, wake()));
  const step = (act: (done: () => void) => void) =>
    new Promise<void>((resolve) => closed ? resolve() : act(wake = resolve));
  try {
    for (const piece of pieces) {
      await step((done) => gunzip.write(piece, done));
      yield* ready.splice(0);
      if (gunzip.destroyed) break;
      goodBytes += piece.length;
    }
    await step(() => gunzip.end());
    yield* ready.splice(0);
  } finally {
    gunzip.destroy();
  }
  if (!failure) return { goodBytes };
  if (/unexpected end/.test(failure.message)) return { damage: "truncated", goodBytes };
  return { damage: /(data|length) check/.test(failure.message) ? "checksum" : "corrupt", goodBytes };
}

/**
 * Inflates the first `bytes` bytes of a file, through any number of gzip members. At damage it yields all that
 * decodes before it, and returns the kind.
 */
export async function* gunzipFile(
  path: string,
  bytes: number,
  chunkBytes: number,
): AsyncGenerator<Uint8Array, GzipDamage | undefined> {
  let delivered = 0, goodBytes = 0;
  let damage: GzipDamage | undefined;
  // zlib discards the output of a piece that fails, so damage is approached again in ever smaller pieces.
  for (const pieceBytes of [chunkBytes, 1024, 1]) {
    const pieces = function* (): Generator<Uint8Array> {
      yield* fileChunks(path, chunkBytes, 0, goodBytes);
      yield* fileChunks(path, pieceBytes, goodBytes, bytes);
    };
    const chunks = inflate(pieces(), 2 * chunkBytes);
    try {
      for (let at = 0;;) {
        const next = await chunks.next();
        if (next.done) {
          ({ damage, goodBytes } = next.value);
          break;
        }
        const fresh = next.value.subarray(Math.max(0, delivered - at));
        at += next.value.length;
        delivered += fresh.length;
        if (fresh.length) yield fresh;
      }
    } finally {
      await chunks.return({ goodBytes });
    }
    if (!damage || damage === "truncated") break;
  }
  return damage;
}
