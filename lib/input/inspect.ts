import { counted } from "../radar/checks.ts";
import type { Lock } from "../radar/lock.ts";
import { type Radar, signalsOf, type Sweep } from "../radar/radar.ts";
import type { FileSetup } from "../format/layout.ts";
import { clippingLevel } from "./health.ts";
import { Level } from "./level.ts";
import { type AnyFile, archiveSweeps, openFile, recordingOf } from "./open.ts";
import { isWebFile } from "../format/archive/open.ts";
import { type RdatFile, rdatSweeps } from "../format/archive/reader.ts";
import { fileStartS } from "./cutting/sample_sweeps.ts";
import { fileWarnings, notNumbers, sampleBlocks, type SampleFile } from "../format/samples.ts";
import { allRuns, findSync, isOneRadioSignal, type Sync } from "./cutting/sync_search.ts";

/** What a file holds, and what is wrong with it. */
export interface Inspection {
  /** The container and the type of its samples, in words. */
  format: string;
  /** As the file states it. */
  sampleRateHz: number;
  /** A complex sample counts as two. */
  channels: number;
  /** In the whole file. */
  frames: number;
  /** For each channel, with full scale at 1. */
  rms: number[];
  /** The greatest size of a sample, for each channel. */
  peak: number[];
  /** Where sweeps are marked: how many the file holds. */
  sweeps?: number;
  /** Those that are left after repairs. */
  usableSweeps?: number;
  /** The Unix time of the first sweep, or else of the first sample if the file has a clock. */
  startS?: number;
  /** The Unix time at which it ends. */
  endS?: number;
  /** Where the file or the setup gives it. */
  radar?: Radar;
  /** The radio frequency that the receiver was tuned to, if the file or its name says. */
  frequencyHz?: number;
  /** The sync channel, and the median time between its edges. */
  sync?: { channel: number; rampS: number };
  /** For a raw capture that is dechirped: how well its feed-through was followed. */
  lock?: Lock;
  /** What the writer stored with the recording. */
  notes?: Record<string, unknown>;
  /** Each repair and sign of trouble. */
  warnings: string[];
}

function findingsOf(level: Level, channel: number, file: SampleFile): string[] {
  return [
    level.spoilt && `has ${counted(level.spoilt, "sample")} in channel ${channel} that are ${notNumbers(file)}`,
    level.clipped && level.peak <= 1 && `clips in ${counted(level.clipped, "sample")} of channel ${channel}`,
    level.count > 1 && level.low === level.high && `has a dead channel ${channel}: it is constant`,
  ].filter((message) => typeof message === "string");
}

function summary(levels: readonly Level[]): Pick<Inspection, "channels" | "frames" | "rms" | "peak"> {
  return {
    channels: levels.length,
    frames: levels[0].count + levels[0].spoilt,
    rms: levels.map(({ squares, count }) => Math.sqrt(squares / (count || 1))),
    peak: levels.map(({ peak }) => peak),
  };
}

async function tally(radar: Radar, sweeps: AsyncIterable<Sweep>) {
  let usableSweeps = 0, startS = Infinity, endS = -Infinity;
  for await (const { timeS, segment } of sweeps) {
    usableSweeps++;
    startS = Math.min(startS, timeS);
    endS = Math.max(endS, timeS + radar.waveform.segments[segment].durationS);
  }
  return { radar, usableSweeps, ...usableSweeps > 0 && { startS, endS } };
}

/** The ramps between the edges of a sync channel. */
function syncRamps(file: SampleFile, sync: Sync, clockS: number) {
  const lengths: number[] = [];
  let sweeps = 0, startS = Infinity, endS = -Infinity;
  for (const { start, length, stretch } of allRuns(file, sync)) {
    if (sweeps++ < 50_000) lengths.push(length);
    startS = Math.min(startS, clockS + stretch.offsetS + start / file.sampleRateHz);
    endS = Math.max(endS, clockS + stretch.offsetS + (start + length) / file.sampleRateHz);
  }
  const rampS = lengths.sort((a, b) => a - b)[lengths.length >> 1] / file.sampleRateHz;
  return sweeps ? { sweeps, startS, endS, sync: { channel: sync.channel, rampS } } : {};
}

async function inspectSamples(opened: AnyFile, file: SampleFile, setup: FileSetup): Promise<Inspection> {
  const { format, sampleRateHz, notes, marks, path } = file;
  const levels = Array.from({ length: file.channels }, () => new Level(clippingLevel(file)));
  for (const block of sampleBlocks(file)) block.forEach((samples, c) => levels[c].add(samples));
  const basics = {
    format,
    sampleRateHz,
    ...summary(levels),
    notes,
    ...file.frequencyHz && { frequencyHz: file.frequencyHz },
  };
  if (marks || setup.waveform || file.waveform) {
    const recording = recordingOf(opened, setup), warnings: string[] = [];
    const seen = await tally(recording.radar, recording.sweeps((message) => warnings.push(message)));
    const lock = recording.lock?.();
    return { ...basics, sweeps: marks?.sweeps.length ?? seen.usableSweeps, ...seen, ...lock && { lock }, warnings };
  }
  const named = setup.layout?.sync, startS = fileStartS(file, setup.layout), last = file.runs[file.runs.length - 1];
  const sought = levels.length > 1 && !isOneRadioSignal(file) && !setup.layout?.dechirp;
  const sync = findSync(file, [...levels.keys()].filter((c) => named === undefined ? sought : c === named));
  const findings = levels.flatMap((level, c) => c === sync?.channel ? [] : findingsOf(level, c, file));
  if (!file.frames) findings.push("holds no samples");
  return {
    ...basics,
    ...startS !== undefined && { startS, endS: startS + last.offsetS + last.frames / sampleRateHz },
    ...sync && syncRamps(file, sync, startS ?? 0),
    warnings: [...fileWarnings(file), ...findings.map((finding) => `${path} ${finding}`)],
  };
}

async function inspectArchive(file: RdatFile): Promise<Inspection> {
  const { radar, extension } = file;
  const levels = Array.from({ length: 2 * (radar.antennas ?? 1) }, () => new Level()), warnings: string[] = [];
  const warn = (message: string) => void warnings.push(message);
  let sweeps = 0;
  async function* measured(): AsyncGenerator<Sweep> {
    for await (const sweep of rdatSweeps(file, warn)) {
      sweeps++;
      levels.forEach((level, c) => level.add(signalsOf(sweep)[c >> 1], c % 2, 2));
      yield sweep;
    }
  }
  const seen = await tally(radar, archiveSweeps(file, measured(), warn, { thorough: true }));
  const format = `2004 ${isWebFile(file) ? "web file" : "archive"}, ${8 * file.sampleBytes}-bit` +
    (file.gzipped ? ", gzip" : "") + (extension ? `, format ${extension.format} from ${extension.software}` : "");
  return {
    format,
    sampleRateHz: radar.sampleRateHz,
    ...summary(levels),
    sweeps,
    ...seen,
    notes: extension?.notes,
    warnings,
  };
}

/** Reads a whole recording and describes it. */
export async function inspect(path: string, setup: FileSetup): Promise<Inspection> {
  const file = await openFile(path, undefined, setup);
  return file.samples ? inspectSamples(file, file.samples, setup) : inspectArchive(file.rdat);
}
