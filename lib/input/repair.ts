// The faults that the 2004 recorder left unmarked in its files.

import { counted } from "../radar/checks.ts";
import type { Sweep } from "../radar/radar.ts";
import { isoTime } from "../radar/time.ts";
import { isWebFile } from "../format/archive/open.ts";
import type { RdatFile } from "../format/archive/reader.ts";
import { Sequencer } from "./sequence.ts";

/** Noise does not repeat this many values by chance. */
const REPEATED_VALUES = 32;

/** A repeat is recognised for at least this many sweeps. */
const MEMORY_SWEEPS = 10_000;

/** How far from its neighbours a stamp at the edge of a file is wrong. A web file may end with an earlier run. */
const FAR_S = 3600, WEB_FAR_S = 365 * 86400;

/** A web file is put in order in memory, so only up to this size. */
const MOST_WEB_SAMPLES = 2 ** 23;

function sameValues(a: Float32Array, b: Float32Array, from: number): boolean {
  for (let i = a.length - 1; i >= from; i--) if (a[i] !== b[i]) return false;
  return true;
}

/** Whether a record has come before, by its time, its segment and its last samples. */
function repeatDetector(): (sweep: Sweep) => boolean {
  let recent = new Map<number, number>(), older = recent;
  return ({ timeS, segment, iq }) => {
    let print = segment;
    for (let i = iq.length - REPEATED_VALUES; i < iq.length; i++) print = Math.imul(print, 31) + iq[i] * 2 ** 23 | 0;
    if (recent.get(timeS) === print || older.get(timeS) === print) return true;
    if (recent.size >= MEMORY_SWEEPS) [older, recent] = [recent, new Map()];
    if (!recent.has(timeS)) recent.set(timeS, print);
    return false;
  };
}

/** After a short or failed read, a record ends with what was left in the buffer from an earlier sweep. */
function staleDetector(): { see(sweep: Sweep): void; isStale(sweep: Sweep): boolean } {
  const seen: Float32Array[] = [], last: Float32Array[] = [];
  // Noise-free synthetic data repeats itself whole, and is not stale.
  let noisy = false;
  return {
    see({ iq, segment }) {
      noisy ||= segment in seen && !sameValues(iq, seen[segment], 0);
      seen[segment] = iq;
    },
    isStale({ iq, segment }) {
      const from = iq.length - REPEATED_VALUES;
      const repeats = noisy && last.some((before) => sameValues(iq, before, from));
      last[segment] = iq;
      return repeats && new Set(iq.subarray(from)).size > REPEATED_VALUES / 4;
    },
  };
}

/** The web file is rewritten in place, so what is left of the pass before follows its newest records. */
async function* oldTailFirst(sweeps: AsyncIterable<Sweep>, note: (moved: number) => void): AsyncGenerator<Sweep> {
  let held: Sweep[] | undefined = [];
  for await (const sweep of sweeps) {
    if (!held) yield sweep;
    else if (held.push(sweep) * sweep.iq.length > 2 * MOST_WEB_SAMPLES) {
      yield* held;
      held = undefined;
    }
  }
  if (!held?.length) return;
  const firstS = held[0].timeS;
  const tail = held.filter(({ timeS }) => timeS < firstS).sort((a, b) => a.timeS - b.timeS);
  if (tail.length) note(tail.length);
  yield* tail;
  yield* held.filter(({ timeS }) => timeS >= firstS);
}

async function* mended(
  file: RdatFile,
  records: AsyncIterable<Sweep>,
  warn: (message: string) => void,
): AsyncGenerator<Sweep> {
  const sequencer = new Sequencer(file.radar, isWebFile(file) ? WEB_FAR_S : FAR_S);
  const isRepeat = repeatDetector();
  // Our own writers never leave a buffer half filled.
  const buffers = file.extension ? undefined : staleDetector();
  let repeated = 0, stale = 0;
  const fresh = (sweep: Sweep) => !buffers?.isStale(sweep) || (stale++, false);
  for await (const record of records) {
    buffers?.see(record);
    if (isRepeat(record)) repeated++;
    else for (const sweep of sequencer.push(record)) if (fresh(sweep)) yield sweep;
  }
  yield* sequencer.push().filter(fresh);
  const { moved, restamped, misplaced, strayS } = sequencer;
  const report = (count: number, noun: string, rest: string) =>
    count && warn(`${file.path} has ${counted(count, noun)}${rest}`);
  report(moved, "sweep", " out of order: sorted by time");
  report(restamped, "stray time stamp", ` (${isoTime(strayS ?? 0)}): dated from the neighbouring sweeps`);
  report(misplaced, "sweep", " whose time or flag fits nowhere among its neighbours: left out");
  report(repeated, "repeated sweep", ": left out");
  report(stale, "sweep", " with stale samples from an earlier one: left out");
}

/** Puts records back in time order, redates the misdated, and leaves out the repeated and the stale. */
export function repaired(
  file: RdatFile,
  records: AsyncIterable<Sweep>,
  warn: (message: string) => void,
): AsyncGenerator<Sweep> {
  const sweeps = mended(file, records, warn);
  const note = (moved: number) => warn(`${file.path} ends with ${counted(moved, "older sweep")}: sorted by time`);
  return isWebFile(file) ? oldTailFirst(sweeps, note) : sweeps;
}
