// The WAV container: RIFF, big-endian RIFX and RF64, with integer, float and companded samples.

import { InputError } from "../radar/checks.ts";
import { counted, fileChunks, readBytes, viewOf } from "./files.ts";

/** A WAV file, as far as its header tells. */
export interface WavFile {
  readonly path: string;
  readonly sampleRateHz: number;
  readonly channels: number;
  /** The whole frames that are really there. */
  readonly frames: number;
  readonly encoding: "integer" | "float" | "A-law" | "mu-law";
  readonly sampleBytes: number;
  readonly littleEndian: boolean;
  readonly dataStart: number;
  readonly warnings: readonly string[];
}

type Format = Pick<WavFile, "sampleRateHz" | "channels" | "encoding" | "sampleBytes">;

const ENCODINGS: Record<number, WavFile["encoding"]> = { 1: "integer", 3: "float", 6: "A-law", 7: "mu-law" };
const SAMPLE_BYTES = { "integer": [1, 2, 3, 4, 5, 6, 7, 8], "float": [4, 8], "A-law": [1], "mu-law": [1] };
const EXTENSIBLE = 0xfffe;

function tag(bytes: Uint8Array, at = 0): string {
  return String.fromCharCode(...bytes.subarray(at, at + 4));
}

/** Whether a file that begins with these bytes is a WAV file. */
export function isWav(lead: Uint8Array): boolean {
  return ["RIFF", "RIFX", "RF64", "BW64"].includes(tag(lead)) && tag(lead, 8) === "WAVE";
}

function parseFormat(path: string, body: Uint8Array, littleEndian: boolean): Format {
  if (body.length < 16) throw new InputError(`Cannot read ${path}: its WAV format chunk is cut short`);
  const view = viewOf(body);
  let code = view.getUint16(0, littleEndian);
  if (code === EXTENSIBLE && body.length >= 28) code = view.getUint32(24, littleEndian);
  const encoding = ENCODINGS[code];
  if (!encoding) throw new InputError(`Cannot read ${path}: WAV encoding ${code} is compressed. Save it as PCM`);
  const channels = view.getUint16(2, littleEndian);
  const sampleRateHz = view.getUint32(4, littleEndian);
  const sampleBytes = view.getUint16(12, littleEndian) / channels;
  const bits = view.getUint16(14, littleEndian);
  if (!sampleRateHz || !SAMPLE_BYTES[encoding].includes(sampleBytes) || bits > 8 * sampleBytes) {
    throw new InputError(
      `Cannot read ${path}: its WAV header is inconsistent (${channels} channels of ${bits}-bit ${encoding} ` +
        `in ${sampleBytes} bytes each, at ${sampleRateHz} Hz)`,
    );
  }
  return { sampleRateHz, channels, encoding, sampleBytes };
}

/** Whether a chunk of metadata, rather than more samples, begins at `at`. */
function chunkFollows(path: string, at: number, bytes: number, littleEndian: boolean): boolean {
  const head = readBytes(path, at, 8);
  return head.length === 8 && /^[\w ]{4}$/.test(tag(head)) && at + 8 + viewOf(head).getUint32(4, littleEndian) <= bytes;
}

/** Reads the header of a WAV file of `bytes` bytes. */
export function openWav(path: string, bytes: number): WavFile {
  const littleEndian = tag(readBytes(path, 0, 4)) !== "RIFX";
  let format: Format | undefined;
  let longSize: number | undefined;
  for (let at = 12; at + 8 <= bytes;) {
    const chunk = readBytes(path, at, 48);
    let size = viewOf(chunk).getUint32(4, littleEndian);
    at += 8;
    if (tag(chunk) === "fmt ") format = parseFormat(path, chunk.subarray(8, 8 + size), littleEndian);
    if (tag(chunk) === "ds64" && chunk.length >= 24) longSize = Number(viewOf(chunk).getBigUint64(16, true));
    if (tag(chunk) === "data" && format) {
      if (size === 0xffffffff) size = longSize ?? size;
      const frameBytes = format.channels * format.sampleBytes;
      const present = bytes - at;
      // A recorder that was killed leaves the length that it last wrote, often zero.
      const unfinished = present - size > frameBytes + 8 &&
        !chunkFollows(path, at + size + size % 2, bytes, littleEndian) &&
        (size === 0 || viewOf(readBytes(path, 4, 4)).getUint32(0, littleEndian) + 8 < bytes) &&
        !/^(ID3|TAG)/.test(tag(readBytes(path, at + size + size % 2, 4)));
      const frames = Math.floor((unfinished ? present : Math.min(size, present)) / frameBytes);
      const problem = unfinished ? "is longer than" : size > present ? "ends before" : undefined;
      const warnings = problem
        ? [`${path} ${problem} its header says: kept the ${counted(frames, "whole frame")}`]
        : [];
      return { path, ...format, frames, littleEndian, dataStart: at, warnings };
    }
    at += size + size % 2;
  }
  throw new InputError(`Cannot read ${path}: the WAV file has no ${format ? "data" : "format"} chunk`);
}

/** G.711 expansion. */
function expand(byte: number, encoding: WavFile["encoding"]): number {
  const code = byte ^ (encoding === "mu-law" ? 0x7f : 0x55);
  const exponent = code >> 4 & 7, mantissa = (code & 15) << 4;
  const size = encoding === "mu-law"
    ? ((mantissa / 2 + 132) << exponent) - 132
    : exponent
    ? (mantissa + 264) << exponent - 1
    : mantissa + 8;
  return (code & 0x80 ? size : -size) / 32768;
}

function sampleReader({ encoding, sampleBytes, littleEndian }: WavFile): (view: DataView, at: number) => number {
  if (encoding === "float") {
    return sampleBytes === 4 ? (v, at) => v.getFloat32(at, littleEndian) : (v, at) => v.getFloat64(at, littleEndian);
  }
  if (encoding !== "integer") return (v, at) => expand(v.getUint8(at), encoding);
  if (sampleBytes === 1) return (v, at) => (v.getUint8(at) - 128) / 128;
  if (sampleBytes === 2) return (v, at) => v.getInt16(at, littleEndian) / 32768;
  // Samples are aligned to the top of their container, so the number of valid bits does not matter.
  return (v, at) => {
    let value = 0;
    for (let i = 0; i < sampleBytes; i++) {
      const place = at + (littleEndian ? i : sampleBytes - 1 - i);
      value = value / 256 + (i === sampleBytes - 1 ? v.getInt8(place) : v.getUint8(place));
    }
    return value / 128;
  };
}

/** The samples, scaled to +-1, in blocks of one array for each channel. */
export function* wavBlocks(file: WavFile, blockFrames = 2 ** 15): Generator<Float32Array[]> {
  const { channels, sampleBytes, dataStart } = file;
  const frameBytes = channels * sampleBytes;
  const read = sampleReader(file);
  const end = dataStart + file.frames * frameBytes;
  for (const chunk of fileChunks(file.path, blockFrames * frameBytes, dataStart, end)) {
    const view = viewOf(chunk);
    yield Array.from({ length: channels }, (_, channel) => {
      const samples = new Float32Array(Math.floor(chunk.length / frameBytes));
      for (let i = 0; i < samples.length; i++) {
        samples[i] = read(view, i * frameBytes + channel * sampleBytes);
        if (!Number.isFinite(samples[i])) {
          throw new InputError(`Cannot read ${file.path}: channel ${channel} holds a sample that is ${samples[i]}`);
        }
      }
      return samples;
    });
  }
}
