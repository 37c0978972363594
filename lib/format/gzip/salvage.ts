// A damaged gzip file, read member by member (RFC 1952), so that a fault in one costs nothing of the others.

import { crc32, createInflateRaw } from "node:zlib";
import { counted, InputError } from "../../radar/checks.ts";
import { readBytes, viewOf } from "../files.ts";
import { memberAt } from "./gunzip.ts";
import { type Ending, type GzipFault, inflate, type Packed, skipping } from "./inflate.ts";

const PIECE_BYTES = 2 ** 16;
const TRAILER_BYTES = 8;
const MOST_FAULTS = 1000;

/** Where the deflate stream of the member at `at` begins, after the optional fields of its header. */
function bodyStart(path: string, at: number): number {
  const [CHECK, EXTRA, NAME, COMMENT] = [2, 4, 8, 16];
  const lead = readBytes(path, at, 12);
  at += 10;
  if (lead[3] & EXTRA) at += 2 + (lead[10] | lead[11] << 8);
  for (const text of [NAME, COMMENT]) if (lead[3] & text) at += readBytes(path, at, PIECE_BYTES).indexOf(0) + 1;
  return lead[3] & CHECK ? at + 2 : at;
}

/** The first member at or after `from`, or the end. `blank` says that only zeros come before it. */
function nextMember({ path, end }: Packed, from: number): { at: number; blank: boolean } {
  let blank = true;
  for (let at = from, step = 64; at < end; at += step, step = PIECE_BYTES) {
    const bytes = readBytes(path, at, Math.min(step + 10, end - at));
    const found = memberAt(bytes);
    const hit = found >= 0 && found < step;
    blank &&= bytes.subarray(0, hit ? found : step).every((byte) => byte === 0);
    if (hit) return { at: at + found, blank };
  }
  return { at: end, blank };
}

/** One member's output, less its first `skip` bytes. */
async function* member(
  file: Packed,
  start: number,
  skip: number,
): AsyncGenerator<Uint8Array, Ending & { length: number; crc: number }> {
  let from = start, length = 0, crc = 0;
  let ending: Ending = { used: 0 };
  for (const bytes of [PIECE_BYTES, 256, 1]) {
    skip = Math.max(skip, length);
    length = crc = 0;
    const chunks = inflate(createInflateRaw({ chunkSize: 2 * PIECE_BYTES }), file, start, PIECE_BYTES, { from, bytes });
    ending = yield* skipping(chunks, skip, (chunk) => {
      length += chunk.length;
      crc = crc32(chunk, crc);
    });
    if (ending.fault !== "corrupt") break;
    from = start + ending.used;
  }
  return { ...ending, length, crc };
}

/** All that a gzip file still holds after the `delivered` bytes, and then its faults. */
export async function* salvage(file: Packed, delivered: number): AsyncGenerator<Uint8Array, GzipFault[]> {
  const damage: GzipFault[] = [];
  let to = 0;
  for (let at = 0; at < file.end;) {
    if (damage.length > MOST_FAULTS) {
      throw new InputError(`Cannot read ${file.path}: it is damaged in more than ${counted(MOST_FAULTS, "place")}`);
    }
    const start = bodyStart(file.path, at), from = to;
    const { fault, used, length, crc } = yield* member(file, start, delivered - to);
    to += length;
    const trailer = viewOf(readBytes(file.path, start + used, TRAILER_BYTES));
    const after = start + used + TRAILER_BYTES;
    const whole = !fault && trailer.byteLength === TRAILER_BYTES;
    const sound = whole && trailer.getUint32(0, true) === crc && trailer.getUint32(4, true) === length % 2 ** 32;
    // A decoder that has lost its way runs on into later members, so those are sought from this one's start.
    const next = nextMember(file, sound ? after : start);
    if (sound) {
      if (!next.blank) damage.push({ kind: "junk", from: to, to });
    } else if (whole && (next.at === after || nextMember(file, after).blank)) {
      damage.push({ kind: "checksum", from, to });
    } else if (!whole && fault !== "corrupt" && next.at === file.end) damage.push({ kind: "truncated", from: to, to });
    else damage.push({ kind: "corrupt", from, to });
    at = next.at;
  }
  return damage;
}
