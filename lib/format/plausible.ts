// Signs in the bytes themselves that samples are of another type than is said.

import { type Datatype, parseDatatype, sampleReader } from "./datatype.ts";
import { readBytes, viewOf } from "./files.ts";
import type { SampleFile } from "./samples.ts";

const TYPES = ["i8", "u8", "i16_le", "i16_be", "u16_le", "i32_le", "f32_le", "f32_be", "f64_le"];
/** Another type is named if it needs this many fewer bits for each byte. */
const CLEARLY_BITS = 0.5;
const LOOK_BYTES = 2 ** 16;

function entropyBits(values: readonly number[]): number {
  const shares = [...Map.groupBy(values, (value) => value).values()].map(({ length }) => length / values.length);
  return shares.reduce((sum, share) => sum - share * Math.log2(share), 0);
}

/** The bits that it takes to describe each byte, if they are noise of this type. The right type takes fewest. */
function bitsPerByte(view: DataView, { encoding, sampleBytes, littleEndian }: Datatype): number {
  const places = Array.from({ length: Math.floor(view.byteLength / sampleBytes) }, (_, i) => i * sampleBytes);
  if (encoding === "float") {
    const exponentBits = sampleBytes === 4 ? 8 : 11;
    const tops = places.map((at) => view.getUint16(littleEndian ? at + sampleBytes - 2 : at, littleEndian) & 0x7fff);
    return 8 - (exponentBits - entropyBits(tops.map((top) => top >> 15 - exponentBits))) / sampleBytes;
  }
  const method = `get${encoding === "integer" ? "Int" : "Uint"}${8 * sampleBytes}` as "getInt16";
  const counts = places.map((at) => view[method](at, littleEndian));
  const mean = counts.reduce((sum, count) => sum + count, 0) / counts.length;
  const variance = counts.reduce((sum, count) => sum + (count - mean) ** 2, 0) / counts.length;
  return Math.log2(2 * Math.PI * Math.E * (variance + 1 / 12)) / 2 / sampleBytes;
}

/** Whether nearly all of some floats have a size that a measurement could have. */
function areTame(view: DataView, type: Datatype): boolean {
  const read = sampleReader(type), count = Math.floor(view.byteLength / type.sampleBytes);
  const sizes = Array.from({ length: count }, (_, i) => Math.abs(read(view, i * type.sampleBytes)));
  return type.sampleBytes === 4 &&
    sizes.filter((size) => size === 0 || (size > 1e-12 && size < 1e10)).length > 0.98 * count;
}

function likelierType(file: SampleFile, view: DataView): string[] {
  const kind = file.complex ? "c" : "r", own = Math.min(8, bitsPerByte(view, file));
  // Floats that were made from integers have empty low bytes, which flatters any other reading of them.
  const tame = file.encoding === "float" && areTame(view, file);
  const [best] = TYPES.map((name) => ({ name, bits: bitsPerByte(view, parseDatatype("", kind + name)) }))
    .sort((a, b) => a.bits - b.bits);
  return !tame && best.bits < own - CLEARLY_BITS
    ? [`looks like ${kind}${best.name}, not like the type that was given: try --datatype ${kind}${best.name}`]
    : [];
}

/** ALSA's S24_LE, saved as if it were 32 bits. Without their sign, small negative values lie just under 2^24. */
function low24(file: SampleFile, view: DataView): Pick<SampleFile, "low24" | "warnings"> | undefined {
  const words = Array.from({ length: view.byteLength >> 2 }, (_, i) => view.getInt32(4 * i, file.littleEndian));
  const share = (test: (word: number) => boolean) => words.filter(test).length / words.length;
  if (
    share((word) => word >>> 24 === 0) === 1 && share((word) => word >>> 22 === 3) > 0.1 &&
    share((word) => word >>> 22 === 0) > 0.1
  ) {
    return { low24: true, warnings: ["has 24-bit samples in the low bytes of 32: read as 24-bit"] };
  }
  const quiet = share((word) => word << 8 >> 8 === word) === 1 && share((word) => word % 256 !== 0) > 0.5;
  const note =
    "stays 48 dB under full scale, as 24-bit samples in the low bytes of 32 do: clipping would not be noticed";
  return quiet && share((word) => Math.abs(word) > 2 ** 16) > 0.001 ? { warnings: [note] } : undefined;
}

/** A file with 24-bit samples put right, and a warning if its stated type is unlikely. */
export function scrutinised(file: SampleFile): SampleFile {
  const wide = file.encoding === "integer" && file.sampleBytes === 4, [extent] = file.extents;
  if (file.read || !extent || !(wide || file.guessed)) return file;
  const bytes = extent.frames * file.channels * file.sampleBytes, size = Math.min(bytes, LOOK_BYTES);
  const view = viewOf(readBytes(file.path, extent.at + 16 * Math.floor((bytes - size) / 32), size));
  if (size < 1024) return file;
  const { warnings = file.guessed ? likelierType(file, view) : [], ...mended } = wide && low24(file, view) || {};
  return { ...file, ...mended, warnings: [...file.warnings, ...warnings] };
}
