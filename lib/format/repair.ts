// The faults that the 2004 recorder left unmarked in its files.

import type { Sweep } from "../radar/radar.ts";
import { cycleS } from "../radar/waveform.ts";
import { counted } from "./files.ts";
import type { RdatFile } from "./rdat_reader.ts";

/** Noise does not repeat this many values by chance. */
const REPEATED_VALUES = 32;

function sameValues(a: Float32Array, b: Float32Array, from: number): boolean {
  for (let i = a.length - 1; i >= from; i--) if (a[i] !== b[i]) return false;
  return true;
}

/** After a short or failed read, a record ends with what was left in the buffer from the last sweep of its kind. */
function staleDetector(): (sweep: Sweep) => boolean {
  const last: Sweep[] = [];
  // Noise-free synthetic data repeats itself whole, and is not stale.
  let noisy = false;
  return (sweep) => {
    const { iq } = sweep;
    const before = last[sweep.segment]?.iq;
    last[sweep.segment] = sweep;
    if (!before) return false;
    const from = iq.length - REPEATED_VALUES;
    const repeats = sameValues(iq, before, from);
    noisy ||= !repeats || !sameValues(iq, before, 0);
    return noisy && repeats && new Set(iq.subarray(from)).size > REPEATED_VALUES / 4;
  };
}

/** Puts records back in time order, and leaves out the repeated and the stale. */
export async function* repaired(
  file: RdatFile,
  records: AsyncIterable<Sweep>,
  warn: (message: string) => void,
): AsyncGenerator<Sweep> {
  // The web file is rewritten in place, so its newest records come first. In an archive, two threads could swap
  // neighbours; a record from much earlier means that the clock stepped, and its place in the file stands.
  const web = file.sampleBytes === 4 && file.header.capacity <= 1000;
  const depth = web ? file.header.capacity : 8;
  const lateS = web ? Infinity : 2 * cycleS(file.radar.waveform);
  const isStale = staleDetector();
  const queue: Sweep[] = [];
  let moved = 0, repeated = 0, stale = 0;
  function* release(keep: number): Generator<Sweep> {
    for (const sweep of queue.splice(0, Math.max(0, queue.length - keep))) {
      if (isStale(sweep)) stale++;
      else yield sweep;
    }
  }
  for await (const sweep of records) {
    if (queue.some((other) => other.timeS === sweep.timeS && other.segment === sweep.segment)) {
      repeated++;
      continue;
    }
    if (queue.length && sweep.timeS < queue[queue.length - 1].timeS - lateS) yield* release(0);
    const at = queue.findLastIndex((other) => other.timeS <= sweep.timeS) + 1;
    if (at < queue.length) moved++;
    queue.splice(at, 0, sweep);
    for (const ready of release(depth)) yield ready;
  }
  yield* release(0);
  if (moved) warn(`${file.path} has ${counted(moved, "sweep")} out of order: sorted by time`);
  if (repeated) warn(`${file.path} has ${counted(repeated, "repeated sweep")}: left out`);
  if (stale) warn(`${file.path} has ${counted(stale, "sweep")} with stale samples from an earlier one: left out`);
}
