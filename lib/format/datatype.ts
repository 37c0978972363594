import { InputError } from "../radar/checks.ts";

/** How one value is stored. */
export interface Datatype {
  readonly encoding: "integer" | "unsigned" | "float" | "A-law" | "mu-law";
  readonly sampleBytes: number;
  readonly littleEndian: boolean;
  /** The value is a 24-bit one in the low bytes of 32, and the top byte means nothing. */
  readonly low24?: boolean;
}

const ENCODINGS = { f: "float", i: "integer", u: "unsigned" } as const;

/** A type in SigMF's notation, such as `cf32_le`. Without `byteOrder`, a type that needs one must name it. */
export function parseDatatype(field: string, name: unknown, byteOrder?: "le"): Datatype & { complex: boolean } {
  const [, kind, type, order = byteOrder] = /^([cr])(f64|f32|[iu](?:32|16|8))(?:_(le|be))?$/.exec(String(name)) ?? [];
  if (!type || (!order && type.length > 2)) {
    throw new InputError(
      `${field} is ${
        JSON.stringify(name) ?? "missing"
      }: it must be c (I/Q) or r (real), then f64, f32, i32, i16, i8, ` +
        "u32, u16 or u8, then _le or _be above 8 bits, such as cf32_le or cu8",
    );
  }
  const encoding = ENCODINGS[type[0] as keyof typeof ENCODINGS];
  return { complex: kind === "c", encoding, sampleBytes: Number(type.slice(1)) / 8, littleEndian: order !== "be" };
}

/** A type in words. */
export function datatypeLabel({ encoding, sampleBytes, littleEndian }: Datatype): string {
  return `${8 * sampleBytes}-bit ${encoding}${littleEndian || sampleBytes === 1 ? "" : ", big-endian"}`;
}

/** G.711 expansion. */
function expand(byte: number, encoding: Datatype["encoding"]): number {
  const code = byte ^ (encoding === "mu-law" ? 0x7f : 0x55);
  const exponent = code >> 4 & 7, mantissa = (code & 15) << 4;
  const size = encoding === "mu-law"
    ? ((mantissa / 2 + 132) << exponent) - 132
    : exponent
    ? (mantissa + 264) << exponent - 1
    : mantissa + 8;
  return (code & 0x80 ? size : -size) / 32768;
}

/** A float beyond this is no measurement, and its power would overflow. */
export const LARGEST_SAMPLE = 1e12;

/** Reads one value, with full scale at +-1. A float that is infinite or absurd comes out as NaN. */
export function sampleReader(
  { encoding, sampleBytes, littleEndian, low24 }: Datatype,
): (view: DataView, at: number) => number {
  if (low24) return (v, at) => (v.getInt32(at, littleEndian) << 8) / 2 ** 31;
  if (encoding === "float") {
    return (v, at) => {
      const value = sampleBytes === 4 ? v.getFloat32(at, littleEndian) : v.getFloat64(at, littleEndian);
      return Math.abs(value) <= LARGEST_SAMPLE ? value : NaN;
    };
  }
  if (encoding === "A-law" || encoding === "mu-law") return (v, at) => expand(v.getUint8(at), encoding);
  const signed = encoding === "integer";
  if (signed && sampleBytes === 2) return (v, at) => v.getInt16(at, littleEndian) / 32768;
  // Samples are aligned to the top of their container, so the number of valid bits does not matter.
  const [top, step] = littleEndian ? [sampleBytes - 1, -1] : [0, 1], scale = 2 ** (1 - 8 * sampleBytes);
  return (v, at) => {
    let value = signed ? v.getInt8(at + top) : v.getUint8(at + top) - 128;
    for (let i = 1; i < sampleBytes; i++) value = 256 * value + v.getUint8(at + top + i * step);
    return value * scale;
  };
}
