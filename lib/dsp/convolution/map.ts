// Range-Doppler maps from spectral SNR (Cooper 2006, sections 4.4, 4.5 and 5.6), and their peaks.

import { beatHzPerKm, rangeBinKm, velocityMS } from "../../radar/beat.ts";
import type { Span } from "../../radar/checks.ts";
import type { Echo } from "../../radar/echo.ts";
import { binHz, type Radar } from "../../radar/radar.ts";
import { frequencyLabel } from "../../radar/waveform.ts";
import type { Axis, RangeDopplerMap, SnrSpectra } from "../frames.ts";
import { inSearch, resolveSearch, type Search, type SearchOptions } from "../search.ts";
import type { RangeConvolution } from "../views.ts";
import { type Island, islands, mainPair, pairRule, pairSolver } from "./pairs.ts";

/** The multiples of `step` that lie in a span. */
export function axisOver([min, max]: Span, step: number): Axis {
  const first = Math.ceil(min / step - 1e-9);
  return { first: first * step, step, count: Math.max(1, Math.floor(max / step + 1e-9) - first + 1) };
}

/** Half-bin cells, since an echo whose two bins sum to an odd number lies between whole ones. */
export function mapAxes(radar: Radar, search: Search): Pick<RangeDopplerMap, "rangeKm" | "dopplerHz"> {
  return {
    rangeKm: axisOver(search.rangeKm, rangeBinKm(radar) / 2),
    dopplerHz: axisOver(search.dopplerHz, binHz(radar) / 2),
  };
}

function between(values: Float32Array, place: number): number {
  const i = Math.floor(place + 1e-6), share = place - i;
  if (i < 0 || i >= values.length) return 0;
  return share < 1e-6 ? values[i] : values[i] + share * ((values[i + 1] ?? 0) - values[i]);
}

/**
 * The power SNR of a point, from some of the segments: the square of the geometric mean of their amplitude SNRs.
 * For one triangle that is the published product, and it is zero unless every segment has a signal there.
 */
function pointSnr(snr: SnrSpectra, segments: readonly number[]): (rangeKm: number, dopplerHz: number) => number {
  const { radar, values } = snr;
  const step = binHz(radar), zero = radar.samplesPerSweep >> 1;
  const slopes = radar.waveform.segments.map(beatHzPerKm);
  const [up, down] = mainPair(radar);
  const allows = segments.includes(up) && (snr.regions || snr.maxPercentDifference !== undefined) && pairRule(snr);
  return (rangeKm, dopplerHz) => {
    let product = 1;
    for (const s of segments) {
      product *= between(values[s], zero + (slopes[s] * rangeKm + dopplerHz) / step);
      if (product === 0) return 0;
    }
    if (allows) {
      const u = zero + (slopes[up] * rangeKm + dopplerHz) / step;
      const d = zero + (slopes[down] * rangeKm + dopplerHz) / step;
      if (!allows(u, d, between(values[up], u), between(values[down], d))) return 0;
    }
    return segments.length === 2
      ? product
      : segments.length === 4
      ? Math.sqrt(product)
      : product ** (2 / segments.length);
  };
}

/** A map for each triangle of the waveform, steepest first, then the combined one if there is more to combine. */
export function rangeDopplerMaps(snr: SnrSpectra, options: SearchOptions = {}): RangeDopplerMap[] {
  const { radar, timeS, durationS } = snr;
  const { segments } = radar.waveform;
  const { rangeKm, dopplerHz } = mapAxes(radar, resolveSearch(radar, options));
  const main = mainPair(radar), zero = radar.samplesPerSweep >> 1;
  const groups: number[][] = [main];
  segments.forEach((up, u) => {
    const d = segments.findIndex((down, i) => down.slopeHzPerS === -up.slopeHzPerS && !groups.flat().includes(i));
    if (up.slopeHzPerS > 0 && u !== main[0] && d >= 0) groups.push([u, d]);
  });
  if (segments.length > 2) groups.push(segments.map((_, s) => s));
  return groups.map((group) => {
    const at = pointSnr(snr, group);
    const cells = new Float32Array(rangeKm.count * dopplerHz.count);
    // The map is empty except along the islands of any one of its spectra.
    const stripes = islands(snr.values[group[0]]), hzPerKm = beatHzPerKm(segments[group[0]]);
    for (let r = 0; r < rangeKm.count; r++) {
      const range = rangeKm.first + r * rangeKm.step;
      const column = (place: number) =>
        ((place - zero) * binHz(radar) - hzPerKm * range - dopplerHz.first) / dopplerHz.step;
      for (const { first, last } of stripes) {
        const end = Math.min(dopplerHz.count, column(last + 1));
        for (let d = Math.max(0, Math.floor(column(first - 1))); d < end; d++) {
          cells[r * dopplerHz.count + d] = at(range, dopplerHz.first + d * dopplerHz.step);
        }
      }
    }
    const { slopeHzPerS, durationS: sweepS } = segments[group[0]];
    const label = group.length > 2 ? "combined" : `${frequencyLabel(slopeHzPerS * sweepS)} sweeps`;
    return { timeS, durationS, label, rangeKm, dopplerHz, snr: cells };
  });
}

/** Equation 2.12 for the steepest triangle, over the Doppler shifts searched. Equal spectra that line up give 1. */
export function rangeConvolution(snr: SnrSpectra, options: SearchOptions = {}): RangeConvolution {
  const { radar } = snr;
  const search = resolveSearch(radar, options);
  const { rangeKm } = mapAxes(radar, search);
  const pair = mainPair(radar);
  const [up, down] = pair.map((s) => snr.values[s]);
  const norm = Math.sqrt([up, down].reduce((p, values) => p * values.reduce((sum, v) => sum + v * v, 0), 1));
  const solve = pairSolver(radar), allows = pairRule(snr);
  const values = new Float32Array(rangeKm.count);
  up.forEach((upSnr, u) => {
    for (let d = 0; upSnr > 0 && d < down.length; d++) {
      if (!(down[d] > 0 && allows(u, d, upSnr, down[d]))) continue;
      const [range, doppler] = solve(u, d);
      const cell = Math.round((range - rangeKm.first) / rangeKm.step);
      if (inSearch(search, range, doppler)) values[cell] += upSnr * down[d] / norm;
    }
  });
  return { rangeKm, values };
}

/** The centroid of two islands' part of the map, as places in the two spectra, and its greatest value. */
type Peak = readonly [up: number, down: number, snr: number];

/** The map of one triangle is a plain product, so its centroid is the islands' own. */
function productPeak(up: Island, down: Island): Peak {
  return [up.centre, down.centre, up.peak * down.peak];
}

function cellPeak(snr: SnrSpectra, summit: number): (up: Island, down: Island) => Peak {
  const solve = pairSolver(snr.radar), at = pointSnr(snr, snr.values.map((_, s) => s));
  // Range and Doppler are linear in the two places, which spares the inner loop a call.
  const [r0, d0] = solve(0, 0), [ru, du] = solve(1, 0), [rd, dd] = solve(0, 1);
  let cells = new Float64Array(1024);
  return (up, down) => {
    const width = down.last - down.first + 1, count = (up.last - up.first + 1) * width;
    if (cells.length < count) cells = new Float64Array(count);
    let sum = 0, peak = 0, upMoment = 0, downMoment = 0;
    for (let u = up.first, i = 0; u <= up.last; u++) {
      for (let d = down.first; d <= down.last; d++, i++) {
        cells[i] = at(r0 + u * (ru - r0) + d * (rd - r0), d0 + u * (du - d0) + d * (dd - d0));
        if (cells[i] > peak) peak = cells[i];
      }
    }
    for (let i = 0; i < count; i++) {
      const weight = cells[i] - summit * peak;
      if (weight <= 0) continue;
      sum += weight;
      upMoment += weight * (up.first + Math.floor(i / width));
      downMoment += weight * (down.first + i % width);
    }
    return [upMoment / sum, downMoment / sum, peak];
  };
}

/**
 * One echo for each pair of islands that survives in the final map, strongest first. It lies at the centroid of what
 * stands above the share `summit` of its peak.
 */
export function mapPeaks(snr: SnrSpectra, options: SearchOptions, summit = 0): Echo[] {
  const { radar, timeS, durationS } = snr;
  const search = resolveSearch(radar, options);
  const solve = pairSolver(radar);
  const plain = snr.values.length === 2 && !summit && !snr.regions && snr.maxPercentDifference === undefined;
  const peakOf = plain ? productPeak : cellPeak(snr, summit);
  const [ups, downs] = mainPair(radar).map((s) => islands(snr.values[s]));
  const echoes: Echo[] = [];
  for (const up of ups) {
    for (const down of downs) {
      if (solve(up.last, down.last)[1] < search.dopplerHz[0]) continue;
      if (solve(up.first, down.first)[1] > search.dopplerHz[1]) continue;
      const [u, d, peak] = peakOf(up, down);
      const [rangeKm, dopplerHz] = solve(u, d);
      if (!inSearch(search, rangeKm, dopplerHz)) continue;
      const velocity = velocityMS(radar.waveform, dopplerHz);
      echoes.push({ timeS, durationS, rangeKm, dopplerHz, velocityMS: velocity, snrDb: 10 * Math.log10(peak) });
    }
  }
  return echoes.sort((a, b) => b.snrDb - a.snrDb);
}
