// One window, made ready to fit. Doppler is in bins, and range in the bins that it moves the steepest sweep by.

import { beatHzPerKm, steepestHzPerKm, velocityMS } from "../../../radar/beat.ts";
import type { Span } from "../../../radar/checks.ts";
import { binHz } from "../../../radar/radar.ts";
import type { Spectra } from "../../frames.ts";
import { reachesERegion, resolveSearch, type Search } from "../../search.ts";
import { binsPerFreedom } from "../../numerics/taper.ts";
import { zeros } from "../../numerics/arrays.ts";
import { backgroundOf, floorGain, passbandOf } from "../background/background.ts";
import { withMirroredTones } from "../background/tones.ts";
import { type Bins, LineShape } from "./shape.ts";

/** Where to look, and how sure to be. */
export interface FitSettings extends Search {
  readonly evidence: number;
  readonly mainsHz?: number;
}

/** One segment's spectrum. */
export interface Projection {
  /** Its beat frequency per unit of range: -1 for the steepest up sweep, 0 for CW. */
  readonly slope: number;
  /** Where echoes may lie. */
  readonly band: Bins;
  /** The independent looks behind each bin. */
  readonly looks: number;
  /**
   * The spectrum, and its expected value without echoes. Both are shifted by one pedestal for each bin, so that the
   * variance is the square of the expected value over `looks`, also where hum was taken away.
   */
  readonly data: Float64Array;
  readonly base: Float64Array;
  /** The true noise floor is `gain` times this. */
  readonly floor: Float64Array;
  readonly gain: number;
  /** The power of the steady lines and tones that were taken away, and the part of it that is hum. */
  readonly lines: Float64Array;
  readonly hum: Float64Array;
}

/** All that the fit of one window works from. */
export interface Problem {
  readonly projections: readonly Projection[];
  readonly shape: LineShape;
  /** The index of 0 Hz, and the length of a spectrum. */
  readonly zero: number;
  readonly size: number;
  /** The bins that the receiver's filter passes in full. */
  readonly passband: Bins;
  /** Where echoes are fitted. */
  readonly range: Span;
  readonly doppler: Span;
  /** For an E-region radar, the Doppler shift of a meteor trail in a strong wind. */
  readonly wind?: number;
  /** Whether the slopes differ in sign or size, and whether in size. */
  readonly ranging: boolean;
  readonly separable: boolean;
}

/** Slopes must differ by more than this factor to tell extent from width. */
const DISTINCT_SLOPES = 0.8;

/** The transmitter's leak lies within this many bins of 0 Hz. */
const LEAK_BINS = 2;

const WIND_M_S = 100;

/**
 * Sets up a window. It covers all ranges, and the usual Doppler shifts as well as those asked for: an echo just outside must be fitted,
 * or its lines would pair with others and make ghosts inside.
 */
export function problemOf(spectra: Spectra, settings: FitSettings): Problem {
  // More antennas average the noise further, but not an echo, which fades alike in all of them.
  const { radar, values, taper, independentAntennas: antennas = 1 } = spectra;
  const size = radar.samplesPerSweep, zero = size >> 1, steepest = steepestHzPerKm(radar.waveform);
  const usual = resolveSearch(radar, {});
  const hull = (a: Span, b: Span, scale: number): Span => [scale * Math.min(a[0], b[0]), scale * Math.max(a[1], b[1])];
  const range: Span = steepest ? hull([0, usual.rangeKm[1]], settings.rangeKm, steepest / binHz(radar)) : [0, 0];
  const doppler = hull(usual.dopplerHz, settings.dopplerHz, 1 / binHz(radar));
  const shape = LineShape.of(taper);
  const background = backgroundOf(spectra, shape, settings);
  const { floor } = background, passband = passbandOf(floor);

  const projections = radar.waveform.segments.map((segment, s): Projection => {
    const slope = steepest && beatHzPerKm(segment) / steepest, side = Math.sign(slope) || +(radar.signal === "real");
    const margin = (doppler[1] - doppler[0]) / 8, ends = range.map((r) => zero + slope * r);
    const band = {
      from: Math.ceil(Math.max(side > 0 ? zero + 1 : 1, Math.min(...ends) + doppler[0] - margin)) | 0,
      to: Math.ceil(Math.min(side < 0 ? zero : size, Math.max(...ends) + doppler[1] + margin)) | 0,
    };
    const looks = spectra.looks[s] / binsPerFreedom(taper), power = values[s];
    const gain = floorGain(power, background, band, looks * antennas);
    const mirrored = slope && radar.signal === "iq";
    const { lines, hum, excessVariance } = mirrored
      ? withMirroredTones(background, power, band, looks * antennas, gain)
      : background;
    const data = zeros(size), base = zeros(size);
    for (let i = band.from; i < band.to; i++) {
      const noise = gain * floor[i];
      base[i] = Math.sqrt((noise * noise + excessVariance[i]) / antennas) +
        (Math.abs(i - zero) <= LEAK_BINS ? 10 * power[i] : 0);
      data[i] = Math.max(0, power[i] - noise - lines[i] + base[i]);
    }
    return { slope, band, looks, data, base, floor, gain, lines, hum };
  });
  const separable = projections.some(({ slope }) => steepest && Math.abs(slope) < DISTINCT_SLOPES);
  const wind = reachesERegion(radar) ? WIND_M_S / velocityMS(radar.waveform, binHz(radar)) : undefined;
  return { projections, shape, zero, size, range, doppler, wind, passband, ranging: steepest > 0, separable };
}

/** The noise power at an index, or at the nearest that exists. */
export function noiseAt({ floor, gain }: Projection, index: number): number {
  return gain * floor[Math.max(0, Math.min(floor.length - 1, Math.round(index)))];
}
