// The sweeps of a WAV, SigMF or headerless file.

import { byAntenna } from "../../dsp/numerics/arrays.ts";
import { counted, InputError } from "../../radar/checks.ts";
import { asSignals, type Radar, type Recording, signalsOf, type Sweep } from "../../radar/radar.ts";
import { parseUtc } from "../../radar/time.ts";
import { cycleS, waveformKind } from "../../radar/waveform.ts";
import { clippingLevel, watched } from "../health.ts";
import { type FileSetup, type Layout, plainSetup } from "../../format/layout.ts";
import {
  fileWarnings,
  frameReader,
  type Mark,
  notNumbers,
  sampleBlocks,
  type SampleFile,
} from "../../format/samples.ts";
import { dechirped, refuseRaw, type Spread } from "../raw/dechirped.ts";
import { aligned } from "../skew.ts";
import { chooseChannels, unusedChannelNotes } from "./channels.ts";
import { endToEnd } from "./end_to_end.ts";
import { SweepCutter } from "./sync.ts";
import { findSync, type Sync } from "./sync_search.ts";
import { atRate, carrierOf, receiverRateHz, tunedTo, tuningNotes } from "./tuning.ts";
import { syncTurns, timedTurns, type Turns } from "./turns.ts";

type Warn = (message: string) => void;

/** The Unix time of the first frame: the file's own, or else the one given. */
export function fileStartS(file: SampleFile, layout: Layout = {}): number | undefined {
  return file.startS ?? (layout.start === undefined ? undefined : parseUtc("layout.start", layout.start));
}

function* markedSweeps(file: SampleFile, radar: Radar, sweeps: Iterable<Mark>, signal?: number[]): Generator<Sweep> {
  const read = frameReader(file);
  for (const { first, timeS, segment } of sweeps) {
    const block = read(first, radar.samplesPerSweep);
    yield { timeS, segment, ...asSignals(byAntenna(signal?.map((c) => block[c]) ?? block, radar.signal)) };
  }
}

/** An end of a capture that is longer than this many cycles should have held sweeps. */
const LONGEST_END = 3;

function* cutSweeps(file: SampleFile, signal: number[], turns: Turns, startS: number, warn: Warn): Generator<Sweep> {
  const read = frameReader(file);
  // The radar's rate is a whole number, and the file's need not be.
  const scale = turns.radar.sampleRateHz / file.sampleRateHz;
  const longestS = LONGEST_END * cycleS(turns.radar.waveform);
  let irregular = 0, uncutS = 0;
  for (const stretch of file.runs) {
    const cutter = new SweepCutter(turns.radar, 0), announce = turns.follow(stretch, cutter);
    let frames = 0, firstS = Infinity, lastS = 0;
    for (const block of sampleBlocks(file, stretch, read)) {
      announce(block, frames += block[0].length);
      for (const sweep of cutter.push(signal.map((channel) => block[channel]), frames === stretch.frames)) {
        firstS = Math.min(firstS, lastS = sweep.timeS);
        yield { ...sweep, timeS: startS + stretch.offsetS + Math.max(0, sweep.timeS) * scale };
      }
    }
    irregular += cutter.irregular;
    const restS = stretch.frames / turns.radar.sampleRateHz - lastS;
    for (const endS of [firstS, restS]) if (endS > longestS && endS < Infinity) uncutS += endS;
  }
  if (uncutS) {
    warn(`${file.path} has ${Number(uncutS.toPrecision(3))} s at its start or end without a regular sync: left out`);
  }
  if (irregular) {
    warn(`${file.path} has ${counted(irregular, "ramp")} of the wrong length between sync edges: left out`);
  }
}

function recording(
  file: SampleFile,
  radar: Radar,
  notes: readonly string[],
  cut: (warn: Warn) => Iterable<Sweep> | AsyncIterable<Sweep>,
) {
  async function* numeric(warn: Warn): AsyncGenerator<Sweep> {
    let kept = 0, spoilt = 0;
    for await (const sweep of cut(warn)) {
      if (file.encoding === "float" && signalsOf(sweep).some((iq) => iq.includes(NaN))) spoilt++;
      else kept++, yield sweep;
    }
    if (spoilt) {
      warn(`${file.path} has ${counted(spoilt, "sweep")} with samples that are ${notNumbers(file)}: left out`);
    } else if (!kept) warn(`${file.path} holds no whole sweep`);
    [...fileWarnings(file), ...notes.map((note) => `${file.path} ${note}`)].forEach((message) => warn(message));
  }
  return {
    radar,
    sweeps: (warn: Warn = () => {}) => watched(file.path, radar, numeric(warn), warn, { clipped: clippingLevel(file) }),
  };
}

/** The capture as the workflow's receiver would have made it, with the channels of its signal and its sync. */
function received(
  source: SampleFile,
  setup: FileSetup,
): { file: SampleFile; signal: number[]; real: boolean; sync?: Sync; notes: string[] } {
  const carrierHz = carrierOf(source, setup),
    waveform = setup.waveform!,
    { signal, real, sync } = chooseChannels(source, setup);
  const { file, notes } = aligned(source, real ? [] : signal, setup.layout), width = real ? 1 : 2;
  notes.push(...unusedChannelNotes(source, signal, sync));
  if (carrierHz !== undefined) {
    const swap = setup.layout?.swapped ? 1 : 0, ordered = real ? signal : signal.map((_, i) => signal[i ^ swap]);
    notes.push(...tuningNotes(file, ordered.slice(0, width), waveform, carrierHz));
    // A later step swaps I and Q, so they are handed on as they came.
    const tuned = tunedTo(file, ordered, real, carrierHz, setup);
    return { file: tuned, signal: Array.from({ length: tuned.channels }, (_, c) => c ^ swap), real: false, notes };
  }
  notes.push(...tuningNotes(file, signal.slice(0, width), waveform));
  const slower = setup.layout?.sweepsEndToEnd ? file : atRate(file, receiverRateHz(file, setup));
  const again = sync && slower !== file ? findSync(slower, [sync.channel], cycleS(waveform)) : sync;
  return { file: slower, signal, real, sync: again, notes };
}

function cutCapture(source: SampleFile, given: FileSetup, spread?: Spread): Recording {
  const setup = { ...given, waveform: given.waveform ?? source.waveform }, { waveform, layout = {} } = setup;
  if (!waveform) {
    throw new InputError("it does not say what was transmitted. Give a workflow, or --start-hz and --bandwidth-hz");
  }
  if (!source.frames) throw new InputError("it holds no samples");
  // Plain CW needs no replica: the ordinary path moves its carrier to 0 Hz.
  if (layout.dechirp && waveformKind(waveform) !== "cw") {
    const { radar, cut, lock } = dechirped(source, setup, fileStartS(source, layout) ?? 0, spread);
    return { ...recording(source, radar, [], cut), lock };
  }
  refuseRaw(source, setup);
  const { file, signal: all, real, sync, notes } = received(source, setup),
    sampleRateHz = Math.round(file.sampleRateHz);
  // The first antenna shows the timing.
  const signal = all.slice(0, real ? 1 : 2), antennas = all.length / signal.length;
  const receiver = { delayS: 0, ...setup.receiver, sampleRateHz, antennas, signal: real ? "real" : "iq" } as const;
  const startS = fileStartS(file, layout) ?? 0, joined = sync ? undefined : endToEnd(file, signal, setup, receiver);
  if (joined) {
    const cut = () => markedSweeps(file, joined.radar, joined.marks(startS), all);
    return recording(source, joined.radar, [...notes, ...joined.warnings], cut);
  }
  const turns = sync
    ? syncTurns(file, sync, waveform, receiver, layout)
    : timedTurns(file, signal, waveform, receiver, layout);
  notes.push(...turns.warnings);
  // Otherwise a sync would have been known for one.
  const forced = signal.length < 2 || file.channels > 2 || file.complex || setup.receiver?.signal ||
    layout.i !== undefined;
  const square = sync || !forced ? undefined : findSync(file, signal, cycleS(waveform), true);
  if (square) {
    notes.push(`has what looks like a sync square wave in channel ${square.channel}, which is read as signal`);
  }
  if (Math.abs(sampleRateHz / file.sampleRateHz - 1) > 1e-6) {
    notes.push(`has a rate of ${file.sampleRateHz} Hz: its spectra are scaled for ${sampleRateHz} Hz`);
  }
  const cut = (warn: Warn) => cutSweeps(file, all, turns, startS, warn);
  const carrierHz = carrierOf(source, setup) === undefined ? undefined : 0;
  return { ...recording(source, turns.radar, notes, cut), carrierHz, tuned: true };
}

/** A file's marked sweeps, or else its samples cut into those of the workflow's waveform. */
export function sampleRecording(file: SampleFile, setup: FileSetup, spread?: Spread): Recording {
  const { marks } = file;
  if (marks) return recording(file, marks.radar, [], () => markedSweeps(file, marks.radar, marks.sweeps));
  try {
    return cutCapture(file, plainSetup(setup), spread);
  } catch (error) {
    if (!(error instanceof InputError) || error.message.startsWith("Cannot read")) throw error;
    throw new InputError(`Cannot cut ${file.path} into sweeps: ${error.message}`);
  }
}
