import { checkPath, checkShape, InputError } from "../../radar/checks.ts";
import { checkRecording, type Radar, type Recording, sameRadar, signalsOf, type Sweep } from "../../radar/radar.ts";
import { VERSION } from "../../radar/version.ts";
import { concat, viewOf } from "../files.ts";
import {
  encodeHeader,
  type Extension,
  EXTENSION_ID,
  type Header,
  headerOfRadar,
  headerSlopeHzPerS,
  MOST_FRAMES,
  radarOfHeader,
  RECORD_HEAD_BYTES,
  segmentFlags,
  versionFor,
} from "./layout.ts";

/** The number of sweeps in a full file of the 2004 radar. */
export const SWEEPS_PER_FILE = 10_000;

/** Turns sweeps into gzip members. A file is `header`, then any number of members, and is whole after each. */
export interface RdatEncoder {
  readonly header: Uint8Array;
  member(sweeps: readonly Sweep[]): Uint8Array;
}

const FULL_SCALE = 2 ** 23;

function encodeSweep(sweep: Sweep, flag: number): Uint8Array {
  const bytes = new Uint8Array(RECORD_HEAD_BYTES + 3 * sweep.iq.length * signalsOf(sweep).length);
  const micros = Math.round(sweep.timeS * 1e6);
  const view = viewOf(bytes);
  view.setUint32(0, Math.floor(micros / 1e6), true);
  view.setUint32(4, micros % 1e6, true);
  view.setUint32(8, flag, true);
  let at = RECORD_HEAD_BYTES;
  for (const iq of signalsOf(sweep)) {
    for (let i = 0; i < iq.length; i++) {
      const count = Math.max(-FULL_SCALE, Math.min(FULL_SCALE - 1, Math.round(iq[i] * FULL_SCALE)));
      bytes[at++] = count;
      bytes[at++] = count >> 8;
      bytes[at++] = count >> 16;
    }
  }
  return bytes;
}

/** Puts the extension into a member's 10-byte gzip header as an extra field (RFC 1952, section 2.3.1.1). */
function withExtension(member: Uint8Array, extension: Extension): Uint8Array {
  const json = new TextEncoder().encode(JSON.stringify(extension));
  if (json.length > 65_000) throw new InputError("A recording's notes must be under 64 kB as JSON");
  const lengths = new Uint8Array(6);
  [json.length + 4, EXTENSION_ID, json.length].forEach((value, i) => viewOf(lengths).setUint16(2 * i, value, true));
  member[3] |= 4;
  return concat([member.subarray(0, 10), lengths, json, member.subarray(10)]);
}

/** An encoder for one file. `notes` are stored with it, and `capacity` is the most sweeps that it will hold. */
export function rdatEncoder(
  radar: Radar,
  notes: Record<string, unknown> = {},
  capacity: number = SWEEPS_PER_FILE,
): Promise<RdatEncoder> {
  return encoderWith(radar, notes, headerOfRadar(radar, capacity));
}

async function encoderWith(radar: Radar, notes: Record<string, unknown>, header: Header): Promise<RdatEncoder> {
  const { gzipSync } = await import("fflate");
  // Noise hardly compresses, so higher levels only cost time.
  const gzip = (bytes: Uint8Array) => gzipSync(bytes, { level: 1, mtime: 0 });
  if (header.frames > MOST_FRAMES) {
    throw new InputError(`An archive holds at most ${MOST_FRAMES} samples a sweep, over all its antennas`);
  }
  const flags = segmentFlags(radar);
  const extension = { format: versionFor(radar), software: `fmcw-workbench ${VERSION}`, radar, notes };
  return {
    header: withExtension(gzip(encodeHeader(header)), extension),
    member: (sweeps) =>
      gzip(concat(sweeps.map((sweep) => {
        const signals = signalsOf(sweep), { antennas = 1 } = radar;
        if (signals.length !== antennas) {
          throw new InputError(`Cannot write a sweep of ${signals.length} antennas: the radar has ${antennas}`);
        }
        if (signals.some((iq) => iq.length !== 2 * radar.samplesPerSweep) || flags[sweep.segment] === undefined) {
          throw new InputError(
            `Cannot write a sweep of ${sweep.iq.length / 2} samples in segment ${sweep.segment}: the radar has ` +
              `${radar.samplesPerSweep} samples a sweep and ${flags.length} segments`,
          );
        }
        if (!(sweep.timeS >= 0 && sweep.timeS < 2 ** 32)) {
          throw new InputError(`Cannot write a sweep at Unix time ${sweep.timeS}: the format holds 1970 to 2106`);
        }
        return encodeSweep(sweep, flags[sweep.segment]);
      }))),
  };
}

/** Writes sweeps as one 24-bit gzip file, and returns their number. */
export async function writeArchive(
  path: string,
  radar: Radar,
  sweeps: AsyncIterable<Sweep>,
  { notes, header }: { notes?: Record<string, unknown>; header?: Header },
): Promise<number> {
  const encoder = await encoderWith(
    radar,
    notes ?? {},
    header && fits(header, radar) ? header : headerOfRadar(radar, header?.capacity ?? SWEEPS_PER_FILE),
  );
  const { writeNew } = await import("../output.ts");
  return writeNew([path], async ([out]) => {
    out.write(encoder.header);
    const batch: Sweep[] = [];
    let count = 0;
    for await (const sweep of sweeps) {
      count++;
      await out.breathe();
      if (batch.push(sweep) * sweep.iq.length >= 2 ** 17) out.write(encoder.member(batch.splice(0)));
    }
    if (batch.length) out.write(encoder.member(batch));
    return count;
  });
}

/** Whether a header that was kept through a conversion still describes the radar. Several may describe one slope. */
function fits(header: Header, radar: Radar): boolean {
  return headerSlopeHzPerS(header) > 0 && header.topKHz > header.bottomKHz &&
    sameRadar(radarOfHeader(header, radar.waveform.segments.length === 4), radar);
}

/**
 * Writes a recording as one 24-bit gzip file, and returns the number of sweeps. The file appears whole or not at
 * all, and never replaces another.
 */
export async function writeRecording(
  path: string,
  recording: Recording,
  notes: Record<string, unknown> = {},
): Promise<number> {
  checkPath("writeRecording's file", path);
  checkShape("writeRecording", notes, "notes, as an object");
  return await writeArchive(path, checkRecording("writeRecording", recording).radar, recording.sweeps(), {
    notes: { ...recording.site && { site: recording.site }, ...notes },
  });
}
