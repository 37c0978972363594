// Writing SigMF and WAV. Both hold the same frames and the same metadata.

import { createHash } from "node:crypto";
import { basename } from "node:path";
import { InputError } from "../radar/checks.ts";
import type { Radar } from "../radar/radar.ts";
import { isoMicros } from "../radar/time.ts";
import { VERSION } from "../radar/version.ts";
import { bandHz } from "../radar/waveform.ts";
import { concat, viewOf } from "./files.ts";
import { type Output, writeNew } from "./output.ts";
import { headerFields, versionFor } from "./archive/layout.ts";
import type { Origin } from "./samples.ts";
import { extensionOf, isObject, MOST_METADATA_BYTES } from "./sigmf/meta.ts";
import { BLOCK_BYTES, tarHeader } from "./sigmf/tar.ts";
import { METADATA_CHUNK } from "./wav/wav.ts";

/** Where a sweep, or a stretch without gaps, begins. */
export interface Capture {
  /** The Unix time of its first sample. */
  readonly timeS?: number;
  /** In a file without a clock: that sample's number, counting the ones that were lost. */
  readonly index?: number;
  readonly segment?: number;
  readonly frequencyHz?: number;
  /** Its time after the first frame of the source, which is how annotations are placed. */
  readonly afterS?: number;
}

/** An annotation of SigMF, between two times after the first frame of the source. */
export interface Annotation {
  readonly fromS: number;
  readonly toS: number;
  readonly fields: Record<string, unknown>;
}

/** Frames to write. */
export interface Frames extends Origin {
  readonly sampleRateHz: number;
  readonly channels: number;
  /** Whether two channels are I and Q. */
  readonly complex: boolean;
  /** Integers of this many bits hold the samples exactly. Otherwise they are written as floats. */
  readonly bits?: 16 | 24;
  /** Present if each capture is one of its sweeps. */
  readonly radar?: Radar;
  readonly annotations?: readonly Annotation[];
  /** Interleaved values. */
  readonly blocks: AsyncIterable<{ values: Float32Array; capture?: Capture }>;
}

/** The fewest bytes that a sweep adds to the metadata. */
const CAPTURE_BYTES = 80;

function encode(values: Float32Array, bits: 16 | 24 | undefined): Uint8Array {
  const width = (bits ?? 32) / 8, bytes = new Uint8Array(width * values.length), view = viewOf(bytes);
  for (let i = 0; i < values.length; i++) {
    if (!bits) view.setFloat32(4 * i, values[i], true);
    else for (let b = 0, count = values[i] * 2 ** (bits - 1); b < width; b++) bytes[width * i + b] = count >> 8 * b;
  }
  return bytes;
}

function checkMetadataSize(bytes: number): void {
  if (bytes <= MOST_METADATA_BYTES) return;
  throw new InputError(`The metadata would pass its limit of ${MOST_METADATA_BYTES / 1e6} MB: convert a shorter time`);
}

/** The annotations that bear on what was written, in its own frames. `starts` has each capture's first frame and time. */
function placed(
  { annotations = [], sampleRateHz }: Frames,
  starts: readonly [number, number][],
  count: number,
): object[] {
  function frameAt(afterS: number): number {
    const i = starts.findLastIndex(([, startS]) => startS <= afterS), [first, startS] = starts[i] ?? [0, afterS];
    return Math.min(starts[i + 1]?.[0] ?? count, first + Math.round((afterS - startS) * sampleRateHz));
  }
  return annotations.flatMap(({ fromS, toS, fields }) => {
    const [from, to] = [frameAt(fromS), frameAt(toS)], length = "core:sample_count" in fields ? to - from : undefined;
    const inside = from < count && (to > from || (toS === fromS && fromS >= starts[0][1]));
    return inside ? [{ ...fields, "core:sample_start": from, "core:sample_count": length }] : [];
  });
}

/** Writes the samples, and returns the metadata. `core` is what SigMF itself needs in its global object. */
async function writeSamples(
  out: Output,
  frames: Frames,
  bits: 16 | 24 | undefined,
  core?: object,
): Promise<Uint8Array> {
  const { radar, notes, header, channels, credits = {} } = frames, starts: [number, number][] = [];
  const hash = createHash("sha512"), captures: string[] = [];
  let count = 0;
  for await (const { values, capture } of frames.blocks) {
    if (capture) {
      checkMetadataSize(CAPTURE_BYTES * captures.length);
      starts.push([count, capture.afterS ?? 0]);
      captures.push(JSON.stringify({
        "core:sample_start": count,
        "core:datetime": capture.timeS === undefined ? undefined : isoMicros(capture.timeS),
        "core:global_index": capture.index,
        "core:frequency": capture.frequencyHz,
        "fmcw:segment": capture.segment,
      }));
    }
    const bytes = encode(values, bits);
    out.write(bytes);
    await out.breathe();
    if (core) hash.update(bytes);
    count += values.length / channels;
  }
  const band = radar && bandHz(radar.waveform).map((hz) => `${hz / 1e6}`).join(" to ");
  const theirs = [credits["core:extensions"] ?? []].flat().filter((each) => isObject(each) && each.name !== "fmcw");
  const global = {
    "core:description": band && `Beat signal of an FMCW radar at ${band} MHz, with one capture for each sweep`,
    ...credits,
    ...core && { ...core, "core:sample_rate": frames.sampleRateHz, "core:sha512": hash.digest("hex") },
    "core:version": "1.2.5",
    "core:recorder": `fmcw-workbench ${VERSION}`,
    "core:extensions": [extensionOf(radar ? versionFor(radar) : 1), ...theirs],
    "fmcw:segments": radar?.waveform.segments.map((s) => ({
      start_hz: s.startHz,
      slope_hz_per_s: s.slopeHzPerS,
      duration_s: s.durationS,
      pause_s: s.pauseS,
      wave_speed_m_s: s.waveSpeedMS,
    })),
    "fmcw:samples_per_sweep": radar?.samplesPerSweep,
    "fmcw:antennas": radar?.antennas,
    "fmcw:delay_s": radar?.delayS,
    "fmcw:archive_header": header && headerFields(header),
    "fmcw:notes": notes,
  };
  const text = `{\n"global": ${JSON.stringify(global, null, 2)},\n"captures": [\n${
    captures.join(",\n")
  }\n],\n"annotations": ${JSON.stringify(placed(frames, starts, count))}\n}\n`;
  const metadata = new TextEncoder().encode(text);
  checkMetadataSize(metadata.length);
  return metadata;
}

/** SigMF has no 24-bit type. Floats hold such samples exactly, and every reader knows them. */
function writeDataset(out: Output, frames: Frames): Promise<Uint8Array> {
  const { complex, channels } = frames, bits = frames.bits === 16 ? 16 : undefined;
  return writeSamples(out, frames, bits, {
    "core:datatype": `${complex ? "c" : "r"}${bits ? "i16" : "f32"}_le`,
    "core:num_channels": complex ? channels / 2 : channels,
  });
}

/** Writes `stem`.sigmf-data and `stem`.sigmf-meta. */
export function writeSigmfPair(stem: string, frames: Frames): Promise<void> {
  const paths = [`${stem}.sigmf-data`, `${stem}.sigmf-meta`];
  return writeNew(paths, async ([data, meta]) => meta.write(await writeDataset(data, frames)));
}

/** Writes a SigMF archive. */
export function writeSigmfArchive(path: string, frames: Frames): Promise<void> {
  const given = basename(path).replace(/\.sigmf$/i, ""),
    stem = /^[\w -][\w .-]{0,43}$/.test(given) ? given : "recording";
  return writeNew([path], async ([out]) => {
    const pad = () => out.write(new Uint8Array(-out.bytes & BLOCK_BYTES - 1));
    out.write(new Uint8Array(BLOCK_BYTES));
    const metadata = await writeDataset(out, frames);
    out.write(tarHeader(`${stem}/${stem}.sigmf-data`, out.bytes - BLOCK_BYTES), 0);
    pad();
    out.write(concat([tarHeader(`${stem}/${stem}.sigmf-meta`, metadata.length), metadata]));
    pad();
    out.write(new Uint8Array(2 * BLOCK_BYTES));
  });
}

/** Little-endian fields: a text as it is, and a number in so many bytes. */
function fields(...values: (string | readonly [value: number, bytes: number])[]): Uint8Array {
  return concat(
    values.map((field) =>
      typeof field === "string"
        ? new TextEncoder().encode(field)
        : Uint8Array.from({ length: field[1] }, (_, i) => Math.floor(field[0] / 256 ** i) % 256)
    ),
  );
}

/** The start of a WAV file, up to its samples. Beyond 4 GiB it is RF64, whose sizes take the place of a filler. */
export function wavHeader(frames: Omit<Frames, "blocks">, dataBytes: number, fileBytes: number): Uint8Array {
  const { channels, bits } = frames, rateHz = frames.sampleRateHz;
  const frameBytes = channels * (bits ?? 32) / 8, long = fileBytes - 8 >= 0xffffffff;
  const size = (value: number) => [long ? 0xffffffff : value, 4] as const;
  return concat([
    fields(long ? "RF64" : "RIFF", size(fileBytes - 8), "WAVE", long ? "ds64" : "JUNK", [28, 4]),
    long ? fields([fileBytes - 8, 8], [dataBytes, 8], [dataBytes / frameBytes, 8], [0, 4]) : new Uint8Array(28),
    fields("fmt ", [bits ? 16 : 18, 4], [bits ? 1 : 3, 2], [channels, 2], [rateHz, 4], [rateHz * frameBytes, 4]),
    fields([frameBytes, 2], [bits ?? 32, 2]),
    bits ? new Uint8Array() : fields([0, 2], "fact", [4, 4], size(dataBytes / frameBytes)),
    fields("data", size(dataBytes)),
  ]);
}

/** Writes a WAV file, with the metadata in a chunk after the samples. */
export function writeWav(path: string, frames: Frames): Promise<void> {
  if (!Number.isInteger(frames.sampleRateHz)) {
    throw new InputError(
      `Cannot write ${path}: WAV needs a whole sample rate, not ${frames.sampleRateHz} Hz. Use SigMF`,
    );
  }
  return writeNew([path], async ([out]) => {
    out.write(wavHeader(frames, 0, 8));
    const from = out.bytes, metadata = await writeSamples(out, frames, frames.bits), dataBytes = out.bytes - from;
    const pad = () => out.write(new Uint8Array(out.bytes % 2));
    pad();
    out.write(concat([fields(METADATA_CHUNK, [metadata.length, 4]), metadata]));
    pad();
    out.write(wavHeader(frames, dataBytes, out.bytes), 0);
  });
}
