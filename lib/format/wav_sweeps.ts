import { checkNumber, checkOptions, InputError } from "../radar/checks.ts";
import { defineRadar, type Radar, type Receiver, type Recording, type Sweep } from "../radar/radar.ts";
import { parseUtc } from "../radar/time.ts";
import { cycleS, type Waveform } from "../radar/waveform.ts";
import { counted } from "./files.ts";
import { measuredRadar, SweepCutter, type SyncLevels, syncLevels, type SyncRun, syncRuns } from "./sync.ts";
import { wavBlocks, type WavFile } from "./wav.ts";

/** Where things are in a WAV file. Channels count from 0, which is left. */
export interface Layout {
  /** For an I/Q signal. Defaults: 0 and 1. */
  i?: number;
  q?: number;
  /** For a real signal. Default: the first channel that is not the sync. */
  beat?: number;
  /** A square wave that is high during the up sweep. For a real signal it is found if not given. */
  sync?: number;
  /** Without a sync channel: when the first cycle begins, from the start of the file. Default 0. */
  firstSweepS?: number;
  /** The UTC time of the first frame. Without it, times count from 1970-01-01T00:00:00Z. */
  start?: string;
}

/** What a WAV file does not say about itself. A workflow has these fields. */
export interface FileSetup {
  waveform?: Waveform;
  /** The file's own sample rate is always used. */
  receiver?: Partial<Receiver>;
  layout?: Layout;
}

const SQUARE = 0.8;

/** Checks the fields of a layout that are given. */
export function checkLayout(layout: Layout): void {
  const channel = { unit: "", min: 0, max: 255, integer: true };
  const limits = { i: channel, q: channel, beat: channel, sync: channel, firstSweepS: { unit: "s", min: 0 } };
  checkOptions("layout", layout, limits, ["start"]);
  if (layout.start !== undefined) parseUtc("layout.start", layout.start);
}

/** The levels of each channel in its liveliest second, since a radar may be off for part of a file. */
function channelLevels(file: WavFile, cycleFrames: number): SyncLevels[] {
  const blockFrames = Math.min(2 ** 21, Math.ceil(Math.max(file.sampleRateHz / 2, 4 * cycleFrames)));
  const best: { variance: number; samples: Float32Array }[] = [];
  for (const block of wavBlocks(file, blockFrames)) {
    block.forEach((samples, c) => {
      let sum = 0, squares = 0;
      for (const value of samples) sum += value, squares += value * value;
      const variance = (squares - sum * sum / samples.length) / blockFrames;
      if (!best[c] || variance > best[c].variance) best[c] = { variance, samples };
    });
  }
  return best.map(({ samples }) => syncLevels(samples));
}

function squarest(levels: readonly SyncLevels[]): number | undefined {
  const most = Math.max(SQUARE, ...levels.map((level) => level.squareness));
  const channel = levels.findIndex((level) => level.squareness === most);
  return channel < 0 ? undefined : channel;
}

/** The file's sync runs: enough of them to measure a ramp, in bounded memory. */
function leadingRuns(file: WavFile, channel: number, levels: SyncLevels): SyncRun[] {
  const find = syncRuns(levels);
  const runs: SyncRun[] = [];
  for (const block of wavBlocks(file)) {
    for (const run of find(block[channel])) runs.push(run);
    if (runs.length > 50_000) break;
  }
  return runs;
}

function chooseChannels(file: WavFile, real: boolean, layout: Layout, levels: SyncLevels[]) {
  if (real ? layout.i !== undefined || layout.q !== undefined : layout.beat !== undefined) {
    throw new InputError(`layout.beat goes with receiver.signal "real", and layout.i and layout.q with "iq"`);
  }
  const sync = layout.sync ?? (real && layout.firstSweepS === undefined ? squarest(levels) : undefined);
  const signal = real ? [layout.beat ?? (sync === 0 ? 1 : 0)] : [layout.i ?? 0, layout.q ?? 1];
  const used = sync === undefined ? signal : [...signal, sync];
  if (Math.max(...used) >= file.channels) {
    throw new InputError(`it has ${counted(file.channels, "channel")}, and channel ${Math.max(...used)} is needed`);
  }
  if (new Set(used).size < used.length) throw new InputError("one channel is given two jobs in the workflow's layout");
  return { signal, sync };
}

/** Cuts a WAV file into sweeps: at its sync edges, or else by the waveform's own times. */
export function wavRecording(file: WavFile, setup: FileSetup): Recording {
  const { waveform, layout = {} } = setup;
  try {
    if (!waveform) throw new InputError("a WAV file does not say what was transmitted. Give a workflow");
    checkLayout(layout);
    checkNumber("its length", file.frames, { unit: "frames", min: 1 });
    const receiver = { delayS: 0, ...setup.receiver, sampleRateHz: file.sampleRateHz };
    const real = receiver.signal === "real";
    const levels = channelLevels(file, cycleS(waveform) * file.sampleRateHz);
    const { signal, sync } = chooseChannels(file, real, layout, levels);
    const warnings = [...file.warnings];
    let radar: Radar;
    if (sync !== undefined) {
      radar = measuredRadar(waveform, receiver, leadingRuns(file, sync, levels[sync]));
      const [measured, nominal] = [radar.waveform, waveform].map((w) => w.segments[0].durationS * 1e3);
      if (Math.abs(measured / nominal - 1) > 0.25) {
        warnings.push(`${file.path} has ramps of ${measured.toFixed(2)} ms, not ${nominal} ms: used the measured time`);
      }
    } else if (real && layout.firstSweepS === undefined && waveform.segments.some((s) => s.slopeHzPerS !== 0)) {
      throw new InputError(
        "no channel holds a sync square wave. Set layout.sync, or layout.firstSweepS to cut by time",
      );
    } else {
      radar = defineRadar(waveform, receiver);
      const square = squarest(levels);
      if (square !== undefined && signal.includes(square)) {
        warnings.push(`${file.path}: channel ${square} looks like a sync square wave, but is read as signal`);
      }
    }
    return {
      radar,
      async *sweeps(warn = () => {}): AsyncGenerator<Sweep> {
        warnings.forEach((message) => warn(message));
        const cutter = new SweepCutter(radar, layout.start === undefined ? 0 : parseUtc("layout.start", layout.start));
        const findRuns = sync === undefined ? undefined : syncRuns(levels[sync]);
        const { segments } = radar.waveform;
        let frames = 0, turn = (layout.firstSweepS ?? 0) * file.sampleRateHz, segment = 0;
        for (const block of wavBlocks(file)) {
          frames += block[0].length;
          if (findRuns) cutter.expectRuns(findRuns(block[sync!]));
          for (; !findRuns && turn < frames; segment = (segment + 1) % segments.length) {
            cutter.expect(turn, segment);
            turn += segments[segment].durationS * file.sampleRateHz;
          }
          yield* cutter.push(signal.map((channel) => block[channel]), frames === file.frames);
        }
        if (cutter.irregular) {
          warn(
            `${file.path} has ${counted(cutter.irregular, "ramp")} of the wrong length between sync edges: left out`,
          );
        }
      },
    };
  } catch (error) {
    if (!(error instanceof InputError) || error.message.startsWith("Cannot read")) throw error;
    throw new InputError(`Cannot cut ${file.path} into sweeps: ${error.message}`);
  }
}

/** The ramps of a WAV file that has a sync channel, or nothing if no channel looks like one. */
export function describeSync(
  file: WavFile,
): { channel: number; runs: number; firstS: number; endS: number } | undefined {
  const levels = file.channels > 1 && file.frames > 256 ? channelLevels(file, 0) : [];
  const channel = squarest(levels);
  if (channel === undefined) return undefined;
  const find = syncRuns(levels[channel]);
  let runs = 0, first = NaN, end = NaN;
  for (const block of wavBlocks(file)) {
    for (const run of find(block[channel])) {
      if (runs++ === 0) first = run.start;
      end = run.start + run.length;
    }
  }
  if (runs < 4 || (end - first) / runs < 16) return undefined;
  return { channel, runs, firstS: first / file.sampleRateHz, endS: end / file.sampleRateHz };
}
