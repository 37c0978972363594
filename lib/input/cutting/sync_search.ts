// Finding a file's sync channel, and the way of reading its edges that gives the most regular sweeps.

import { stepRuns, stepSize } from "./edges.ts";
import { frameReader, type Run, sampleBlocks, type SampleFile, withoutNaN } from "../../format/samples.ts";
import { LENGTH_TOLERANCE, syncLevels, type SyncRun, syncRuns, typicalLength } from "./sync.ts";

/** A sync channel. */
export interface Sync {
  readonly channel: number;
  /** Starts a search for runs, to be fed consecutive blocks of the channel. */
  readonly finder: () => (block: Float32Array) => SyncRun[];
}

interface Trial extends Sync {
  /** The share of the block that lies in runs of the typical lengths, and the scatter of those in frames. */
  readonly regular: number;
  readonly scatter: number;
  readonly cycleFrames: number;
  readonly blur: number;
}

/** A square wave has at least this share of its samples at its two levels, and a step this far above the usual. */
const SQUARE = 0.8, SHARP = 0.25;
const LEAST_RAMP_FRAMES = 16;

/** A radar may be off for part of a file, so this many places are tried. */
const PROBES = 8;
const PROBE_VALUES = 2 ** 22;

function judge(block: Float32Array, sync: Sync, blur: number, leastFrames: number): Trial[] {
  const runs = sync.finder()(block);
  const lengths = [false, true].map((high) => typicalLength(runs, high));
  const errors = runs.map(({ length, high }) => ({ length, error: length - lengths[Number(high)] }))
    .filter(({ length, error }) => Math.abs(error) <= Math.max(1, LENGTH_TOLERANCE * length));
  const cycleFrames = lengths[0] + lengths[1];
  if (!(Math.max(...lengths) >= LEAST_RAMP_FRAMES && Math.min(...lengths) >= leastFrames)) return [];
  const regular = errors.reduce((sum, { length }) => sum + length, 0) / block.length;
  const scatter = Math.sqrt(errors.reduce((sum, { error }) => sum + error ** 2, 0) / errors.length);
  return regular > 0.3 ? [{ ...sync, regular, scatter, cycleFrames, blur }] : [];
}

function bestTrial(block: Float32Array, channel: number, cleanOnly: boolean): Trial | undefined {
  const levels = syncLevels(block);
  const plain = levels.squareness > SQUARE
    ? judge(block, { channel, finder: () => syncRuns(levels) }, (1 - levels.squareness) / 2, 0)
    : [];
  if (cleanOnly) return plain[0];
  const trials = [...plain];
  const mean = block.reduce((sum, value) => sum + value, 0) / block.length;
  const rms = Math.sqrt(block.reduce((sum, value) => sum + (value - mean) ** 2, 0) / block.length);
  for (let width = 2; 32 * width < block.length && width <= 1024; width *= 2) {
    const { size, blur } = stepSize(block, width);
    // Averaging also removes a beat tone, and leaves small steps at its turns.
    if (blur < SHARP && size > rms) {
      trials.push(...judge(block, { channel, finder: () => stepRuns(width, size) }, blur, 4 * width));
    }
  }
  const most = Math.max(...trials.map(({ regular }) => regular));
  const good = trials.filter(({ regular }) => regular > 0.97 * most).sort((a, b) => a.scatter - b.scatter);
  // Levels place the edges of a clean signal best. Of the rest, the wider averages more noise away.
  const close = good.filter(({ scatter }) => scatter <= 1.5 * good[0].scatter + 0.2);
  return close.find((trial) => trial === plain[0]) ?? close[0];
}

/** Whether `a` is likelier than `b` to be the sync. A beat signal can be regular too, but much faster or less sharp. */
function likelier(a: Trial, b: Trial): boolean {
  if (a.channel === b.channel) return a.regular > b.regular + 0.02;
  if (Math.abs(a.regular - b.regular) > 0.25) return a.regular > b.regular;
  const ratio = a.cycleFrames / b.cycleFrames;
  return ratio > 2.5 || (ratio > 1 / 2.5 && a.blur < b.blur);
}

/**
 * The one of these channels that holds a sync signal, if any. `cycleS` is the cycle to expect, if that is known.
 * With `cleanOnly`, nothing but a plain square wave counts.
 */
export function findSync(
  file: SampleFile,
  channels: readonly number[],
  cycleS = 0.45,
  cleanOnly = false,
): Sync | undefined {
  const wanted = Math.ceil(Math.max(8 * cycleS * file.sampleRateHz, 2 ** 15));
  const frames = Math.min(file.frames, wanted, Math.floor(PROBE_VALUES / file.channels));
  const probes = Math.min(PROBES, Math.ceil(file.frames / frames));
  const read = frameReader(file);
  let best: Trial | undefined;
  for (let probe = 0; probe < probes && channels.length && !(best && best.regular > 0.75); probe++) {
    const block = read(Math.floor((file.frames - frames) * probe / Math.max(1, probes - 1)), frames);
    for (const channel of channels) {
      const trial = bestTrial(withoutNaN(block[channel]), channel, cleanOnly);
      if (trial && (!best || likelier(trial, best))) best = trial;
    }
  }
  return best;
}

/** Whether a file says that it is a radio's I and Q, and no more. A strong sweep in that could pass for a sync. */
export function isOneRadioSignal({ channels, frequencyHz, complex }: SampleFile): boolean {
  return channels === 2 && frequencyHz !== undefined && complex !== false;
}

/** Follows the sync through one stretch of a file. Call the result with each block. */
export function syncFollower(sync: Sync, inverted: boolean): (block: Float32Array[]) => SyncRun[] {
  const find = sync.finder();
  return (block) => find(withoutNaN(block[sync.channel])).map((run) => ({ ...run, high: run.high !== inverted }));
}

/** The sync runs of a file, each with the stretch that it lies in. */
export function* allRuns(file: SampleFile, sync: Sync): Generator<SyncRun & { stretch: Run }> {
  const read = frameReader(file);
  for (const stretch of file.runs) {
    const follow = syncFollower(sync, false);
    for (const block of sampleBlocks(file, stretch, read)) for (const run of follow(block)) yield { ...run, stretch };
  }
}
