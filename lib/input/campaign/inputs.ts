// Finding the recordings of a campaign, and putting them in order.

import { join } from "node:path";
import { fileError, NotARecording } from "../../format/files.ts";
import { type FileSetup, plainSetup, type Stated } from "../../format/layout.ts";
import { readName } from "../../format/names.ts";
import { siteInNotes } from "../../format/site.ts";
import type { SiteDescription } from "../../radar/site.ts";
import { isSimulated, type KnownSetup, openFile, originOf, recordingOf, statedBy } from "../open.ts";
import { recordBytes } from "../../format/archive/layout.ts";
import { likelySweeps } from "../../format/archive/open.ts";
import { unpacked } from "../../format/archive/reader.ts";
import { DRF_PROPERTIES, mainPath } from "../../format/recognise.ts";
import { cadenceS } from "../../radar/cadence.ts";
import { InputError } from "../../radar/checks.ts";
import type { Radar, Recording, Sweep } from "../../radar/radar.ts";
import { isoTime } from "../../radar/time.ts";

/** A recording, as far as its first sweeps tell. */
export interface Input {
  readonly name: string;
  readonly radar: Radar;
  readonly periodS: number;
  readonly first?: Sweep;
  readonly simulated?: boolean;
  readonly site?: SiteDescription;
  /** A guess at the number of sweeps, and a number that there are at least. */
  readonly likelySweeps: number;
  readonly leastSweeps: number;
  /** One of these two is present. `setup` is all that decides the sweeps of a file besides its bytes. */
  readonly file?: { readonly path: string; readonly bytes: number; readonly setup?: KnownSetup };
  readonly recording?: Recording;
  /** Whether its sweeps have true times, so that a window may run on into it from the input before. */
  readonly joins: boolean;
  /** For a file without a clock: how long it lasts, and whether the time of its start was given. */
  readonly undated?: { readonly lengthS: number; readonly started: boolean };
  /** For a file that is cut by `layout.firstSweepS`: the time of its first frame if it has one, and its length. */
  readonly clocked?: { readonly startS?: number; readonly lengthS: number };
  readonly states?: Stated;
  /** What is added to the times of a file that has no clock. */
  readonly offsetS: number;
}

/** A file with such a name is meant as a recording, so a failure to read it is reported. Others go by content. */
const RECORDING_NAME =
  /\.(rdat24|rdat32|24|wav|rf64|flac|npy|sigmf(-meta|-data)?|iq|cfile|c[fisu](8|16|32|64))(\.gz)?$/i;

function filesIn(folder: string, seen: Set<string>): string[] {
  const real = Deno.realPathSync(folder);
  if (seen.has(real)) return [];
  seen.add(real);
  const names = [...Deno.readDirSync(folder)].map(({ name }) => name).filter((name) => !name.startsWith("."));
  if (names.includes(DRF_PROPERTIES)) return [join(folder, DRF_PROPERTIES)];
  return names.sort(byName).map((name) => join(folder, name)).flatMap((path) => {
    const info = statOf(path);
    if (!info?.isDirectory) return info?.isFile || RECORDING_NAME.test(path) ? [path] : [];
    try {
      return filesIn(path, seen);
    } catch {
      return [path]; // Reading it names the cause, and the other folders go on.
    }
  });
}

/** Part 2 comes before part 10, in any locale. */
function byName(a: string, b: string): number {
  const [x, y] = [a, b].map((name) => name.replace(/\d+/g, (digits) => digits.padStart(20, "0")) + name);
  return x < y ? -1 : 1;
}

function statOf(path: string): Deno.FileInfo | undefined {
  try {
    return Deno.statSync(path);
  } catch {
    return undefined; // Reading it as a file names the cause.
  }
}

/** The recordings among some files. A SigMF pair is one, known by its metadata. Text beside them is taken for notes. */
async function recordingsAmong(paths: readonly string[], warn: (message: string) => void): Promise<string[]> {
  const found = new Set<string>(), datasets = new Set<string>(), texts = new Set<string>();
  for (const path of paths) {
    try {
      const known = (RECORDING_NAME.test(path) && !/-meta$/i.test(path)) || path.endsWith(DRF_PROPERTIES);
      const opened = known ? undefined : await openFile(path, undefined, { receiver: { sampleRateHz: 1 } });
      if (opened?.samples?.format === "text") texts.add(path);
      if (opened && opened.path !== path) datasets.add(opened.path);
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      if (error instanceof NotARecording) continue;
    }
    found.add(mainPath(path));
  }
  const others = found.difference(datasets).difference(texts);
  if (!others.size) return [...texts];
  for (const path of texts) warn(`${path} is columns of text among other recordings: left out. Name it to analyse it`);
  return [...others];
}

/** The recordings that a path stands for: itself, or those in the folder and below it. */
export async function expand(path: string, warn: (message: string) => void = () => {}): Promise<string[]> {
  if (!statOf(path)?.isDirectory) return [mainPath(path)];
  try {
    const files = await recordingsAmong(filesIn(path, new Set()), warn);
    if (files.length) return files;
    throw new InputError(
      `${path} holds no recordings. Name headerless files one by one`,
    );
  } catch (error) {
    throw fileError("read", path, error);
  }
}

async function peek(recording: Recording): Promise<Pick<Input, "radar" | "periodS" | "first">> {
  let first: Sweep | undefined;
  async function* noted(): AsyncGenerator<Sweep> {
    for await (const sweep of recording.sweeps(() => {})) yield (first ??= sweep, sweep);
  }
  const periodS = await cadenceS(recording.radar, noted());
  return { radar: recording.radar, periodS, first };
}

/** Looks at a recording that is not a file. */
export async function probeRecording(recording: Recording): Promise<Input> {
  return {
    name: "the recording",
    ...await peek(recording),
    simulated: recording.simulated,
    site: recording.site,
    recording,
    joins: true,
    likelySweeps: 0,
    leastSweeps: 0,
    offsetS: 0,
  };
}

/** Looks at the start of a file. */
export async function probeFile(name: string, workflow: FileSetup): Promise<Input> {
  const given = plainSetup(workflow), { waveform, receiver, layout } = given;
  const file = await openFile(name, undefined, given);
  const { path, bytes, rdat, samples } = file;
  const seen = {
    ...await peek(recordingOf(file, given, { unpack: (rdat) => unpacked(rdat, 2 ** 16) })),
    simulated: isSimulated(file),
    site: siteInNotes(originOf(file).notes),
    states: statedBy(file),
  };
  const { carrierHz, qLateFrames } = layout ?? {};
  const carrier = (carrierHz ?? qLateFrames) === undefined ? {} : { layout: { carrierHz, qLateFrames } };
  if (rdat) {
    const counts = { likelySweeps: likelySweeps(rdat), leastSweeps: Math.floor(0.99 * bytes / recordBytes(rdat)) };
    const setup = { ...rdat.borrowed && { waveform, receiver }, ...carrier };
    return { name, ...seen, ...counts, file: { path, bytes, setup }, joins: true, offsetS: 0 };
  }
  const { path: _path, ...described } = samples;
  // The search decides no more than the rate, so another search may find these spectra in the cache.
  const { sampleRateHz } = seen.radar, lowered = sampleRateHz < Math.round(samples.sampleRateHz);
  const rate = lowered
    ? { receiver: { ...receiver, sampleRateHz }, layout: { sampleRateHz: samples.sampleRateHz, ...layout } }
    : {};
  const setup: KnownSetup = {
    ...samples.marks ? carrier : { waveform, receiver, layout, ...rate },
    // Checking a raw capture would take longer than dechirping it.
    ...path !== name &&
      { described: layout?.dechirp && !samples.marks ? { ...described, checksum: undefined } : described },
    ...samples.identity && { identity: samples.identity },
    ...!samples.marks && { named: readName(name) },
  };
  const { frames, offsetS } = samples.runs[samples.runs.length - 1];
  const framesPerS = layout?.sweepsEndToEnd ? seen.radar.samplesPerSweep / sweepPeriodS(seen) : samples.sampleRateHz;
  const sweeps = samples.marks?.sweeps.length ?? Math.floor(samples.frames / framesPerS / sweepPeriodS(seen) + 1e-6);
  const joins = samples.startS !== undefined;
  const lengthS = offsetS + frames / framesPerS;
  const undated = joins ? undefined : { lengthS, started: !!layout?.start };
  const byClock = !samples.marks && layout?.firstSweepS !== undefined && layout.sync === undefined &&
    !layout.sweepsEndToEnd;
  return {
    name,
    ...seen,
    file: { path, bytes, setup },
    joins,
    undated,
    clocked: byClock ? { startS: samples.startS, lengthS } : undefined,
    likelySweeps: sweeps,
    leastSweeps: sweeps,
    offsetS: 0,
  };
}

/** The mean time from one sweep to the next. */
export function sweepPeriodS({ radar, periodS }: Pick<Input, "radar" | "periodS">): number {
  return periodS / radar.waveform.segments.length;
}

/** The time of an input's first sweep. One without sweeps goes last. */
export function startS(input: Input): number {
  return input.first ? input.first.timeS + input.offsetS : Number.MAX_VALUE;
}

/**
 * Orders inputs by their time stamps. Those without any are laid out in the order given: end to end if the time of
 * the first was given, as the parts of one capture, and otherwise from whole minutes.
 */
export function inOrder(inputs: readonly Input[], warn: (message: string) => void): Input[] {
  let offsetS = 0;
  const placed = inputs.map((input) => {
    if (!input.undated) return input;
    const { lengthS, started } = input.undated, moved = { ...input, offsetS };
    if (offsetS && input.first) {
      const where = started ? "taken to follow the file before it without a gap" : "placed after the file before it";
      warn(`${input.name} has no time stamps: ${where}, from ${isoTime(startS(moved))}`);
    }
    offsetS += started ? lengthS : 60 * Math.ceil(lengthS / 60 + 0.5);
    return moved;
  });
  return placed.sort((a, b) => startS(a) - startS(b));
}

/** Leaves out the inputs that cannot hold a window which begins from `fromS` and before `toS`. */
export function within(inputs: readonly Input[], fromS: number, toS: number, windowS: number): Input[] {
  return inputs.filter((input, i) => {
    if (!input.first) return true;
    // Only the next file's start says where this one ends, and only if this one can have ended by then.
    const nextS = inputs[i + 1] ? startS(inputs[i + 1]) : Infinity;
    const over = nextS <= fromS && nextS >= startS(input) + input.leastSweeps * sweepPeriodS(input);
    return !over && startS(input) < toS + windowS + input.periodS;
  });
}
