// Finding the recordings of a campaign, and putting them in order.

import { join } from "node:path";
import { fileError } from "../format/files.ts";
import { fileSize, openFile, recordingOf } from "../format/open.ts";
import { recordBytes } from "../format/rdat_layout.ts";
import { likelySweeps } from "../format/rdat_open.ts";
import { unpacked } from "../format/rdat_reader.ts";
import type { FileSetup } from "../format/wav_sweeps.ts";
import { cadenceS } from "../radar/cadence.ts";
import { InputError } from "../radar/checks.ts";
import type { Radar, Recording, Sweep } from "../radar/radar.ts";
import { isoTime } from "../radar/time.ts";
import { cycleS } from "../radar/waveform.ts";

/** A recording, as far as its first sweeps tell. */
export interface Input {
  readonly name: string;
  readonly radar: Radar;
  readonly periodS: number;
  readonly first?: Sweep;
  /** A guess at the number of sweeps, and a number that there are at least. */
  readonly likelySweeps: number;
  readonly leastSweeps: number;
  /** One of these two is present. `setup` is all that decides the sweeps of a file besides its bytes. */
  readonly file?: { readonly path: string; readonly bytes: number; readonly setup?: FileSetup };
  readonly recording?: Recording;
  /** Whether its sweeps have true times, so that a window may run on into it from the input before. */
  readonly joins: boolean;
  /** What is added to the times of a file that has no clock. */
  readonly offsetS: number;
}

const RECORDING_NAME = /\.(gz|wav|rdat24|rdat32|24)$/i;

function filesIn(folder: string, seen: Set<string>): string[] {
  const real = Deno.realPathSync(folder);
  if (seen.has(real)) return [];
  seen.add(real);
  const entries = [...Deno.readDirSync(folder)].filter(({ name }) => !name.startsWith("."));
  return entries.sort((a, b) => a.name < b.name ? -1 : 1).flatMap((entry) => {
    const path = join(folder, entry.name);
    if (RECORDING_NAME.test(entry.name) && !entry.isDirectory) return [path];
    return isFolder(path) ? filesIn(path, seen) : [];
  });
}

function isFolder(path: string): boolean {
  try {
    return Deno.statSync(path).isDirectory;
  } catch {
    return false; // Reading it as a file names the cause.
  }
}

/** The recordings that a path stands for: itself, or those in the folder and below it. */
export function expand(path: string): string[] {
  if (!isFolder(path)) return [path];
  try {
    const files = filesIn(path, new Set());
    if (files.length) return files;
    throw new InputError(`${path} holds no recordings (names that end in .gz, .wav, .rdat24 or .rdat32)`);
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
    recording,
    joins: true,
    likelySweeps: 0,
    leastSweeps: 0,
    offsetS: 0,
  };
}

/** Looks at the start of a file. */
export async function probeFile(path: string, { waveform, receiver, layout }: FileSetup): Promise<Input> {
  const bytes = fileSize(path);
  const file = await openFile(path, bytes);
  const setup = file.wav && { waveform, receiver, layout };
  const seen = await peek(recordingOf(file, setup ?? {}, (rdat) => unpacked(rdat, 2 ** 16)));
  const sweeps = file.wav
    ? Math.floor(file.wav.frames / file.wav.sampleRateHz / sweepPeriodS(seen))
    : likelySweeps(file.rdat);
  const leastSweeps = file.wav ? sweeps : Math.floor(0.99 * bytes / recordBytes(file.rdat));
  return {
    name: path,
    ...seen,
    file: { path, bytes, setup },
    joins: !file.wav,
    likelySweeps: sweeps,
    leastSweeps,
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

/** Orders inputs by their time stamps. WAV files have none, so they are laid out in the order given, a minute apart. */
export function inOrder(inputs: readonly Input[], warn: (message: string) => void): Input[] {
  let offsetS = 0;
  const placed = inputs.map((input) => {
    if (input.joins) return input;
    const moved = { ...input, offsetS };
    if (offsetS) {
      warn(`${input.name} has no time stamps: placed after the file before it, at ${isoTime(startS(moved) % 2 ** 32)}`);
    }
    offsetS += 60 * Math.ceil((input.likelySweeps * sweepPeriodS(input) + 2 * cycleS(input.radar.waveform)) / 60 + 0.5);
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
