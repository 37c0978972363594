// Cutting unpacked bytes into records, and finding them again after bytes were lost or added.

import { concat, viewOf } from "../files.ts";
import { decodeHeader, type Header, HEADER_BYTES, RECORD_HEAD_BYTES, sameHeader } from "./layout.ts";

/** After damage, a record is known by a time this near to that of its neighbour. */
const NEAR_S = 3600;

/** A file whose records are lost more often than this is given up. */
export const MOST_SEARCHES = 1000;

/** A writer that rounds may give a whole second of microseconds. */
export const MOST_MICROS = 1e6;

/** The Unix time in the record head at `at`. */
export function headTimeS(view: DataView, at: number): number {
  return view.getUint32(at, true) + view.getUint32(at + 4, true) / 1e6;
}

function blank(bytes: Uint8Array, from: number, to: number): boolean {
  for (let i = from; i < to && i < bytes.length; i++) if (bytes[i]) return false;
  return true;
}

/** Takes the chunks of an unpacked file. A record is given out once what follows shows that it ended in its place. */
export class RecordCutter {
  /** Records whose head is impossible, and records that are not whole. */
  foreign = 0;
  broken = 0;
  /** Bytes that belong to no record, and those of them that are the zeros at the end. */
  strayBytes = 0;
  paddingBytes = 0;
  /** Whether the bytes end inside a record. */
  partial = false;
  /** Why the rest of the file is not read. */
  stopped?: "another radar" | "damage";
  #held: Uint8Array = new Uint8Array();
  #skip = HEADER_BYTES;
  #lastS = NaN;
  #searches = 0;
  /** While the next record is being sought: the one before, and the distance from its start. */
  #search?: { suspect?: Uint8Array; passed: number; blank: boolean };

  constructor(readonly header: Header, readonly size: number, readonly flags: readonly number[]) {}

  /** The records that this chunk completes. They are views, valid until the next call. */
  push(chunk: Uint8Array): Uint8Array[] {
    const records: Uint8Array[] = [];
    const skipped = Math.min(this.#skip, chunk.length);
    this.#skip -= skipped;
    chunk = chunk.subarray(skipped);
    // Only the record that spans two chunks is copied.
    const reach = this.size + HEADER_BYTES, held = this.#held.length;
    const seam = concat([this.#held, chunk.subarray(0, reach)]);
    const at = this.#cut(seam, 0, seam.length - reach, records);
    this.#held = chunk.length <= reach
      ? seam.subarray(at)
      : chunk.slice(this.#cut(chunk, at - held, chunk.length - reach, records));
    return records;
  }

  /** The last records. With `garbled`, the decoder is known to have lost its way before the end. */
  end(garbled: boolean): Uint8Array[] {
    const records: Uint8Array[] = [];
    const held = this.#held;
    const at = this.#cut(held, 0, held.length - RECORD_HEAD_BYTES, records);
    if (this.stopped) return records;
    const search = this.#search, zeros = blank(held, at, Infinity);
    if (!search) {
      if (zeros) this.paddingBytes = held.length - at;
      else this.partial = true;
      return records;
    }
    const rest = search.passed + held.length - at - (search.suspect ? this.size : 0);
    if (search.suspect) garbled ? this.broken++ : records.push(search.suspect);
    if (search.blank && zeros) this.paddingBytes = rest;
    else this.#account(rest);
    return records;
  }

  #account(bytes: number): void {
    if (bytes % this.size) this.strayBytes += bytes;
    else this.foreign += bytes / this.size;
  }

  #isHead(bytes: Uint8Array, view: DataView, at: number): boolean {
    return at + RECORD_HEAD_BYTES <= bytes.length && view.getUint32(at + 4, true) <= MOST_MICROS &&
      this.flags.includes(view.getUint32(at + 8, true)) && !blank(bytes, at, at + HEADER_BYTES);
  }

  /** A head is mostly zeros, so one that lies a few bytes early can pass for another with a stray time. */
  #inPlace(bytes: Uint8Array, view: DataView, at: number): boolean {
    const near = (at: number) => Math.abs(headTimeS(view, at) - this.#lastS) < NEAR_S;
    return this.#isHead(bytes, view, at) &&
      (near(at) || ![1, 2, 3, 4].some((lost) => near(at - lost) && this.#isHead(bytes, view, at - lost)));
  }

  /** Samples can look like a head, but not like one whose time fits. */
  #resumes(bytes: Uint8Array, view: DataView, at: number): boolean {
    if (!this.#isHead(bytes, view, at)) return false;
    const follows = (earlierS: number, laterS: number) => laterS > earlierS && laterS - earlierS < NEAR_S;
    const timeS = headTimeS(view, at), next = at + this.size;
    return follows(this.#lastS, timeS) || (this.#isHead(bytes, view, next) && follows(timeS, headTimeS(view, next)));
  }

  /** Files that were joined end to end have a header between their records. */
  #headerAt(bytes: Uint8Array, at: number): Header | undefined {
    const header = at + HEADER_BYTES <= bytes.length ? decodeHeader(bytes.subarray(at)) : undefined;
    return header && header.capacity < 1e8 && header.bottomKHz > 0 && header.stepMilliHz > 0 ? header : undefined;
  }

  /** Works through the places from `at` to `last`, and returns the first that is still to do. */
  #cut(bytes: Uint8Array, at: number, last: number, records: Uint8Array[]): number {
    const view = viewOf(bytes), { size } = this;
    while (at <= last && !this.stopped) {
      if (this.#search) {
        at = this.#seek(bytes, view, at, last, records);
      } else if (!this.#isHead(bytes, view, at)) {
        const header = this.#headerAt(bytes, at);
        if (!header) this.#search = { passed: 0, blank: true };
        else if (sameHeader(header, this.header)) at += HEADER_BYTES;
        else this.stopped = "another radar";
      } else if (at + size > bytes.length) {
        return at;
      } else {
        const next = at + size, record = bytes.subarray(at, next);
        this.#lastS = headTimeS(view, at);
        if (
          next + RECORD_HEAD_BYTES > bytes.length || this.#inPlace(bytes, view, next) || this.#headerAt(bytes, next)
        ) {
          records.push(record);
          at = next;
        } else if (blank(bytes, next - 6, next + HEADER_BYTES)) {
          // The zeros began inside it: the disk never got the rest.
          this.broken++;
          at = next;
        } else {
          this.#search = { suspect: record.slice(), passed: RECORD_HEAD_BYTES, blank: true };
          at += RECORD_HEAD_BYTES;
        }
      }
    }
    return this.stopped ? bytes.length : at;
  }

  #seek(bytes: Uint8Array, view: DataView, from: number, last: number, records: Uint8Array[]): number {
    const search = this.#search!;
    let at = from;
    for (; at <= last; at++) {
      while (
        at + 4 <= last && !view.getUint32(at, true) && !view.getUint32(at + 4, true) && !view.getUint32(at + 8, true)
      ) at += 4;
      if (!bytes[at + 11] && !bytes[at + 10] && this.#resumes(bytes, view, at)) break;
    }
    const own = search.suspect ? this.size : 0;
    search.blank &&= blank(bytes, from + Math.max(0, own - search.passed), at);
    search.passed += at - from;
    if (at > last) return at;
    this.#search = undefined;
    if (++this.#searches > MOST_SEARCHES) this.stopped = "damage";
    if (search.suspect && search.passed % this.size === 0) records.push(search.suspect);
    else if (search.suspect) this.broken++;
    this.#account(Math.max(0, search.passed - own));
    return at;
  }
}
