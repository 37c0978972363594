// Recognising the 2004 layout, which has no magic number, and learning from its first records what its header omits.

import { counted, InputError } from "../../radar/checks.ts";
import { defineRadar, type Radar, type Receiver } from "../../radar/radar.ts";
import type { Waveform } from "../../radar/waveform.ts";
import { concat, NotARecording, readBytes, readError, tag, viewOf } from "../files.ts";
import {
  decodeExtension,
  decodeHeader,
  type Header,
  HEADER_BYTES,
  headerOfRadar,
  INDEXED,
  MOST_FRAMES,
  NARROW,
  radarOfHeader,
  RECORD_HEAD_BYTES,
  recordBytes,
  sameHeader,
  segmentFlags,
} from "./layout.ts";
import { type RdatFile, unpacked } from "./reader.ts";
import { headTimeS, MOST_MICROS } from "./records.ts";

type Given = { waveform?: Waveform; receiver?: Partial<Receiver> };

/** Enough records to meet narrow sweeps and to tell the width of the samples. */
const PEEK_RECORDS = 12;

/** The flags of the leading heads that make sense at this record size, and how well they vouch for that size. */
function leadingHeads(start: Uint8Array, size: number): { flags: number[]; score: number; convincing: boolean } {
  const view = viewOf(start);
  const flags: number[] = [];
  let lastS = NaN, pairs = 0, first = false, places = 0;
  for (let at = HEADER_BYTES; at + RECORD_HEAD_BYTES <= start.length && places++ < PEEK_RECORDS; at += size) {
    const flag = view.getUint32(at + 8, true), timeS = headTimeS(view, at);
    const known = flag & INDEXED ? !(flag & 0xfa) && flag < 64 << 8 : flag < INDEXED;
    if (!known || view.getUint32(at + 4, true) > MOST_MICROS) continue;
    first ||= at === HEADER_BYTES;
    if (!timeS && !flag) continue;
    if (timeS !== lastS && Math.abs(timeS - lastS) < 3600) pairs++;
    lastS = timeS;
    flags.push(flag);
  }
  return { flags, score: pairs * PEEK_RECORDS + flags.length, convincing: !places || first || pairs > 1 };
}

/** The header does not give the width of the samples. The spacing of the records does, or else the file's kind. */
function sampleWidth(start: Uint8Array, header: Header): 3 | 4 {
  const sizes = [3, 4].map((sampleBytes) => recordBytes({ header, sampleBytes }));
  const [narrow, wide] = sizes.map((size) => leadingHeads(start, size).score);
  if (narrow !== wide) return narrow > wide ? 3 : 4;
  // One record at most. The web file's samples are 24-bit ones times 256.
  const samples = start.subarray(HEADER_BYTES + RECORD_HEAD_BYTES, HEADER_BYTES + sizes[0]);
  const padded = samples.some((byte) => byte) && samples.every((byte, i) => i % 4 || !byte);
  return padded || start.length === HEADER_BYTES + sizes[1] || (!samples.length && isWebHeader(header)) ? 4 : 3;
}

function isWebHeader(header: Header): boolean {
  return header.capacity <= 1000;
}

/** Whether this is the small 32-bit file that the 2004 program kept rewriting in place. */
export function isWebFile(file: RdatFile): boolean {
  return file.sampleBytes === 4 && isWebHeader(file.header);
}

/** The workflow's radar, for a file whose own description went with its gzip header. */
function borrowedRadar(header: Header, flags: number[], { waveform, receiver }: Given): Radar {
  const lost = "its waveform was described in the gzip header, which unpacking removed";
  if (!waveform) throw new InputError(`${lost}. Use the original, or give its workflow`);
  const radar = defineRadar(waveform, {
    ...receiver,
    sampleRateHz: header.rateHz,
    samplesPerSweep: header.frames / (receiver?.antennas ?? 1),
  });
  const [met, made] = [flags, segmentFlags(radar)].map((list) => new Set(list));
  if (sameHeader(headerOfRadar(radar, 0), header) && met.isSubsetOf(made)) return radar;
  throw new InputError(`${lost}, and its sweeps are not the workflow's`);
}

/** The start of the unpacked file: a few records if it begins with a header. */
async function peek(path: string, bytes: number, gzipped: boolean): Promise<{ start: Uint8Array; header?: Header }> {
  const parts: Uint8Array[] = [];
  let header: Header | undefined;
  let length = 0;
  for await (const chunk of unpacked({ path, bytes, gzipped }, 2 ** 15)) {
    parts.push(chunk.slice());
    length += chunk.length;
    if (length < HEADER_BYTES) continue;
    header ??= decodeHeader(concat(parts));
    if (!header || length >= Math.min(2 ** 25, PEEK_RECORDS * recordBytes({ header, sampleBytes: 4 }))) break;
  }
  return { start: concat(parts), header };
}

/** Why a file that begins like this cannot be read. */
function refusal(start: Uint8Array, gzipped: boolean): InputError {
  const packed = gzipped && /^(RIF[FX]|RF64|fLaC|.NUM)/.test(tag(start));
  const other = new (packed ? InputError : NotARecording)(
    gzipped
      ? "it is a gzip file, but not of the 2004 layout. If it holds another kind of recording, gunzip it first"
      : "it is in none of the formats that are read. For headerless samples, give --datatype and --sample-rate-hz",
  );
  if (start.length < HEADER_BYTES) {
    if (gzipped) return new NotARecording("its gzip stream ends or is damaged before a whole header");
    return new NotARecording(start.length ? "it is too short to be a recording" : "it is empty");
  }
  if (decodeHeader(start)) return other;
  const repaired = Uint8Array.from(start.subarray(0, HEADER_BYTES));
  viewOf(repaired).setInt32(4, MOST_FRAMES, true);
  const rest = decodeHeader(repaired);
  if (!rest || rest.stepNs > 1e6 || rest.capacity > 1e6 || rest.topKHz > 2 * rest.bottomKHz) return other;
  return new InputError(
    `its header claims ${counted(viewOf(start).getInt32(4, true), "frame")} a sweep, and the limits are 16 and ` +
      counted(MOST_FRAMES),
  );
}

/** Reads the header of a gzip archive, of an unpacked one, or of the 32-bit web file. */
export function openRdat(path: string, bytes: number, given: Given = {}): Promise<RdatFile> {
  return recognise(path, bytes, given).catch((error) => Promise.reject(readError(path, error)));
}

async function recognise(path: string, bytes: number, given: Given): Promise<RdatFile> {
  const lead = readBytes(path, 0, 2 ** 16 + 12);
  const gzipped = lead[0] === 0x1f && lead[1] === 0x8b;
  const { start, header } = await peek(path, bytes, gzipped);
  if (!header) throw refusal(start, gzipped);
  const sampleBytes = sampleWidth(start, header);
  const { flags, convincing } = leadingHeads(start, recordBytes({ header, sampleBytes }));
  const extension = gzipped ? decodeExtension(lead) : undefined;
  if (!convincing && !extension) throw refusal(start, gzipped);
  // One wrong flag among many does not change the waveform.
  const common = (bit: number) => 4 * flags.filter((flag) => flag & bit).length >= Math.max(1, flags.length);
  const borrowed = !extension && common(INDEXED);
  const radar = extension?.radar ??
    (borrowed ? borrowedRadar(header, flags, given) : radarOfHeader(header, common(NARROW)));
  if (radar.samplesPerSweep * (radar.antennas ?? 1) !== header.frames || radar.sampleRateHz !== header.rateHz) {
    throw new InputError("its header and the description in its gzip header disagree");
  }
  return { path, bytes, gzipped, sampleBytes: extension ? 3 : sampleBytes, header, extension, radar, borrowed };
}

/** A guess at the number of records, without unpacking: exact for one gzip member, and otherwise a full file. */
export function likelySweeps(file: RdatFile): number {
  const size = recordBytes(file);
  const unpackedBytes = file.gzipped ? viewOf(readBytes(file.path, file.bytes - 4, 4)).getUint32(0, true) : file.bytes;
  const exact = (unpackedBytes - HEADER_BYTES) / size;
  if (!file.gzipped || Number.isInteger(exact)) return Math.floor(exact);
  const least = Math.ceil(file.bytes / size);
  return least <= file.header.capacity && 4 * least > file.header.capacity ? file.header.capacity : least;
}
