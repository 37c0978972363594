// The recording format, shared by its reader and writer. docs/formats.md describes it.

import { InputError } from "../../radar/checks.ts";
import { COOPER_RECEIVER, DDS_COUNT_HZ } from "../../radar/cooper.ts";
import { DDS_TICK_S, nearestStep, stepSlopeHzPerS } from "../../radar/dds.ts";
import { checkReceiver, type Radar, type Receiver } from "../../radar/radar.ts";
import { bandHz, type Segment, triangle, twoBandwidth, waveform, waveformKind } from "../../radar/waveform.ts";
import { viewOf } from "../files.ts";

export const HEADER_BYTES = 28;
export const RECORD_HEAD_BYTES = 12;
export const MOST_FRAMES = 2 ** 20;

/** The newest version of the extension that this release reads. */
const FORMAT_VERSION = 2;

/** The oldest version that can describe a radar, so that older releases read all that they can. */
export function versionFor({ waveform, antennas }: Radar): 1 | 2 {
  return antennas || waveform.segments.some(({ pauseS, waveSpeedMS }) => pauseS || waveSpeedMS) ? 2 : 1;
}

/** The identifier of our subfield in the gzip header's extra field: "FW". */
export const EXTENSION_ID = 0x5746;

/** Bits of a sweep's flag. With `INDEXED`, bits 8 and up hold the index of a segment in the extension. */
export const UP = 1, NARROW = 2, INDEXED = 4;

/** The seven integers that begin every file. */
export interface Header {
  capacity: number;
  frames: number;
  bottomKHz: number;
  topKHz: number;
  stepMilliHz: number;
  stepNs: number;
  rateHz: number;
}

/** What the 2004 header cannot say. It is JSON in the first gzip header, which old readers skip. */
export interface Extension {
  format: number;
  software: string;
  radar: Radar;
  /** Free-form facts: the site, the workflow's name, whether the data is simulated. */
  notes: Record<string, unknown>;
}

const FIELDS = ["capacity", "frames", "bottomKHz", "topKHz", "stepMilliHz", "stepNs", "rateHz"] as const;

export function encodeHeader(header: Header): Uint8Array {
  const bytes = new Uint8Array(HEADER_BYTES);
  FIELDS.forEach((field, i) => viewOf(bytes).setInt32(4 * i, header[field], true));
  return bytes;
}

/** A header's integers, in their order. */
export function headerFields(header: Header): number[] {
  return FIELDS.map((field) => header[field]);
}

/** The header that these values are the integers of, if they are. */
export function headerOfFields(values: unknown): Header | undefined {
  if (!Array.isArray(values) || values.length !== FIELDS.length || !values.every(Number.isInteger)) return undefined;
  return decodeHeader(encodeHeader(Object.fromEntries(FIELDS.map((field, i) => [field, values[i]])) as Header));
}

/** Whether two headers describe one radar. */
export function sameHeader(a: Header, b: Header): boolean {
  return FIELDS.every((field) => field === "capacity" || a[field] === b[field]);
}

/** The size of one sweep in the unpacked file. */
export function recordBytes({ header, sampleBytes }: { header: Header; sampleBytes: number }): number {
  return RECORD_HEAD_BYTES + 2 * sampleBytes * header.frames;
}

/** The header, or nothing if these bytes cannot be one. There is no magic number to go by. */
export function decodeHeader(bytes: Uint8Array): Header | undefined {
  const entries = FIELDS.map((field, i) => [field, viewOf(bytes).getInt32(4 * i, true)]);
  const h = Object.fromEntries(entries) as Header;
  const plausible = h.capacity >= 0 && h.frames >= 16 && h.frames <= MOST_FRAMES && h.bottomKHz >= 0 &&
    h.topKHz >= h.bottomKHz && h.stepMilliHz >= 0 && h.stepNs > 0 && h.rateHz > 0 && h.rateHz <= 1e9;
  return plausible ? h : undefined;
}

/** The header's step is the one asked for; the synthesiser made the nearest whole number of counts. */
export function headerSlopeHzPerS(header: Pick<Header, "stepMilliHz" | "stepNs">): number {
  return Math.round(header.stepMilliHz / 1e3 / DDS_COUNT_HZ) * DDS_COUNT_HZ / (header.stepNs * 1e-9);
}

/** The radar of a file that has only the 2004 header. */
export function radarOfHeader(header: Header, hasNarrowSweeps: boolean): Radar {
  const bandwidthHz = (header.topKHz - header.bottomKHz) * 1e3;
  const sweepS = bandwidthHz / headerSlopeHzPerS(header);
  if (!(sweepS > 0 && Number.isFinite(sweepS))) throw new InputError("its header gives no sweep slope");
  const ramp = { startHz: header.bottomKHz * 1e3, bandwidthHz, sweepS };
  // The 2004 program only warned when sampling outlasted the sweep, so such files are read too.
  const spareS = Math.max(0, sweepS - header.frames / header.rateHz);
  return {
    waveform: hasNarrowSweeps ? twoBandwidth(ramp) : triangle(ramp),
    sampleRateHz: header.rateHz,
    samplesPerSweep: header.frames,
    delayS: Math.min(COOPER_RECEIVER.delayS, spareS),
    signal: "iq",
  };
}

/** The synthesiser's own step where that is the slope; otherwise a step long enough to state it to 1 in 10^6. */
function headerStep(slopeHzPerS: number): Pick<Header, "stepMilliHz" | "stepNs"> {
  if (slopeHzPerS === 0) return { stepMilliHz: 0, stepNs: 1 };
  const step = nearestStep(slopeHzPerS);
  const exact = Math.abs(stepSlopeHzPerS(step) / slopeHzPerS - 1) < 1e-9 && step.delta * DDS_COUNT_HZ < 2e6;
  const stepNs = exact ? Math.round(step.rampRate * DDS_TICK_S * 1e9) : Math.min(2e9, Math.ceil(1e14 / slopeHzPerS));
  const counts = Math.round(slopeHzPerS * stepNs * 1e-9 / DDS_COUNT_HZ);
  return { stepMilliHz: Math.round(counts * DDS_COUNT_HZ * 1e3), stepNs };
}

/** The 2004 header that comes nearest to a radar. Its antennas lie one after another among the frames. */
export function headerOfRadar(radar: Radar, capacity: number): Header {
  const [bottomKHz, topKHz] = bandHz(radar.waveform).map((hz) => Math.round(hz / 1e3));
  const step = headerStep(Math.max(...radar.waveform.segments.map((segment) => Math.abs(segment.slopeHzPerS))));
  return {
    capacity,
    frames: radar.samplesPerSweep * (radar.antennas ?? 1),
    bottomKHz,
    topKHz,
    ...step,
    rateHz: radar.sampleRateHz,
  };
}

/** The flag of each segment. */
export function segmentFlags(radar: Radar): number[] {
  const { waveform, signal } = radar;
  const kind = signal === "iq" && versionFor(radar) === 1 ? waveformKind(waveform) : undefined;
  if (kind === "triangle") return [UP, 0];
  if (kind === "two-bandwidth") return [UP, 0, UP | NARROW, NARROW];
  return waveform.segments.map((segment, i) => (segment.slopeHzPerS > 0 ? UP : 0) | INDEXED | i << 8);
}

/** A radar as a file states it. Its sampling may outlast its sweep, as in some files of the 2004 layout. */
export function storedRadar(segments: readonly Segment[], receiver: Receiver): Radar {
  const { sampleRateHz = NaN, samplesPerSweep = NaN, delayS = NaN, signal = "iq", antennas = 1 } = receiver;
  checkReceiver({ sampleRateHz, samplesPerSweep, delayS, signal, antennas });
  return {
    waveform: waveform(segments),
    sampleRateHz,
    samplesPerSweep,
    delayS,
    signal,
    ...antennas > 1 && { antennas },
  };
}

/** The extension in the gzip header that `bytes` begin with, if it has one. */
export function decodeExtension(bytes: Uint8Array): Extension | undefined {
  const FEXTRA = 4;
  if (bytes.length < 12 || !(bytes[3] & FEXTRA)) return undefined;
  const view = viewOf(bytes);
  const end = Math.min(bytes.length, 12 + view.getUint16(10, true));
  for (let at = 12; at + 4 <= end; at += 4 + view.getUint16(at + 2, true)) {
    if (view.getUint16(at, true) !== EXTENSION_ID) continue;
    let extension: Extension;
    try {
      extension = JSON.parse(new TextDecoder().decode(bytes.subarray(at + 4, at + 4 + view.getUint16(at + 2, true))));
    } catch {
      throw new InputError("the description in its gzip header is damaged");
    }
    if (!Number.isInteger(extension?.format) || typeof extension.radar !== "object" || !extension.radar) {
      throw new InputError("the description in its gzip header is damaged");
    }
    if (extension.format > FORMAT_VERSION) {
      throw new InputError(`it has format ${extension.format}, and this release reads up to ${FORMAT_VERSION}`);
    }
    const { waveform, ...receiver } = extension.radar;
    return { ...extension, radar: storedRadar(waveform?.segments, receiver) };
  }
  return undefined;
}
