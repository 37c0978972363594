// A raw capture: the sweeps themselves, as a software radio records them.

import { InputError } from "../../radar/checks.ts";
import { bandHz, type Waveform } from "../../radar/waveform.ts";

/** How a raw capture was sampled. It is plain data. */
export interface RawFormat {
  readonly sampleRateHz: number;
  /** The radio frequency that lies at 0 Hz. */
  readonly tunedHz: number;
  readonly real: boolean;
  /** The size at which a sample has clipped. */
  readonly fullScale: number;
}

/** The types that the kernel reads straight from their bytes, in its order. */
export const PACKED_TYPES = ["unsigned 1", "integer 1", "integer 2", "float 4"];

/** Room for some frames of one antenna. */
export interface Staging {
  readonly i: Float32Array;
  readonly q: Float32Array;
  /** Room for the frames as they are stored. */
  readonly bytes: Uint8Array;
  /** Fills `i`, and `q` if there are two offsets, from the values at these offsets in each stored frame. */
  unpack(type: number, frameBytes: number, offsets: readonly number[], frames: number): void;
}

/** Samples without a gap. */
export interface RawSource {
  readonly frames: number;
  /** How much of `Staging.bytes` it needs for a frame: 0 if it fills `i` and `q` itself. */
  readonly frameBytes: number;
  /** Stages frames that it has. A stretch is asked for antenna by antenna, from the first. */
  load(first: number, frames: number, antenna: number, into: Staging): void;
}

/** No radio's reference is taken to be further off than this. */
export const WORST_CLOCK = 150e-6;

/** Why a capture cannot hold a waveform, if it cannot. */
export function bandProblem(
  waveform: Waveform,
  { sampleRateHz, tunedHz, real }: Omit<RawFormat, "fullScale">,
): string | undefined {
  const [low, high] = bandHz(waveform), half = sampleRateHz / 2;
  // A real signal may be undersampled, if the band lies within one Nyquist zone.
  const from = real ? tunedHz + half * Math.floor((low - tunedHz) / half) : tunedHz - half,
    to = from + (real ? 1 : 2) * half;
  if (low >= from && high <= to) return undefined;
  const [unit, scale] = high < 1e6 ? ["kHz", 1e3] as const : ["MHz", 1e6] as const;
  const span = (...ends: number[]) => `${ends.map((hz) => Number((hz / scale).toPrecision(8))).join(" to ")} ${unit}`;
  const remedy = high - low > to - from
    ? "It needs a higher sample rate, unless it holds the beat signal already"
    : "Check the tuning";
  return `band, ${span(from, to)}, does not hold the sweep, ${span(low, high)}. ${remedy}`;
}

export function checkBand(waveform: Waveform, format: Omit<RawFormat, "fullScale">, whose = "its"): void {
  const problem = bandProblem(waveform, format);
  if (problem) throw new InputError(`${whose} ${problem}`);
}

/** A tuning that keeps the radio's DC offset and the feed-through's image out of the sweep, if the rate leaves room. */
export function tuningFor(waveform: Waveform, sampleRateHz: number): number {
  const [low, high] = bandHz(waveform), spareHz = 0.4 * sampleRateHz - (high - low);
  return Math.round(spareHz > 0.2 * (high - low) && spareHz < low ? low - spareHz / 2 : (low + high) / 2);
}
