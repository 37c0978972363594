// The WAV container: RIFF, big-endian RIFX and RF64, with integer, float and companded samples.

import { checkNumber, counted, InputError } from "../../radar/checks.ts";
import { type Datatype, datatypeLabel } from "../datatype.ts";
import { readBytes, tag, viewOf, zerosFrom } from "../files.ts";
import { rateOf } from "../headerless.ts";
import { type FileSetup, MOST_CHANNELS } from "../layout.ts";
import { type Description, type Extent, unbroken } from "../samples.ts";
import { readMetadata } from "../sigmf/meta.ts";
import { timeline } from "../sigmf/timeline.ts";
import { TAG_READERS } from "./tags.ts";

/** The chunk in which our own files keep their times and sweeps, as SigMF metadata. */
export const METADATA_CHUNK = "fmcw";

type Format = Datatype & Pick<Description, "sampleRateHz" | "channels">;

const ENCODINGS: Record<number, "integer" | "float" | "A-law" | "mu-law"> = {
  1: "integer",
  3: "float",
  6: "A-law",
  7: "mu-law",
};
const SAMPLE_BYTES = { "integer": [1, 2, 3, 4, 5, 6, 7, 8], "float": [4, 8], "A-law": [1], "mu-law": [1] };
const EXTENSIBLE = 0xfffe;
const MOST_CHUNKS = 100_000;

/** A length from here up to 4 GiB, if the file is shorter, is a writer's way of saying that it does not know. */
const UNKNOWN_FROM = 0x7fff0000;

function parseFormat(body: Uint8Array, littleEndian: boolean): Format {
  if (body.length < 16) throw new InputError("its WAV format chunk is cut short");
  const view = viewOf(body);
  let code = view.getUint16(0, littleEndian);
  // The code begins a GUID, as 32 bits. In a big-endian file sox writes 16.
  if (code === EXTENSIBLE && body.length >= 28) {
    code = view.getUint16(24, littleEndian) || view.getUint16(26, littleEndian);
  }
  const encoding = ENCODINGS[code];
  if (!encoding) throw new InputError(`WAV encoding ${code} is compressed or unknown. Save it as PCM`);
  const channels = view.getUint16(2, littleEndian);
  checkNumber("its number of channels", channels, { unit: "", min: 1, max: MOST_CHANNELS, integer: true });
  const sampleRateHz = view.getUint32(4, littleEndian);
  const frameBytes = view.getUint16(12, littleEndian), bits = view.getUint16(14, littleEndian);
  const sampleBytes = frameBytes / channels;
  const fits = encoding === "float" ? bits === 8 * sampleBytes : bits <= 8 * sampleBytes;
  if (!SAMPLE_BYTES[encoding].includes(sampleBytes) || !fits) {
    throw new InputError(
      `its WAV header is inconsistent: ${counted(channels, "channel")} of ${bits}-bit ${encoding} ` +
        `in frames of ${counted(frameBytes, "byte")}`,
    );
  }
  const unsigned = encoding === "integer" && sampleBytes === 1;
  return { sampleRateHz, channels, encoding: unsigned ? "unsigned" : encoding, sampleBytes, littleEndian };
}

/** A chunk's name and body. With `flaw`, its length was wrong and it runs to the end of the file. */
interface Chunk {
  name: string;
  at: number;
  size: number;
  flaw?: string;
}

function chunksOf(path: string, bytes: number, littleEndian: boolean): Chunk[] {
  const head = (at: number) => {
    const lead = readBytes(path, at, 8);
    return { name: tag(lead), at: at + 8, size: lead.length < 8 ? NaN : viewOf(lead).getUint32(4, littleEndian) };
  };
  const begins = (at: number) => {
    const { name, size } = head(at);
    return /^[A-Za-z_][\w ]{3}$/.test(name) &&
      (at + 8 + size <= bytes || ["data", "RIFF", METADATA_CHUNK].includes(name));
  };
  const chunks: Chunk[] = [];
  let riffEnd = 8 + head(0).size, longSize: number | undefined, pastData = false;
  for (let at = 12; at + 8 <= bytes;) {
    const chunk: Chunk = head(at);
    if (chunks.push(chunk) > MOST_CHUNKS) throw new InputError(`it has more than ${counted(MOST_CHUNKS, "WAV chunk")}`);
    // Files that were joined end to end: the next one's chunks lie inside this.
    if (chunk.name === "RIFF" && tag(readBytes(path, chunk.at, 4)) === "WAVE") chunk.size = 4;
    if (chunk.name === "ds64" && chunk.at + 16 <= bytes) {
      const sizes = viewOf(readBytes(path, chunk.at, 16));
      [riffEnd, longSize] = [8 + Number(sizes.getBigUint64(0, true)), Number(sizes.getBigUint64(8, true))];
    }
    const isData = chunk.name === "data", present = bytes - chunk.at;
    if (isData && chunk.size === 0xffffffff && longSize !== undefined) [chunk.size, longSize] = [longSize, undefined];
    const end = chunk.at + chunk.size;
    // An odd chunk is followed by a pad byte, which some writers forget.
    at = chunk.size % 2 && (begins(end + 1) || !begins(end)) ? end + 1 : end;
    if (!(pastData ||= isData)) continue;
    if (isData && chunk.size > present) {
      const unknown = chunk.size >= UNKNOWN_FROM && (chunk.size < 2 ** 32 || chunk.size >= 2 ** 62);
      Object.assign(chunk, {
        size: present,
        flaw: unknown ? "does not state its length" : "ends before its header says",
      });
    }
    if (at >= bytes || begins(at)) continue;
    // A recorder that was killed leaves the lengths that it last wrote, often zero. Taggers append without a chunk.
    if (/^(ID3|TAG)/.test(head(at).name)) break;
    const short = chunk.size === 0 || ((riffEnd < bytes || bytes - at > 2 ** 16) && zerosFrom(path, bytes) > at);
    if (isData && short) Object.assign(chunk, { size: present, flaw: "is longer than its header says" });
    else if (bytes - at > 8) chunks.push({ name: "", at, size: bytes - at });
    break;
  }
  return chunks;
}

/** Reads the chunks of a WAV file of `bytes` bytes. */
export function describeWav(path: string, bytes: number, setup: FileSetup = {}): Description {
  const littleEndian = tag(readBytes(path, 0, 4)) !== "RIFX";
  const chunks = chunksOf(path, bytes, littleEndian);
  const named = (name: string) => chunks.filter((chunk) => chunk.name === name);
  const formats = named("fmt ").map(({ at, size }) =>
    parseFormat(readBytes(path, at, Math.min(size, 40)), littleEndian)
  );
  const [format] = formats, data = named("data"), [metadata] = named(METADATA_CHUNK);
  if (!format || !data.length) throw new InputError(`the WAV file has no ${format ? "data" : "format"} chunk`);
  if (new Set(formats.map((each) => JSON.stringify(each))).size > 1) {
    throw new InputError("its WAV format changes part of the way through");
  }
  const frameBytes = format.channels * format.sampleBytes;
  const extents = data.map(({ at, size }): Extent => ({ at, frames: Math.floor(size / frameBytes) }));
  const whole = unbroken(extents);
  const flaw = data.find((chunk) => chunk.flaw)?.flaw ??
    (data.some(({ size }) => size % frameBytes) ? "has a data chunk that ends inside a frame" : undefined);
  const warnings = flaw ? [`${flaw}: kept the ${counted(whole.frames, "whole frame")}`] : [];
  for (const { size } of named("")) warnings.push(`ends in ${counted(size, "byte")} that make no WAV chunk: ignored`);
  const joined = named("RIFF").length;
  if (joined) warnings.push(`is ${joined + 1} WAV files end to end: read as one capture without gaps`);
  const tags = chunks.filter(({ name }) => Object.hasOwn(TAG_READERS, name))
    .map(({ name, at, size }) => TAG_READERS[name](readBytes(path, at, Math.min(size, 4096)), format.sampleRateHz));
  const stated: Description = Object.assign({
    format: `WAV, ${datatypeLabel(format)}`,
    ...format,
    ...whole,
    warnings,
  }, ...tags);
  const withRate = (given: FileSetup) => {
    const rate = rateOf(stated.sampleRateHz, given);
    return { ...stated, ...rate, warnings: [...warnings, ...rate.warnings] };
  };
  if (!metadata) return withRate(setup);
  const cut = metadata.at + metadata.size > bytes;
  if (cut) warnings.push("ends inside the chunk that holds its times and sweeps: kept those that it still names");
  const read = readMetadata(path, metadata.at, Math.min(metadata.size, bytes - metadata.at), cut);
  const described = withRate(read.global["fmcw:segments"] ? {} : setup), marked = timeline(read, described);
  return { ...described, ...marked, warnings: [...described.warnings, ...marked.warnings] };
}
