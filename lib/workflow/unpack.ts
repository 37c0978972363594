// The runner's way to the bytes of an archive. Fresh memory costs more than inflating does, so buffers are used again:
// a chunk from here is valid only until the next one is asked for.

import { constants, createGunzip, gzipSync } from "node:zlib";
import { fileError } from "../format/files.ts";
import type { GzipDamage } from "../format/gunzip.ts";
import { packed, skipping } from "../format/inflate.ts";
import { type RdatFile, unpacked } from "../format/rdat_reader.ts";

/** The same pieces as the careful reader takes, so that both stop at the same place before a fault. */
const PIECE_BYTES = 2 ** 19;

/** Noise packs by a factor of 1 to 4. What packs by more than this is left to the careful reader. */
const MOST_RATIO = 8;

const LAST_WORDS = "The file ended where a member did.";

/** What lies under a zlib stream. It is the only way to give zlib an output buffer, and is not documented. */
interface Engine {
  _handle?: {
    writeSync?(
      flush: number,
      from: Uint8Array,
      at: number,
      n: number,
      to: Uint8Array,
      toAt: number,
      room: number,
    ): void;
  };
  /** After a write: the room that is left for output, and the input that was not taken. */
  _writeState?: Uint32Array;
}

/** Inflates a file for as long as all is well. It returns whether that was to its end, checksums included. */
export function* inflateSound({ path, bytes }: RdatFile): Generator<Uint8Array, boolean> {
  const stream = createGunzip().on("error", () => {});
  const input = new Uint8Array(Math.min(PIECE_BYTES, bytes)), output = new Uint8Array(MOST_RATIO * input.length);
  function inflate(piece: Uint8Array): Uint8Array | undefined {
    const { _handle: handle, _writeState: state } = stream as Engine;
    if (!handle?.writeSync || !state) return undefined;
    try {
      handle.writeSync(constants.Z_NO_FLUSH, piece, 0, piece.length, output, 0, output.length);
    } catch {
      return undefined;
    }
    const [room, untaken] = state;
    return stream.errored || stream.destroyed || untaken || !room
      ? undefined
      : output.subarray(0, output.length - room);
  }
  try {
    using file = Deno.openSync(path);
    for (let at = 0; at < bytes; at += PIECE_BYTES) {
      const piece = input.subarray(0, bytes - at);
      const chunk = file.readSync(piece) === piece.length && inflate(piece);
      if (!chunk) return false;
      if (chunk.length) yield chunk;
    }
    // The engine does not say whether the last member was whole. If it was, one more inflates as it should.
    return new TextDecoder().decode(inflate(gzipSync(LAST_WORDS))) === LAST_WORDS;
  } catch (error) {
    throw fileError("read", path, error);
  } finally {
    stream.destroy();
  }
}

/** The same bytes and the same damage as `unpacked` gives, which takes over at the first sign of trouble. */
export async function* quicklyUnpacked(file: RdatFile): AsyncGenerator<Uint8Array, GzipDamage | undefined> {
  let given = 0;
  if (file.gzipped && !packed(file.path, file.bytes).padded) {
    const chunks = inflateSound(file);
    try {
      let next;
      for (; !(next = chunks.next()).done; given += next.value.length) yield next.value;
      if (next.value) return undefined;
    } finally {
      chunks.return(false);
    }
  }
  return yield* skipping(unpacked(file, PIECE_BYTES), given, () => {});
}

/** How many chunks a thread may unpack ahead of its reader. */
export const CHUNKS_AHEAD = 9;

/** A piece of noise fits in one. */
const SLOT_BYTES = 2 * PIECE_BYTES;

/** A file's chunks in memory that another thread can read, which must not lag by more than `CHUNKS_AHEAD`. */
export async function* sharedChunks(file: RdatFile): AsyncGenerator<Uint8Array, GzipDamage | undefined> {
  // One more is being read while the others are ahead.
  const slots = CHUNKS_AHEAD + 1, ring = new Uint8Array(new SharedArrayBuffer(slots * SLOT_BYTES));
  const chunks = quicklyUnpacked(file);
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
