// What one window looks like at each stage of the analysis.

import type { PointEcho } from "../radar/beat.ts";
import type { Radar, Sweep } from "../radar/radar.ts";
import type { Sighting } from "./meteors/sighting.ts";

/** A stretch of time over which sweeps are averaged. */
export interface WindowTime {
  /** Unix time of the first sweep. */
  readonly timeS: number;
  /** From the first sweep to the end of the last. */
  readonly durationS: number;
}

/** The samples of one window. */
export interface SweepWindow extends WindowTime {
  /** Tells the kinds of window apart. */
  readonly stage: "sweeps";
  /** What sent and sampled the sweeps. */
  readonly radar: Radar;
  /** In order of time. Lost ones are absent. */
  readonly sweeps: readonly Sweep[];
  /** The cycle just before the window. Empty at the start of a recording and after a break. */
  readonly before: readonly Sweep[];
  /** The share of the sweep over which a taper falls to zero: 0 for none, 1 for Hann. The FFT applies it. */
  readonly taper: number;
  /** Whether stations inside the swept band are to be taken out of the power spectra. */
  readonly blankStations?: boolean;
  /** Set by `subtractPreviousCycle()`: what stands still has been taken out. */
  readonly clutterRemoved?: boolean;
  /** Set by `findMeteors()`: the least SNR of a trail. The search is made when the spectra are taken. */
  readonly meteorThreshold?: number;
}

/**
 * What is averaged over the sweeps: the magnitude of the spectrum, or its square. With "doppler", a second FFT
 * across the sweeps takes the place of the average.
 */
export type Measure = "magnitude" | "power" | "doppler";

/**
 * One array for each segment of the waveform, over signed beat frequency. Element `i` of `n` lies at
 * `(i - floor(n / 2)) * sampleRateHz / n`, so 0 Hz is in the middle.
 */
export interface SegmentArrays extends WindowTime {
  /** What sent and sampled the sweeps. */
  readonly radar: Radar;
  /** The arrays, in the order of the segments. */
  readonly values: readonly Float32Array[];
  /** How many sweeps were averaged, for each segment. */
  readonly looks: readonly number[];
}

/**
 * Averaged spectra, scaled so that an untapered full-scale complex tone on a bin gives 1. With the "doppler" measure,
 * `values` has one power spectrum for each Doppler bin instead, again with 0 Hz in the middle.
 */
export interface Spectra extends SegmentArrays {
  /** Tells the kinds of window apart. */
  readonly stage: "spectra";
  /** What was averaged. */
  readonly measure: Measure;
  /** The share of each sweep that was tapered: 0 is none, and 1 is Hann. */
  readonly taper: number;
  /** Whether what stands still has been taken out. */
  readonly clutterRemoved?: boolean;
  /** For the "doppler" measure: the spacing of the Doppler bins. */
  readonly dopplerBinHz?: number;
  /**
   * What the search for meteors saw in single sweeps.
   * @internal
   */
  readonly sightings?: readonly Sighting[];
  /** With several antennas, `values` is their mean, whose noise is that of this many independent ones. */
  readonly independentAntennas?: number;
  /**
   * With several antennas, one for each of `values`.
   * @internal
   */
  readonly cross?: readonly CrossSpectrum[];
}

/**
 * The products of every two antennas, in the bins that stand out. See angles/cross.ts.
 * @internal
 */
export interface CrossSpectrum {
  readonly bins: Int32Array;
  /** A packed matrix for each of those, in units of each antenna's noise floor. */
  readonly matrices: Float32Array;
  /** The power of noise and hum in each, in the same units. */
  readonly noise: Float32Array;
  /** That unit, as a power. */
  readonly floor: number;
  readonly looks: number;
}

/** Averaged magnitudes after smoothing or mirror subtraction, which may be negative. */
export interface Amplitudes extends SegmentArrays {
  /** Tells the kinds of window apart. */
  readonly stage: "amplitudes";
  /** If so, the values are signed. */
  readonly mirrorSubtracted: boolean;
}

/** An interval of unsigned beat frequency in an up sweep, and its partner in the down sweep. */
export interface Region {
  /** Unsigned beat frequencies in the up sweep. */
  readonly upHz: readonly [number, number];
  /** Unsigned beat frequencies in the down sweep. */
  readonly downHz: readonly [number, number];
}

/** Amplitude SNR (Cooper 2006, eq. 4.2): zero below the threshold, and wherever no echo can lie. */
export interface SnrSpectra extends SegmentArrays {
  /** Tells the kinds of window apart. */
  readonly stage: "snr";
  /** If given, the steepest triangle pairs frequencies only within one region (section 5.5.1). */
  readonly regions?: readonly Region[];
  /** If given, bins whose normalised SNRs differ by more than this are not paired (section 6.1). */
  readonly maxPercentDifference?: number;
}

/** Evenly spaced cells. Cell `i` is centred on `first + i * step`, and its edges lie half a step to either side. */
export interface Axis {
  /** The centre of cell 0. */
  readonly first: number;
  /** From one centre to the next. */
  readonly step: number;
  /** The number of cells. */
  readonly count: number;
}

/** Power SNR over range and Doppler in one window. */
export interface RangeDopplerMap extends WindowTime {
  /** What the map was made from: "160 kHz sweeps", "combined", "two FFTs". */
  readonly label: string;
  /** The centres of the rows. */
  readonly rangeKm: Axis;
  /** The centres of the columns. */
  readonly dopplerHz: Axis;
  /** A linear ratio at `[range * dopplerHz.count + doppler]`. Zero means that nothing is there. */
  readonly snr: Float32Array;
  /** From the fit: closed curves on which its model has half of a row's peak, or the power of the noise. */
  readonly contours?: readonly (readonly PointEcho[])[];
}

/** The signed frequencies of the elements of a spectrum. */
export function frequencyAxis(radar: Radar): Axis {
  const step = radar.sampleRateHz / radar.samplesPerSweep;
  return { first: -(radar.samplesPerSweep >> 1) * step, step, count: radar.samplesPerSweep };
}
