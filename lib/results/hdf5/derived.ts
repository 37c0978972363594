// The arrays of results.h5 that follow from the spectra and the echoes.

import { medianInPlace } from "../../dsp/numerics/statistics.ts";
import type { Axis } from "../../dsp/frames.ts";

/** A spectrum's floor is taken in this many bands, of at least this many bins. */
const FLOOR_BANDS = 8, LEAST_BAND_BINS = 64;

/**
 * Spectra of `bins` values each, end to end, as power over a floor: the median power of each band, joined by straight
 * lines between the bands' centres.
 */
export function overFloor(spectra: Float32Array, bins: number, measure: "magnitude" | "power"): Float32Array {
  const snr = spectra.slice();
  if (measure === "magnitude") { for (let i = 0; i < snr.length; i++) snr[i] *= snr[i]; }
  const bands = Math.max(1, Math.min(FLOOR_BANDS, Math.floor(bins / LEAST_BAND_BINS)));
  const medians = new Float64Array(bands + 1), scratch = new Float32Array(bins);
  for (let start = 0; start < snr.length; start += bins) {
    const power = snr.subarray(start, start + bins);
    scratch.set(power);
    for (let b = 0; b < bands; b++) {
      medians[b] = medianInPlace(scratch.subarray(Math.round(b * bins / bands), Math.round((b + 1) * bins / bands)));
    }
    for (let k = 0; k < bins; k++) {
      const place = Math.max(0, Math.min(bands - 1, (k + 0.5) * bands / bins - 0.5)), b = place | 0;
      power[k] /= medians[b] + (place - b) * (medians[b + 1] - medians[b]);
    }
  }
  return snr;
}

/** The columns of the echoes that the range-time arrays are made from. */
export interface RangeRows {
  readonly rangeKm: Float64Array;
  readonly extentKm?: Float64Array;
  readonly snrDb: Float64Array;
}

/** Paints each of the rows `here` into the range cells that it lies in or reaches by its extent, the strongest last. */
export function paintRanges(
  cells: Float32Array,
  axis: Axis,
  rows: RangeRows,
  here: number[],
  values: Float64Array,
): void {
  const cell = (rangeKm: number) => Math.round((rangeKm - axis.first) / axis.step);
  for (const row of here.toSorted((a, b) => rows.snrDb[a] - rows.snrDb[b])) {
    const rangeKm = rows.rangeKm[row], reachKm = rows.extentKm?.[row] || 0;
    cells.fill(values[row], Math.max(0, cell(rangeKm - reachKm)), Math.max(0, cell(rangeKm + reachKm) + 1));
  }
}
