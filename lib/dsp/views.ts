// What the analysis hands to the plots.

import type { Span } from "../radar/checks.ts";
import type { Echo, EchoFlag, EchoType } from "../radar/echo.ts";
import type { Trail } from "../radar/trail.ts";
import type { Radar, Sweep } from "../radar/radar.ts";
import type { Axis, RangeDopplerMap, SnrSpectra, Spectra, WindowTime } from "./frames.ts";

/** The convolution of the up and down SNR (Cooper 2006, eq. 2.12), as a share of its greatest possible value. */
export interface RangeConvolution {
  /** The centres of the cells. */
  readonly rangeKm: Axis;
  /** One for each cell. */
  readonly values: Float32Array;
}

/** One window in full. Which fields are present depends on the method. */
export interface WindowView extends WindowTime {
  /** One array for each segment: never the "doppler" measure. */
  readonly spectra: Spectra;
  /** The rows of this window. */
  readonly echoes: readonly Echo[];
  /** The method's final map comes last. A two-bandwidth convolution has wide, narrow and combined; CW has none. */
  readonly maps: readonly RangeDopplerMap[];
  /** From the convolution: what was convolved. */
  readonly snr?: SnrSpectra;
  /** From the convolution: its result against range. */
  readonly convolution?: RangeConvolution;
  /** From the fit: the expected power and its echo-free part, laid out and scaled like `spectra.values`. */
  readonly fit?: { readonly model: readonly Float32Array[]; readonly background: readonly Float32Array[] };
}

/** Power over noise (a linear ratio) against time and Doppler. A column of a long run is the maximum of its windows. */
export interface Spectrogram {
  /** The cells of a column. */
  readonly dopplerHz: Axis;
  /** In order of time. */
  readonly columns: readonly (WindowTime & { readonly snr: Float32Array })[];
}

/** One track, summed up. Range and velocity are those of its strongest row. */
export interface EchoEvent {
  /** The number that its rows share. */
  readonly track: number;
  /** That of most of its rows. */
  readonly type: EchoType;
  /** The start of its first window. */
  readonly startS: number;
  /** The end of its last window. */
  readonly endS: number;
  /** How many rows it has. */
  readonly rows: number;
  /** Of its strongest row. */
  readonly rangeKm: number;
  /** Of its strongest row. */
  readonly velocityMS: number;
  /** Of its strongest row. */
  readonly peakSnrDb: number;
  /** How many of its rows are neither ambiguous nor flagged. */
  readonly sureRows?: number;
  /** Whether half or more of its rows are in doubt, and some of those are ambiguous. */
  readonly ambiguous?: boolean;
  /** The flags of its rows, if half or more of them are in doubt. */
  readonly flags?: readonly EchoFlag[];
}

/** The rows and the events that began in one UTC hour, by type. */
export interface HourCount {
  /** The Unix time at which the hour begins. */
  readonly hourS: number;
  /** Rows. */
  readonly echoes: Readonly<Record<EchoType, number>>;
  /** Tracks. */
  readonly events: Readonly<Record<EchoType, number>>;
  /** How much of the hour its windows cover. */
  readonly observedS?: number;
  /** If meteors were sought: the trails that began in it. */
  readonly trails?: number;
  /** Those over the time observed. */
  readonly trailsPerHour?: number;
  /** The Poisson error of that rate. */
  readonly trailsPerHourErr?: number;
}

/** A whole run. */
export interface RunView {
  /** The workflow's name. */
  readonly title: string;
  /** The first recording's radar. */
  readonly radar: Radar;
  /** Lines for the head of the report, as name and value. */
  readonly facts: readonly (readonly [string, string])[];
  /** Each warning of the run, once. */
  readonly warnings: readonly string[];
  /** Where echoes were sought. Plain CW has no range. */
  readonly rangeKm?: Span;
  /** The Doppler shifts that were searched. */
  readonly dopplerHz: Span;
  /** Every window analysed. Time that no window covers is a gap in the data. */
  readonly windows: readonly WindowTime[];
  /** The rows of echoes.csv. */
  readonly echoes: readonly Echo[];
  /** The rows of meteors.csv, if meteors were sought. */
  readonly meteors?: readonly Trail[];
  /** The rows of events.csv. */
  readonly events: readonly EchoEvent[];
  /** One for each hour in which a window began. */
  readonly hours: readonly HourCount[];
  /** Windows kept in full, in time order. A view holds megabytes, so each is made on demand. */
  readonly details: readonly (WindowTime & { view(): WindowView })[];
  /** The index in `details` of the window that single-window plots show. */
  readonly highlight: number;
  /** The recording's first sweep. */
  readonly firstSweep?: Sweep;
  /** For plain CW. */
  readonly spectrogram?: Spectrogram;
}
