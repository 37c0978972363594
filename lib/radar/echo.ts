/**
 * The classes of echo (Cooper 2006, section 1.4).
 * @internal
 */
export const ECHO_TYPES = ["meteor", "I", "II", "III", "IV", "unknown"] as const;

/** One of the classes of echo. */
export type EchoType = typeof ECHO_TYPES[number];

/** One echo in one window: a row of `echoes.csv`. Widths, extents and errors are standard deviations. */
export interface Echo {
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
  /** The waveform has one slope, so the range extent is mixed into the width. */
  widthIsUpperBound?: boolean;
  /** Absent where the waveform cannot separate it from the width. */
  extentKm?: number;
  /** The standard error of the extent. */
  extentErrKm?: number;
  /** Another pairing of the spectral lines, which puts this echo elsewhere, is nearly as likely. */
  ambiguous?: boolean;
  /** Set by `classify()`. */
  type?: EchoType;
  /** Shared by the rows of one echo over time. Counts from 1. */
  track?: number;
}
