import { InputError } from "../radar/checks.ts";
import type { Radar, Sweep } from "../radar/radar.ts";
import { concat, counted, fileChunks, readBytes, viewOf } from "./files.ts";
import { gunzipFile, type GzipDamage } from "./gunzip.ts";
import {
  decodeExtension,
  decodeHeader,
  type Extension,
  type Header,
  HEADER_BYTES,
  INDEXED,
  NARROW,
  radarOfHeader,
  RECORD_HEAD_BYTES,
  segmentFlags,
} from "./rdat_layout.ts";

/** A file in the 2004 layout, as far as its first records tell. */
export interface RdatFile {
  readonly path: string;
  /** Its size when it was opened. Nothing beyond is read, so a growing file gives one consistent result. */
  readonly bytes: number;
  readonly gzipped: boolean;
  readonly sampleBytes: 3 | 4;
  readonly header: Header;
  readonly extension?: Extension;
  readonly radar: Radar;
}

/** The unpacked bytes of a file, and at the end any damage. */
export type Chunks = AsyncGenerator<Uint8Array, GzipDamage | undefined>;

/** Enough records to meet a narrow sweep and to tell the width of the samples. */
const PEEK_RECORDS = 12;

/** The unpacked bytes of a file, made on this thread. */
export async function* unpacked(file: Pick<RdatFile, "path" | "bytes" | "gzipped">, chunkBytes = 2 ** 19): Chunks {
  if (file.gzipped) return yield* gunzipFile(file.path, file.bytes, chunkBytes);
  yield* fileChunks(file.path, chunkBytes, 0, file.bytes);
}

/** The size of one sweep in the unpacked file. */
export function recordBytes({ header, sampleBytes }: Pick<RdatFile, "header" | "sampleBytes">): number {
  return RECORD_HEAD_BYTES + 2 * sampleBytes * header.frames;
}

/** The flags of the leading records, for as long as their heads make sense at this size. */
function leadingFlags(start: Uint8Array, size: number): number[] {
  const view = viewOf(start);
  const flags: number[] = [];
  for (let at = HEADER_BYTES; at + RECORD_HEAD_BYTES <= start.length && flags.length < PEEK_RECORDS; at += size) {
    const flag = view.getUint32(at + 8, true);
    const near = Math.abs(view.getUint32(at, true) - view.getUint32(HEADER_BYTES, true)) < 1e7;
    if (!near || view.getUint32(at + 4, true) >= 1e6 || (flag & 0xff) > 7 || flag >= 64 << 8) break;
    flags.push(flag);
  }
  return flags;
}

/** The header does not give the width of the samples. The spacing of the records does, or else the web file's size. */
function sampleWidth(start: Uint8Array, header: Header, gzipped: boolean): 3 | 4 {
  const sizes = ([3, 4] as const).map((sampleBytes) => recordBytes({ header, sampleBytes }));
  const [narrow, wide] = sizes.map((size) => leadingFlags(start, size).length);
  if (narrow !== wide) return narrow > wide ? 3 : 4;
  return gzipped || start.length === HEADER_BYTES + sizes[0] ? 3 : 4;
}

/** Reads the header of a gzip archive, of an unpacked one, or of the 32-bit web file. */
export async function openRdat(path: string, bytes: number): Promise<RdatFile> {
  const lead = readBytes(path, 0, 2 ** 16 + 12);
  const gzipped = lead[0] === 0x1f && lead[1] === 0x8b;
  const parts: Uint8Array[] = [];
  let header: Header | undefined;
  let length = 0;
  for await (const chunk of unpacked({ path, bytes, gzipped }, 2 ** 15)) {
    parts.push(chunk);
    length += chunk.length;
    if (length < HEADER_BYTES) continue;
    header ??= decodeHeader(concat(parts));
    if (!header || length >= HEADER_BYTES + PEEK_RECORDS * recordBytes({ header, sampleBytes: 4 })) break;
  }
  try {
    if (length < HEADER_BYTES) throw new InputError(bytes ? "it ends or is damaged inside its header" : "it is empty");
    const start = concat(parts);
    const sampleBytes = header && sampleWidth(start, header, gzipped);
    const flags = header && sampleBytes ? leadingFlags(start, recordBytes({ header, sampleBytes })) : [];
    if (!header || !sampleBytes || (!flags.length && length >= HEADER_BYTES + RECORD_HEAD_BYTES)) {
      throw new InputError("it is neither a WAV file nor a recording in the 2004 layout");
    }
    const extension = gzipped ? decodeExtension(lead) : undefined;
    if (!extension && flags.some((flag) => flag & INDEXED)) {
      throw new InputError("its waveform was described in the gzip header, which unpacking removed. Use the original");
    }
    const radar = extension?.radar ?? radarOfHeader(header, flags.some((flag) => flag & NARROW));
    if (radar.samplesPerSweep !== header.frames || radar.sampleRateHz !== header.rateHz) {
      throw new InputError("its header and the description in its gzip header disagree");
    }
    return { path, bytes, gzipped, sampleBytes, header, extension, radar };
  } catch (error) {
    throw error instanceof InputError ? new InputError(`Cannot read ${path}: ${error.message}`) : error;
  }
}

function decodeSamples(view: DataView, start: number, sampleBytes: number, iq: Float32Array): Float32Array {
  // A 24-bit sample is the top of the 32-bit word that starts one byte before it.
  const mask = sampleBytes === 3 ? ~0xff : ~0;
  for (let i = 0, at = start + sampleBytes - 4; i < iq.length; i++, at += sampleBytes) {
    iq[i] = (view.getInt32(at, true) & mask) * 2 ** -31;
  }
  return iq;
}

function endWarning(damage: GzipDamage | undefined, partial: boolean, whole: number): string | undefined {
  const kept = `kept the ${counted(whole, "whole sweep")}`;
  if (damage === "checksum") return `fails a gzip checksum, where reading stops: ${kept}, some with wrong samples`;
  if (damage === "corrupt") return `is damaged after sweep ${counted(whole)}: ${kept}, of which the last are suspect`;
  if (partial) return `ends inside sweep ${counted(whole + 1)}: ${kept}`;
  if (damage) return `ends before its gzip stream does: ${kept}`;
  return whole ? undefined : "holds a header but no sweeps";
}

/** Every whole record, in the file's order. */
export async function* rdatSweeps(
  file: RdatFile,
  warn: (message: string) => void,
  chunks: Chunks = unpacked(file),
): AsyncGenerator<Sweep> {
  const size = recordBytes(file);
  const flags = segmentFlags(file.radar.waveform, file.radar.signal);
  const spanning = new Uint8Array(size);
  let skip = HEADER_BYTES, held = 0, whole = 0, foreign = 0;
  let next: IteratorResult<Uint8Array, GzipDamage | undefined>;
  try {
    while (!(next = await chunks.next()).done) {
      let chunk = next.value.subarray(skip);
      skip = Math.max(0, skip - next.value.length);
      while (chunk.length) {
        let record = chunk.subarray(0, size - held);
        chunk = chunk.subarray(record.length);
        if (record.length < size) {
          spanning.set(record, held);
          held = (held + record.length) % size;
          if (held) break;
          record = spanning;
        }
        const view = viewOf(record);
        const micros = view.getUint32(4, true);
        const segment = flags.indexOf(view.getUint32(8, true));
        if (segment < 0 || micros >= 1e6) {
          foreign++;
          continue;
        }
        whole++;
        const iq = decodeSamples(view, RECORD_HEAD_BYTES, file.sampleBytes, new Float32Array(2 * file.header.frames));
        yield { timeS: view.getUint32(0, true) + micros / 1e6, segment, iq };
      }
    }
  } finally {
    await chunks.return(undefined);
  }
  if (foreign) warn(`${file.path} has ${counted(foreign, "record")} with an impossible time or flag: left out`);
  const ending = endWarning(next.value, held > 0, whole);
  if (ending) warn(`${file.path} ${ending}`);
}
