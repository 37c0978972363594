import type { Place } from "./place.ts";

/** Why a trail cannot be trusted as it stands. docs/meteors.md explains each. */
export type TrailFlag = "one_direction" | "ambiguous" | "truncated" | "marginal" | "lobe" | "direction";

/** One meteor trail: a row of `meteors.csv`. Errors are standard deviations. */
export interface Trail extends Place {
  /** Counts from 1. The trail's rows in `echoes.csv` have the same number. */
  trail: number;
  /** Unix time of its onset. */
  timeS: number;
  /** From the onset until it was last seen. */
  durationS: number;
  /** NaN for plain CW. */
  rangeKm: number;
  /** If it was seen in one direction only, this holds the unknown wind too. */
  rangeErrKm?: number;
  /** Positive toward the radar. Absent if it was seen in one direction only. */
  dopplerHz?: number;
  /** The standard error of the Doppler shift. */
  dopplerErrHz?: number;
  /** Toward the radar. Absent also for plain CW, whose transmitter may be anywhere. */
  velocityMS?: number;
  /** The time in which the amplitude falls to 1/e. Absent unless it does so measurably. */
  decayS?: number;
  /** The standard error of that time. */
  decayErrS?: number;
  /** The ambipolar diffusion coefficient that the decay gives for backscatter. Absent for plain CW. */
  diffusionM2S?: number;
  /** The standard error of that coefficient. */
  diffusionErrM2S?: number;
  /** An underdense trail decays at once. An overdense one holds its strength first. */
  kind: "underdense" | "overdense" | "unknown";
  /** Its energy over the noise in its best sweep. For a steady echo that is the SNR of one bin. */
  snrDb: number;
  /** Empty if it can be trusted as it stands. */
  flags: readonly TrailFlag[];
  /** The measured amplitude, over the noise of one bin in one sweep, against the time from the onset. */
  amplitude: { readonly afterS: Float32Array; readonly values: Float32Array };
  /** The amplitude of the fitted decay, taken back to the onset. */
  peakAmplitude?: number;
}
