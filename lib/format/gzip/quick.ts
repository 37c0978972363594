// The quick way to inflate a sound file. Fresh memory costs more than inflating does, so one buffer is used again.

import { constants, createGunzip, gzipSync } from "node:zlib";
import { fileError } from "../files.ts";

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
export function* inflateSound(path: string, bytes: number, pieceBytes: number): Generator<Uint8Array, boolean> {
  const stream = createGunzip().on("error", () => {});
  const input = new Uint8Array(Math.min(pieceBytes, bytes)), output = new Uint8Array(MOST_RATIO * input.length);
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
    for (let at = 0; at < bytes; at += pieceBytes) {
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
