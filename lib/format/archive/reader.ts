import { counted, InputError } from "../../radar/checks.ts";
import { asSignals, type Radar, type Sweep } from "../../radar/radar.ts";
import { fileChunks, viewOf } from "../files.ts";
import { gunzipFile, type GzipDamage } from "../gzip/gunzip.ts";
import { type GzipFault, skipping } from "../gzip/inflate.ts";
import { type Extension, type Header, HEADER_BYTES, RECORD_HEAD_BYTES, recordBytes, segmentFlags } from "./layout.ts";
import { headTimeS, MOST_SEARCHES, RecordCutter } from "./records.ts";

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
  /** Whether the radar is the workflow's, because the file has lost its own description. */
  readonly borrowed: boolean;
}

/** The unpacked bytes of a file, and at the end any damage. */
export type Chunks = Pick<AsyncGenerator<Uint8Array, GzipDamage | undefined>, "next" | "return">;

/** A file may unpack to this many bytes, or to this multiple of its size. Noise packs by a factor of 1 to 4. */
const BOMB_BYTES = 256e6, BOMB_RATIO = 100;

/** How much of a file is read at a time. */
export const CHUNK_BYTES = 2 ** 19;

/** The unpacked bytes of a file. A chunk is valid until the next is asked for. */
export async function* unpacked(
  file: Pick<RdatFile, "path" | "bytes" | "gzipped">,
  chunkBytes = CHUNK_BYTES,
): AsyncGenerator<Uint8Array, GzipDamage | undefined> {
  if (!file.gzipped) return void (yield* fileChunks(file.path, chunkBytes, 0, file.bytes));
  let total = 0;
  return yield* skipping(gunzipFile(file.path, file.bytes, chunkBytes), 0, (chunk) => {
    if ((total += chunk.length) <= Math.max(BOMB_BYTES, BOMB_RATIO * file.bytes)) return;
    throw new InputError(
      `Cannot read ${file.path}: it unpacks to more than ${BOMB_BYTES / 1e6} MB and ${BOMB_RATIO} times its size, ` +
        "which no recording does. If it is one, gunzip it first",
    );
  });
}

function decodeSamples(view: DataView, start: number, sampleBytes: number, iq: Float32Array): Float32Array {
  let i = 0, at = start;
  // Three words hold four 24-bit samples, which halves the time of this loop.
  for (const last = sampleBytes === 3 ? iq.length - 4 : -1; i <= last; i += 4, at += 12) {
    const a = view.getInt32(at, true), b = view.getInt32(at + 4, true), c = view.getInt32(at + 8, true);
    iq[i] = (a << 8) * 2 ** -31;
    iq[i + 1] = (a >>> 24 << 8 | b << 16) * 2 ** -31;
    iq[i + 2] = (b >>> 16 << 8 | c << 24) * 2 ** -31;
    iq[i + 3] = (c & ~0xff) * 2 ** -31;
  }
  // A lone 24-bit sample is the top of the 32-bit word that starts one byte before it.
  const mask = sampleBytes === 3 ? ~0xff : ~0;
  for (at += sampleBytes - 4; i < iq.length; i++, at += sampleBytes) {
    iq[i] = (view.getInt32(at, true) & mask) * 2 ** -31;
  }
  return iq;
}

/** The sweeps that some unpacked bytes belong to, counted from 1. */
function sweepsIn(damage: GzipDamage, size: number): string {
  const sweep = (offset: number) => counted(Math.max(0, Math.floor((offset - HEADER_BYTES) / size)) + 1);
  const spans = damage.slice(0, 3).map(({ from, to }) =>
    to <= HEADER_BYTES ? "its header" : `sweeps ${sweep(from)} to ${sweep(Math.max(from, to - 1))}`
  );
  return spans.join(", ") + (damage.length > 3 ? ` and ${counted(damage.length - 3, "more place")}` : "");
}

/** What was wrong with the bytes of a file that gave `whole` sweeps. */
function findings(cutter: RecordCutter, damage: GzipDamage, whole: number): string[] {
  const { foreign, broken, strayBytes, paddingBytes, partial, stopped, size } = cutter;
  const of = (kind: GzipFault["kind"]) => damage.filter((fault) => fault.kind === kind);
  const kept = `kept the ${counted(whole, "whole sweep")}`;
  return [
    of("checksum").length &&
    `fails its gzip checksum in ${sweepsIn(of("checksum"), size)}: kept, but some of their samples may be wrong`,
    of("corrupt").length &&
    `is damaged in or just after ${sweepsIn(of("corrupt"), size)}: kept what decodes, but some samples may be wrong`,
    of("junk").length && "has bytes that belong to no gzip member: skipped them, and any sweeps that they held",
    foreign && `has ${counted(foreign, "record")} with an impossible time or flag: left out`,
    broken && `has ${counted(broken, "sweep")} with bytes missing or added: left out`,
    strayBytes && `has ${counted(strayBytes, "byte")} that make no sweep: skipped`,
    stopped === "damage" && `is damaged in more than ${counted(MOST_SEARCHES, "place")}, where reading stops: ${kept}`,
    stopped === "another radar" && `goes on with the header of another radar: ${kept} before it. Split the file there`,
    partial ? `ends inside sweep ${counted(whole + foreign + broken + 1)}: ${kept}` : of("truncated").length &&
      `ends before its gzip stream does: ${kept}`,
    (paddingBytes || of("padding").length) && "ends in zero padding: ignored",
    !whole && !partial && "holds a header but no sweeps",
  ].filter((message) => typeof message === "string");
}

/** Every whole record, in the file's order. */
export async function* rdatSweeps(
  file: RdatFile,
  warn: (message: string) => void,
  chunks: Chunks = unpacked(file),
): AsyncGenerator<Sweep> {
  const flags = segmentFlags(file.radar);
  const cutter = new RecordCutter(file.header, recordBytes(file), flags);
  const values = 2 * file.radar.samplesPerSweep;
  const starts = Array.from(
    { length: file.radar.antennas ?? 1 },
    (_, m) => RECORD_HEAD_BYTES + m * values * file.sampleBytes,
  );
  let whole = 0;
  try {
    for (;;) {
      const next = await chunks.next();
      const garbled = next.done && next.value?.at(-1)?.kind === "corrupt";
      for (const record of next.done ? cutter.end(garbled ?? false) : cutter.push(next.value)) {
        const view = viewOf(record);
        const signals = starts.map((start) => decodeSamples(view, start, file.sampleBytes, new Float32Array(values)));
        whole++;
        yield { timeS: headTimeS(view, 0), segment: flags.indexOf(view.getUint32(8, true)), ...asSignals(signals) };
      }
      if (next.done) return findings(cutter, next.value ?? [], whole).forEach((text) => warn(`${file.path} ${text}`));
    }
  } finally {
    await chunks.return(undefined);
  }
}
