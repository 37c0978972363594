// What the analysis hands to the plots.

import type { PointEcho } from "../radar/beat.ts";
import type { Span } from "../radar/checks.ts";
import type { Echo, EchoFlag, EchoType } from "../radar/echo.ts";
import type { SiteDescription } from "../radar/site.ts";
import type { Time } from "../radar/time.ts";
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

/** A line in a single sweep, which the search for meteors took out of the averages. */
export interface Flash {
  /** The Unix time of the sweep's first sample. */
  readonly timeS: number;
  /** Index into the waveform's segments. */
  readonly segment: number;
  /** The fitted beat frequency. */
  readonly hz: number;
  /** The fitted energy over the noise. */
  readonly snr: number;
  /** The fitted line's half-width, in bins. */
  readonly halfWidth: number;
  /** The sweep's power over the background, in an odd number of bins about the one nearest to `hz`. */
  readonly power: readonly number[];
}

/** Another way to pair a window's lines, which the fit weighed and did not choose. */
export interface Rival {
  /** Given all the windows. */
  readonly probability: number;
  /** Where its echoes would lie. */
  readonly echoes: readonly PointEcho[];
}

/** What one window measured. The arrays are linear ratios, laid out like {@link Spectra.values}. */
export interface Measured extends WindowTime {
  /** What sent and sampled the sweeps. */
  readonly radar: Radar;
  /** How many sweeps were averaged, for each segment. */
  readonly looks: readonly number[];
  /** Power over the background, which has 1. Under hum an excess counts for less, as it is less sure. */
  readonly snr: readonly Float32Array[];
  /** From the fit: its model, on the same scale. */
  readonly model?: readonly Float32Array[];
  /** What is missing from `snr`. */
  readonly flashes: readonly Flash[];
  /** From the fit, likeliest first. Absent if they were not kept. */
  readonly rivals?: readonly Rival[];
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

/** One bin of time and height: a row of `winds.csv`. Without enough trails from enough directions, it has no wind. */
export interface Wind {
  /** The Unix time at which the bin begins. */
  readonly timeS: number;
  /** Its length. */
  readonly durationS: number;
  /** Its middle. */
  readonly heightKm: number;
  /** From its bottom to its top. */
  readonly depthKm: number;
  /** How many trails were used. */
  readonly trails: number;
  /** Toward the east. */
  readonly eastMS?: number;
  /** Toward the north. */
  readonly northMS?: number;
  /** Its standard error. */
  readonly eastErrMS?: number;
  /** Its standard error. */
  readonly northErrMS?: number;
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
  /** Where the radar stands, if that is known. */
  readonly site?: SiteDescription;
  /** The rows of winds.csv, if trails have directions. */
  readonly winds?: readonly Wind[];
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
  /** What the window that holds this time measured. Every window has it. */
  measuredAt?(time: Time): Measured;
  /** That window in full. With two FFTs, only those among `details` have a map. */
  viewAt?(time: Time): WindowView;
}
