// The times of the cycles in a capture without a sync channel, whose clock may drift against the transmitter's.

import { cycleS, type Waveform } from "../../radar/waveform.ts";
import { cyclePhase } from "./cycle_phase.ts";
import { frameReader, type Run, type SampleFile, withoutNaN } from "../../format/samples.ts";

/** The frame of a stretch at which each cycle begins, for any whole number. */
export type CycleClock = (cycle: number) => number;

/** Cycle number `cycle` begins at `frame`. */
interface Anchor {
  cycle: number;
  frame: number;
}

/** Each look at the data takes this many cycles. Once the drift is known, looks are up to this far apart. */
const LOOK_CYCLES = 32, MOST_APART_CYCLES = 512;
const MOST_LOOK_VALUES = 2 ** 24;

/** Anchors that agree within this share of a sweep show no drift. */
const STEADY = 0.03;

/** A clock without drift, on which a cycle begins at `frame`. */
export function steadyClock(frame: number, cycleFrames: number): CycleClock {
  return (cycle) => frame + cycle * cycleFrames;
}

function periodOf(anchors: readonly Anchor[], cycleFrames: number): number {
  const first = anchors[0], last = anchors[anchors.length - 1];
  return anchors.length > 1 ? (last.frame - first.frame) / (last.cycle - first.cycle) : cycleFrames;
}

function anchorsOf(file: SampleFile, stretch: Run, signal: readonly number[], waveform: Waveform): Anchor[] {
  const cycleFrames = cycleS(waveform) * file.sampleRateHz, read = frameReader(file);
  const frames = Math.min(
    stretch.frames,
    Math.ceil(LOOK_CYCLES * cycleFrames) + 1024,
    MOST_LOOK_VALUES / file.channels | 0,
  );
  const anchors: Anchor[] = [];
  for (let from = 0;;) {
    const block = read(stretch.first + from, frames);
    const [i, q] = signal.map((channel) => withoutNaN(block[channel]));
    const phase = cyclePhase(i, q, waveform, file.sampleRateHz)?.frame;
    let step = frames;
    if (phase !== undefined) {
      // A look gives the mean over its cycles, which holds for the middle one.
      const frame = from + phase + Math.round((frames / 2 - phase) / cycleFrames) * cycleFrames;
      const last = anchors.at(-1);
      const cycle = last ? last.cycle + Math.round((frame - last.frame) / periodOf(anchors, cycleFrames)) : 0;
      if (!last || cycle >= last.cycle + 4) anchors.push({ cycle, frame });
      step = Math.max(frames, Math.floor(Math.min(cycle, MOST_APART_CYCLES) * cycleFrames));
    }
    if (from + frames >= stretch.frames) return anchors;
    from = Math.min(from + step, stretch.frames - frames);
  }
}

/** The clock that a stretch's echoes show, and by what share its cycles are longer than the waveform's. */
export function findClock(
  file: SampleFile,
  stretch: Run,
  signal: readonly number[],
  waveform: Waveform,
): { clock: CycleClock; drift: number } | undefined {
  const anchors = anchorsOf(file, stretch, signal, waveform);
  if (!anchors.length) return undefined;
  const cycleFrames = cycleS(waveform) * file.sampleRateHz;
  const origins = anchors.map(({ cycle, frame }) => frame - cycle * cycleFrames).sort((a, b) => a - b);
  const median = origins[origins.length >> 1];
  if (origins.every((origin) => Math.abs(origin - median) <= STEADY * cycleFrames / waveform.segments.length)) {
    return { clock: steadyClock(median, cycleFrames), drift: 0 };
  }
  const period = periodOf(anchors, cycleFrames);
  const clock: CycleClock = (cycle) => {
    const index = anchors.findLastIndex((anchor) => anchor.cycle <= cycle), from = anchors[Math.max(0, index)];
    const between = index < 0 ? [] : anchors.slice(index, index + 2);
    return from.frame + (cycle - from.cycle) * periodOf(between, period);
  };
  return { clock, drift: period / cycleFrames - 1 };
}
