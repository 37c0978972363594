// Inflating on one thread for a reader on another.

import { CHUNK_BYTES, type RdatFile, unpacked } from "../../format/archive/reader.ts";
import type { GzipDamage } from "../../format/gzip/gunzip.ts";

/** How many chunks a thread may unpack ahead of its reader. */
export const CHUNKS_AHEAD = 9;

/** A piece of noise fits in one. */
const SLOT_BYTES = 2 * CHUNK_BYTES;

/** A file's chunks in memory that another thread can read, which must not lag by more than `CHUNKS_AHEAD`. */
export async function* sharedChunks(file: RdatFile): AsyncGenerator<Uint8Array, GzipDamage | undefined> {
  // One more is being read while the others are ahead.
  const slots = CHUNKS_AHEAD + 1, ring = new Uint8Array(new SharedArrayBuffer(slots * SLOT_BYTES));
  const chunks = unpacked(file);
  try {
    for (let count = 0;;) {
      const { done, value } = await chunks.next();
      if (done) return value;
      for (let from = 0; from < value.length; from += SLOT_BYTES) {
        const part = value.subarray(from, from + SLOT_BYTES), at = count++ % slots * SLOT_BYTES;
        ring.set(part, at);
        yield ring.subarray(at, at + part.length);
      }
    }
  } finally {
    await chunks.return(undefined);
  }
}
