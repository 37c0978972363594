import type { Place } from "./place.ts";

/** One of the classes of echo (Cooper 2006, section 1.4). */
export type EchoType = "meteor" | "I" | "II" | "III" | "IV" | "aircraft" | "unknown";

export const ECHO_TYPES: readonly EchoType[] = ["meteor", "I", "II", "III", "IV", "aircraft", "unknown"];

/** Why a row cannot be trusted as it stands. docs/results.md explains each. */
export type EchoFlag = "blend" | "edge" | "interference" | "poor_fit" | "floor" | "marginal" | "lobe" | "direction";

/** One echo in one window: a row of `echoes.csv`. Widths, extents and errors are standard deviations. */
export interface Echo extends Place {
  /** Unix time of the window's first sweep. */
  timeS: number;
  /** The length of the window. */
  durationS: number;
  /** NaN for plain CW, which measures no range. */
  rangeKm: number;
  /** Positive toward the radar. */
  dopplerHz: number;
  /** Positive toward the radar. */
  velocityMS: number;
  /** Each method defines it: see docs/results.md. */
  snrDb: number;
  /** The standard error of the range. */
  rangeErrKm?: number;
  /** The standard error of the Doppler shift. */
  dopplerErrHz?: number;
  /** The Doppler width, as a standard deviation. */
  widthHz?: number;
  /** The standard error of the width. */
  widthErrHz?: number;
  /** `widthHz` as a velocity. */
  widthMS?: number;
  /** The width of the line in the steepest sweep, where the range extent adds to it, as a velocity. */
  lineWidthMS?: number;
  /** The range extent is mixed into the width, as with one slope, or the line is too narrow to measure. */
  widthIsUpperBound?: boolean;
  /** Absent where the waveform cannot separate it from the width. */
  extentKm?: number;
  /** Where it cannot: the extent that the echo would have if all of its line were due to it. */
  extentBoundKm?: number;
  /** The standard error of the extent. */
  extentErrKm?: number;
  /** Another pairing of the spectral lines, which puts this echo elsewhere, is nearly as likely. */
  ambiguous?: boolean;
  /** Empty if the row can be trusted as it stands. */
  flags?: readonly EchoFlag[];
  /** The log-likelihood, in nats, that speaks for an echo at this place. */
  evidence?: number;
  /** The scatter of the spectra about the model under the echo's lines, as a variance. Noise alone gives 1. */
  reducedChiSquare?: number;
  /** The velocity at which the echo's Doppler spectrum is highest. `velocityMS` is its mean. */
  peakVelocityMS?: number;
  /** The noise floor of the window under the echo, in dB of full scale for one bin. */
  noiseDb?: number;
  /** The number of its trail in `meteors.csv`, if it has one. */
  trail?: number;
  /** Set by `classify()`. */
  type?: EchoType;
  /** Shared by the rows of one echo over time. Counts from 1. */
  track?: number;
}

/** Whether a row is neither ambiguous nor flagged. */
export function isSure({ ambiguous, flags }: Pick<Echo, "ambiguous" | "flags">): boolean {
  return !ambiguous && !flags?.length;
}

/** Why a row, an event or a trail is in doubt, in words. Empty if it is not. */
export function doubtsOf(
  { ambiguous, flags = [] }: { readonly ambiguous?: boolean; readonly flags?: readonly string[] },
): string {
  return [...ambiguous ? ["ambiguous"] : [], ...flags].join(" ");
}
