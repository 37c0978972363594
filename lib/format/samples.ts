// What WAV, SigMF and headerless files have in common: frames of interleaved samples, somewhere in a file.

import { createHash } from "node:crypto";
import type { Stamp } from "../radar/cadence.ts";
import { counted } from "../radar/checks.ts";
import type { Radar } from "../radar/radar.ts";
import type { Waveform } from "../radar/waveform.ts";
import { type Datatype, LARGEST_SAMPLE, sampleReader } from "./datatype.ts";
import { concat, fileChunks, viewOf } from "./files.ts";
import type { Header } from "./archive/layout.ts";

/** Frames that lie together in the file, from the byte `at`. */
export interface Extent {
  readonly at: number;
  readonly frames: number;
}

/** Frames that were sampled without a gap, the first of them `offsetS` after the first of the file. */
export interface Run {
  readonly first: number;
  readonly frames: number;
  readonly offsetS: number;
  readonly frequencyHz?: number;
}

/** What a converted recording keeps of its origin. */
export interface Origin {
  readonly notes?: Record<string, unknown>;
  /** The header of the archive that it came from. */
  readonly header?: Header;
  /** SigMF's global fields on its author, licence, place and hardware. */
  readonly credits?: Record<string, unknown>;
}

/** A sweep that begins at the frame `first`. */
export type Mark = Stamp & { readonly first: number };

/** Sweeps that lie end to end. */
export interface Marks {
  readonly radar: Radar;
  readonly sweeps: readonly Mark[];
}

/** A time from a tag or a file's name. With `local`, the program may have written local time. */
export interface NotedStart {
  readonly startS: number;
  readonly source: string;
  readonly local?: boolean;
}

/** All that is known of a file of samples without reading them. It is plain data, and holds no path. */
export interface Description extends Datatype, Origin {
  readonly format: string;
  readonly sampleRateHz: number;
  /** A complex sample counts as two. */
  readonly channels: number;
  /** Whether pairs of channels are I and Q, if the file says. */
  readonly complex?: boolean;
  /** The whole frames that are really there. */
  readonly frames: number;
  readonly extents: readonly Extent[];
  readonly runs: readonly Run[];
  /** The Unix time of the first frame, if the file has a clock. */
  readonly startS?: number;
  /** The radio frequency that lies at 0 Hz, and what was transmitted, if the file says. */
  readonly frequencyHz?: number;
  readonly waveform?: Waveform;
  readonly marks?: Marks;
  /** SigMF's annotations, each with its first frame. */
  readonly annotations?: readonly { readonly first: number; readonly fields: Record<string, unknown> }[];
  /** A start that a recording program has noted. One that the user gives takes its place. */
  readonly noted?: NotedStart;
  /** Whether the type of its samples is only the user's word. */
  readonly guessed?: boolean;
  /** If its samples lie in other files: a hash of their names, sizes and times. */
  readonly identity?: string;
  /** If a fill value marks what was not recorded: the type that is stored. Such samples are read as NaN. */
  readonly filled?: Datatype;
  readonly checksum?: { readonly sha512: string; readonly from: number; readonly to: number };
  /** Each goes after the path. */
  readonly warnings: readonly string[];
}

/** A description, and the file that holds the samples. */
export interface SampleFile extends Description {
  readonly path: string;
  /** Present if the frames are not bytes of the file as they stand: they are decoded, or made from others. */
  readonly read?: (first: number, frames: number) => Float32Array[];
}

/** About how many values make a block. */
const BLOCK_VALUES = 2 ** 16;

/** The frames and the one run of samples that have no gaps. */
export function unbroken(extents: readonly Extent[]): Pick<Description, "extents" | "frames" | "runs"> {
  const frames = extents.reduce((sum, extent) => sum + extent.frames, 0);
  return { extents, frames, runs: [{ first: 0, frames, offsetS: 0 }] };
}

/** A file whose samples are decoded already, from one array for each channel. */
export function inMemory(
  channels: readonly Float32Array[],
): Pick<SampleFile, "channels" | "read"> & ReturnType<typeof unbroken> {
  const read = (first: number, frames: number) => channels.map((samples) => samples.slice(first, first + frames));
  return { channels: channels.length, read, ...unbroken([{ at: 0, frames: channels[0].length }]) };
}

/** More values than this are not held in memory. */
export const MOST_HELD_VALUES = 2 ** 28;

/** Up to `count` stretches of `frames` frames, spread evenly over a file's longest run. NaN is filled in. */
export function probes(file: SampleFile, count: number, frames: number): Float32Array[][] {
  const run = file.runs.reduce((a, b) => b.frames > a.frames ? b : a), read = frameReader(file);
  const taken = Math.min(count, Math.floor(run.frames / frames));
  return Array.from(
    { length: taken },
    (_, i) => read(run.first + Math.floor(i * (run.frames - frames) / Math.max(1, taken - 1)), frames).map(withoutNaN),
  );
}

/** Reads any stretch of frames, as one array for each channel. Stretches that follow each other are found fastest. */
export function frameReader(file: SampleFile): (first: number, frames: number) => Float32Array[] {
  if (file.read) return file.read;
  const { channels, sampleBytes, extents } = file;
  const frameBytes = channels * sampleBytes;
  const read = sampleReader(file);
  let index = 0, base = 0;
  return (first, frames) => {
    if (first < base) index = base = 0;
    const parts: Uint8Array[] = [];
    for (let frame = first; frame < first + frames && index < extents.length;) {
      const extent = extents[index], end = Math.min(first + frames, base + extent.frames);
      if (frame < end) {
        const at = extent.at + (frame - base) * frameBytes, length = (end - frame) * frameBytes;
        parts.push(...fileChunks(file.path, length, at, at + length));
        frame = end;
      } else base += extents[index++].frames;
    }
    const view = viewOf(parts.length === 1 ? parts[0] : concat(parts));
    return Array.from({ length: channels }, (_, channel) => {
      const samples = new Float32Array(Math.floor(view.byteLength / frameBytes));
      for (let i = 0; i < samples.length; i++) samples[i] = read(view, i * frameBytes + channel * sampleBytes);
      return samples;
    });
  };
}

/** The frames of a stretch, by default the whole file, in blocks of one array for each channel. */
export function* sampleBlocks(
  file: SampleFile,
  { first, frames }: Pick<Run, "first" | "frames"> = { first: 0, frames: file.frames },
  read: ReturnType<typeof frameReader> = frameReader(file),
): Generator<Float32Array[]> {
  const step = Math.ceil(BLOCK_VALUES / file.channels);
  for (let done = 0; done < frames; done += step) yield read(first + done, Math.min(step, frames - done));
}

/** Replaces each NaN by the sample before it, for uses that cannot leave a sample out. */
export function withoutNaN(samples: Float32Array): Float32Array {
  for (let i = 0; i < samples.length; i++) if (Number.isNaN(samples[i])) samples[i] = i && samples[i - 1];
  return samples;
}

/** What is said of samples that are not numbers. */
export function notNumbers({ filled }: Description): string {
  const spoilt = `NaN, infinite or beyond ${LARGEST_SAMPLE.toExponential()}`;
  return !filled ? spoilt : filled.encoding === "float" ? `fill values, ${spoilt}` : "fill values";
}

/** The warnings of a file's header and checksum, each with its path. */
export function fileWarnings({ path, warnings, checksum, runs, marks, sampleRateHz }: SampleFile): string[] {
  const found = [...warnings];
  if (checksum) {
    const hash = createHash("sha512");
    for (const chunk of fileChunks(path, 2 ** 20, checksum.from, checksum.to)) hash.update(chunk);
    if (hash.digest("hex") !== checksum.sha512) {
      found.push("fails its SHA-512 checksum: kept, but samples may be wrong");
    }
  }
  if (runs.length > 1 && !marks) {
    const afterS = Number((runs[0].frames / sampleRateHz).toPrecision(6));
    found.push(`has ${counted(runs.length - 1, "gap")} between its captures, the first after ${afterS} s`);
  }
  return found.map((text) => `${path} ${text}`);
}
