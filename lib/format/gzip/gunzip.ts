import { createGunzip } from "node:zlib";
import { readBytes } from "../files.ts";
import { type GzipFault, inflate, packed, skipping } from "./inflate.ts";
import { inflateSound } from "./quick.ts";

/** What was wrong with a gzip file: at least one fault. */
export type GzipDamage = readonly GzipFault[];

/** A member that was cut short is misread into the next one for far less than this. */
const OVERRUN_BYTES = 2 ** 19;

/** Where a gzip member seems to begin in `bytes`, from `from` on, or -1. */
export function memberAt(bytes: Uint8Array, from = 0): number {
  for (let at = from - 1; (at = bytes.indexOf(0x1f, at + 1)) >= 0;) {
    if (bytes[at + 1] === 0x8b && bytes[at + 2] === 8 && bytes[at + 3] < 32 && !(bytes[at + 8] & ~6)) return at;
  }
  return -1;
}

/**
 * Inflates the first `bytes` bytes of a file, through any number of gzip members. It yields all that can be
 * decoded, before and after any damage, and returns what was wrong. A chunk is valid until the next is asked for.
 */
export async function* gunzipFile(
  path: string,
  bytes: number,
  chunkBytes: number,
): AsyncGenerator<Uint8Array, GzipDamage | undefined> {
  let given = 0;
  if (!packed(path, bytes).padded) {
    const chunks = inflateSound(path, bytes, chunkBytes);
    try {
      let next;
      for (; !(next = chunks.next()).done; given += next.value.length) yield next.value;
      if (next.value) return undefined;
    } finally {
      chunks.return(false);
    }
  }
  // Both ways take the same pieces, so they stop at the same place before a fault.
  return yield* skipping(gunzipCarefully(path, bytes, chunkBytes), given, () => {});
}

/** What takes over at the first sign of trouble: it starts again, finds the cause, and goes on past it. */
export async function* gunzipCarefully(
  path: string,
  bytes: number,
  chunkBytes: number,
): AsyncGenerator<Uint8Array, GzipDamage | undefined> {
  const file = packed(path, bytes);
  let delivered = 0;
  // node:zlib takes two thirds of DecompressionStream's time.
  const chunks = inflate(createGunzip({ chunkSize: 2 * chunkBytes }), file, 0, chunkBytes);
  const { fault, used } = yield* skipping(chunks, 0, (chunk) => delivered += chunk.length);
  const here = { from: delivered, to: delivered };
  if (!fault && used >= file.end) return file.padded ? [{ kind: "padding", ...here }] : undefined;
  const from = Math.max(1, file.end - OVERRUN_BYTES);
  if (fault === "truncated" && memberAt(readBytes(path, from, file.end - from)) < 0) {
    return [{ kind: "truncated", ...here }];
  }
  const faults = yield* (await import("./salvage.ts")).salvage(file, delivered);
  return faults.length ? faults : undefined;
}
