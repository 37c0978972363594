// A raw capture as an ordinary recording. It is cut into stretches that need nothing of each other, so that workers
// can share them, and the result does not depend on how many do.

import { acquire } from "../../dsp/dechirp/acquire.ts";
import { Dechirper, mixerFor, type RawSweep } from "../../dsp/dechirp/dechirper.ts";
import { LockMeter } from "../../dsp/dechirp/lock_meter.ts";
import type { Mixer } from "../../dsp/dechirp/mixer.ts";
import { bandProblem, checkBand } from "../../dsp/dechirp/raw.ts";
import { swappedIq } from "../../dsp/spectra/condition.ts";
import type { FileSetup } from "../../format/layout.ts";
import { frameReader, type SampleFile } from "../../format/samples.ts";
import { counted, InputError } from "../../radar/checks.ts";
import type { Lock } from "../../radar/lock.ts";
import { defineRadar, mapSignals, type Radar, type Sweep } from "../../radar/radar.ts";
import { bandHz, cycleS } from "../../radar/waveform.ts";
import { forWholeTransform, receiverRateHz } from "../cutting/tuning.ts";
import { type RawLayout, rawLayout, rawSource } from "./source.ts";

/** The sweeps that begin between two times of one run. It is plain data. */
export interface Stretch {
  readonly radar: Radar;
  readonly layout: RawLayout;
  readonly run: number;
  readonly fromS: number;
  readonly untilS: number;
  readonly cycleStartS?: number;
}

/** Gives the sweeps of each stretch in turn, from wherever they are made. */
export type Spread = (stretches: readonly Stretch[]) => AsyncIterable<Iterable<RawSweep>>;

/** A stretch reads about this many raw samples, unless it would then give more than that many. */
const STRETCH_RAW = 2 ** 27, STRETCH_FRAMES = 2 ** 19;
/** With no receiver and no end to the search, a sweep is given 4,096 samples, the power of two above this. */
const USUAL_FRAMES = 4000;
/** The feed-through is first sought at this many places. */
const PLACES = 8;

let last: { key: string; mixer: Mixer } | undefined;

/** A thread keeps its last mixer. A stretch takes it away while it runs. */
function takeMixer({ radar, layout }: Stretch, frameBytes: number): { key: string; mixer: Mixer } {
  const key = JSON.stringify([radar, layout, frameBytes]), kept = last;
  last = undefined;
  return kept?.key === key ? kept : { key, mixer: mixerFor(radar, layout, frameBytes) };
}

export function* stretchSweeps(file: SampleFile, stretch: Stretch): Generator<RawSweep> {
  using source = rawSource(file, file.runs[stretch.run], stretch.layout);
  const taken = takeMixer(stretch, source.frameBytes);
  try {
    yield* new Dechirper(taken.mixer, source, stretch.fromS, stretch.cycleStartS).sweeps(stretch.untilS);
  } finally {
    last = taken;
  }
}

function hasFeedThrough(file: SampleFile, { waveform }: FileSetup, layout: RawLayout, places: number): boolean {
  const run = file.runs.reduce((a, b) => b.frames > a.frames ? b : a),
    read = frameReader(file),
    [i, q] = layout.channels[0];
  const roomS = Math.max(0, run.frames / file.sampleRateHz - 1.2 * cycleS(waveform!));
  const snippet = (first: number, frames: number) => {
    const block = read(run.first + first, frames);
    return { i: block[i], q: block[q] ?? new Float32Array(frames) };
  };
  const tuned = {
    ...layout,
    tunedHz: layout.tunedHz + (run.frequencyHz ?? 0) - (file.runs[0].frequencyHz ?? 0) || layout.tunedHz,
  };
  return Array.from({ length: places }).some((_, k) => acquire(waveform!, tuned, snippet, roomS * (k + 0.5) / places));
}

/** Throws if a capture that is about to be read as a beat signal holds the sweeps themselves. */
export function refuseRaw(file: SampleFile, setup: FileSetup): void {
  const [low, high] = bandHz(setup.waveform!);
  if (high === low || high - low > file.sampleRateHz || setup.layout?.sweepsEndToEnd) return;
  const layout = rawLayout(file, setup);
  if (!bandProblem(setup.waveform!, layout) && hasFeedThrough(file, setup, layout, 2)) {
    throw new InputError("it holds the sweeps themselves, not their beat signal: give --dechirp");
  }
}

function radarOf(file: SampleFile, setup: FileSetup, { channels }: RawLayout): Radar {
  const { receiver } = setup, waveform = setup.waveform!, [low, high] = bandHz(waveform);
  const neededHz = receiverRateHz(file, setup),
    unbounded = neededHz >= Math.round(file.sampleRateHz) && !setup.search?.rangeKm;
  const usualHz = unbounded && !receiver?.samplesPerSweep
    ? USUAL_FRAMES / Math.min(...waveform.segments.map((s) => s.durationS))
    : Infinity;
  // An echo whose beat is beyond half the bandwidth has missed most of its sweep.
  const mostHz = receiver?.sampleRateHz ?? forWholeTransform(waveform, Math.min(high - low, usualHz), receiver?.delayS);
  const sampleRateHz = Math.min(mostHz, neededHz);
  return defineRadar(waveform, { delayS: 0, ...receiver, sampleRateHz, signal: "iq", antennas: channels.length });
}

function stretchesOf(file: SampleFile, radar: Radar, given: RawLayout, { layout: stated = {} }: FileSetup): Stretch[] {
  const periodS = cycleS(radar.waveform),
    values = radar.samplesPerSweep * radar.waveform.segments.length * (radar.antennas ?? 1);
  const rawValues = periodS * file.sampleRateHz * (radar.antennas ?? 1);
  const stretchS = periodS * Math.max(4, Math.ceil(Math.min(STRETCH_FRAMES / values, STRETCH_RAW / rawValues)));
  return file.runs.flatMap(({ frames, offsetS, frequencyHz }, run) => {
    const layout = { ...given, tunedHz: stated.tunedHz ?? frequencyHz ?? given.tunedHz };
    const cycleStartS = stated.firstSweepS === undefined ? undefined : stated.firstSweepS - offsetS;
    const count = bandProblem(radar.waveform, layout) ? 0 : Math.ceil(frames / file.sampleRateHz / stretchS);
    // They overlap, so that a turn on a boundary is in at least one.
    return Array.from(
      { length: count },
      (_, k) => ({ radar, layout, run, fromS: k * stretchS, untilS: (k + 1) * stretchS + 0.05 * periodS, cycleStartS }),
    );
  });
}

/** A slope that is further off than this is no error of a clock. */
const SLOPE_PPM = 500;

function lockNotes(lock: Lock | undefined, clipped: number, unlockedS: number): string[] {
  const steeperPpm = -2 * (lock?.rateErrorPpm ?? 0);
  return [
    lock?.lostSweeps &&
    `lost the lock on its feed-through for ${
      counted(lock.lostSweeps, "sweep")
    }: left out. If the radio dropped samples without notice, later times are early by that much`,
    unlockedS &&
    `has ${Number(unlockedS.toPrecision(3))} s at its start or end without a steady feed-through: left out`,
    clipped && `clips in ${counted(clipped, "sweep")}: the feed-through has false harmonics. Lower the gain`,
    Math.abs(steeperPpm) > SLOPE_PPM &&
    `has ramps whose slope differs from the waveform's by ${
      (steeperPpm / 1e4).toFixed(2)
    }%: so do its ranges. Correct the waveform`,
  ].filter((note) => typeof note === "string");
}

/** The radar that a raw capture becomes, its sweeps, and the lock of their latest reading. */
export function dechirped(
  file: SampleFile,
  setup: FileSetup,
  startS: number,
  spread?: Spread,
): { radar: Radar; cut(warn: (message: string) => void): AsyncIterable<Sweep>; lock(): Lock | undefined } {
  const layout = rawLayout(file, setup), waveform = setup.waveform!, { firstSweepS, swapped } = setup.layout ?? {};
  checkBand(waveform, layout);
  const radar = radarOf(file, setup, layout);
  if (firstSweepS === undefined && !hasFeedThrough(file, setup, layout, PLACES)) {
    const mirrored = { ...layout, channels: layout.channels.map((pair) => pair.toReversed()) };
    const hint = !layout.real && hasFeedThrough(file, setup, mirrored, 2)
      ? `Its I and Q are the other way round: ${swapped ? "leave out" : "give"} --swap-iq`
      : "Check the waveform and --tuned-hz. If it has none, give the time of a cycle's start as --first-sweep-s";
    throw new InputError(`no feed-through of this waveform is found in it. ${hint}`);
  }
  const stretches = stretchesOf(file, radar, layout, setup), periodS = cycleS(waveform);
  const nearS = Math.min(...waveform.segments.map(({ durationS }) => durationS)) / 2;
  let meter = new LockMeter(radar);
  async function* cut(warn: (message: string) => void): AsyncGenerator<Sweep> {
    const own = meter = new LockMeter(radar);
    let index = 0, clipped = 0, firstS = Infinity, lastS = -Infinity;
    for await (const sweeps of spread?.(stretches) ?? stretches.values().map((each) => stretchSweeps(file, each))) {
      const { offsetS } = file.runs[stretches[index++].run];
      for (const { fix, clipped: over, ...sweep } of sweeps) {
        const timeS = offsetS + Math.max(0, sweep.timeS);
        if (Math.abs(timeS - lastS) < nearS) continue;
        own.add({ ...sweep, timeS, fix, clipped: over });
        firstS = Math.min(firstS, lastS = timeS), clipped += Number(over);
        // A later step swaps I and Q, so they are handed on as they came.
        yield { ...swapped ? mapSignals(sweep, swappedIq) : sweep, timeS: startS + timeS };
      }
    }
    const end = file.runs.at(-1)!, endsS = [firstS, end.offsetS + end.frames / file.sampleRateHz - lastS];
    const unlockedS = endsS.reduce((sum, s) => sum + (s > 3 * periodS && s < Infinity ? s : 0), 0);
    for (const note of lockNotes(own.lock, clipped, unlockedS)) warn(`${file.path} ${note}`);
  }
  return { radar, cut, lock: () => meter.lock };
}
