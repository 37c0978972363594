// From the phases at the antennas to a direction. Angles are in radians.
//
// Each phase is taken to have a von Mises error, so a direction's log-likelihood is the length of the weighted sum of
// the phases that it leaves over. Every lobe of that is followed to its peak, and weighed with the prior.

import type { AntennaArray } from "../../geo/array.ts";
import { dot, toward, type Vector, wrapped } from "../../geo/wgs84.ts";
import type { Bearing } from "../../radar/place.ts";
import { square } from "../numerics/statistics.ts";
import { meanAngle } from "./bearing.ts";

/** A peak of the likelihood, with its standard errors. That of an angle which was held is 0. */
export interface Lobe {
  readonly azimuth: number;
  readonly elevation: number;
  readonly azimuthErr: number;
  readonly elevationErr: number;
  /** The root mean square of the phases that it leaves over, beyond their own errors. */
  readonly misfit: number;
}

/** Where to look. An angle whose two ends are equal is held. */
export interface Sky {
  readonly azimuths: readonly [number, number];
  readonly elevations: readonly [number, number];
  /** The logarithm of the prior density at a lobe, allowing for its errors. */
  logPrior(lobe: Lobe): number;
}

/** The grid's step moves the longest baseline's phase by this much, unless that would take more points than these. */
const GRID_PHASE = 1.3, MOST_POINTS = 4e5;
const MOST_LOBES = 40;
/** For the choice of a lobe, no calibration is trusted to better than this. */
const CALIBRATION = 0.07;

interface Grid {
  readonly rows: number;
  readonly columns: number;
  angles(point: number): [azimuth: number, elevation: number];
  /** The cosine and the sine of each antenna's phase, at each point. */
  readonly phasors: Float32Array;
}

const grids = new WeakMap<AntennaArray, { key: string; grid: Grid }>();

function gridOf(array: AntennaArray, { azimuths, elevations }: Sky): Grid {
  const key = `${azimuths} ${elevations}`, [across, up] = [azimuths, elevations].map(([low, high]) => high - low);
  if (grids.get(array)?.key === key) return grids.get(array)!.grid;
  const step = Math.max(Math.min(0.1, GRID_PHASE / array.span), Math.sqrt(across * up / MOST_POINTS));
  const [columns, rows] = [across, up].map((span) => Math.ceil(span / step) || 1), n = array.places.length;
  const angles = (
    point: number,
  ): [number, number] => [
    azimuths[0] + (point % columns + 0.5) * across / columns,
    elevations[0] + (Math.floor(point / columns) + 0.5) * up / rows,
  ];
  const phasors = new Float32Array(2 * rows * columns * n);
  for (let point = 0, at = 0; point < rows * columns; point++) {
    const ray = toward(...angles(point));
    for (const place of array.places) {
      phasors[at++] = Math.cos(dot(place, ray)), phasors[at++] = Math.sin(dot(place, ray));
    }
  }
  grids.set(array, { key, grid: { rows, columns, angles, phasors } });
  return grids.get(array)!.grid;
}

/** The grid's local maxima that come near its greatest, best first. */
function peaksOf(
  { rows, columns, angles, phasors }: Grid,
  phases: readonly number[],
  weights: readonly number[],
): [number, number][] {
  const [cos, sin] = [Math.cos, Math.sin].map((of) => Float64Array.from(phases, (phase, m) => weights[m] * of(phase)));
  const power = new Float32Array(rows * columns), peaks: number[] = [];
  let most = 0;
  for (let point = 0, at = 0; point < power.length; point++) {
    let re = 0, im = 0;
    for (let m = 0; m < cos.length; m++, at += 2) {
      re += cos[m] * phasors[at] + sin[m] * phasors[at + 1], im += sin[m] * phasors[at] - cos[m] * phasors[at + 1];
    }
    most = Math.max(most, power[point] = re * re + im * im);
  }
  power.forEach((value, point) => {
    if (value < 0.5 * most) return;
    const higher = (up: number, across: number) =>
      power[point + up * columns + (point % columns + across >>> 0 < columns ? across : 0)] > value;
    if (![-1, 0, 1].some((up) => [-1, 0, 1].some((across) => higher(up, across)))) peaks.push(point);
  });
  return peaks.sort((a, b) => power[b] - power[a]).slice(0, MOST_LOBES).map(angles);
}

/** The weighted least squares about a direction: its residuals, and the normal equations for the two angles. */
function linearised(
  places: readonly Vector[],
  phases: readonly number[],
  weights: readonly number[],
  azimuth: number,
  elevation: number,
) {
  const ray = toward(azimuth, elevation), left = phases.map((phase, m) => phase - dot(places[m], ray));
  const common = meanAngle(left, weights), residuals = left.map((angle) => wrapped(angle - common));
  const sum = (a: readonly number[], b?: readonly number[]) =>
    a.reduce((total, x, m) => total + weights[m] * x * (b?.[m] ?? 1), 0);
  const [a, e] = [[ray[1], -ray[0], 0] as const, toward(azimuth, elevation + Math.PI / 2)].map((tangent) => {
    const slopes = places.map((place) => dot(place, tangent)), mean = sum(slopes) / weights.reduce((x, y) => x + y);
    return slopes.map((slope) => slope - mean);
  });
  return {
    residuals,
    chiSquare: sum(residuals, residuals),
    aa: sum(a, a),
    ae: sum(a, e),
    ee: sum(e, e),
    ar: sum(a, residuals),
    er: sum(e, residuals),
  };
}

function climbed(
  { places }: AntennaArray,
  sky: Sky,
  phases: readonly number[],
  weights: readonly number[],
  [azimuth, elevation]: [number, number],
): Lobe & { residuals: number[] } {
  const [turns, tilts] = [sky.azimuths, sky.elevations].map(([low, high]) => high > low),
    within = (x: number, low: number, high: number) => Math.max(low, Math.min(high, x));
  let here = linearised(places, phases, weights, azimuth, elevation);
  for (let round = 0, damping = 1e-4; round < 40 && damping < 1e3; round++) {
    const ridge = damping * (here.aa + here.ee),
      aa = turns ? here.aa + ridge : Infinity,
      ee = tilts ? here.ee + ridge : Infinity;
    const across = (here.ar - here.ae * here.er / ee) / (aa - square(here.ae) / ee),
      up = (here.er - here.ae * across) / ee;
    const to = [
      azimuth + within(across, -0.2, 0.2),
      within(elevation + within(up, -0.1, 0.1), ...sky.elevations),
    ] as const;
    const next = linearised(places, phases, weights, ...to), gain = here.chiSquare - next.chiSquare;
    if (gain > 0) [azimuth, elevation] = to, here = next;
    if (Math.abs(gain) < 1e-4) break;
    damping *= gain > 0 ? 0.2 : 10;
  }
  const freedom = phases.length - 1 - Number(turns) - Number(tilts),
    scale = freedom > 0 ? Math.max(1, here.chiSquare / freedom) : 1;
  // At the horizon a level array's phases change with the square of the elevation, so its error stays finite.
  const { aa, ae, ee } = here, far = linearised(places, phases, weights, azimuth, elevation + 0.2);
  const [azimuthErr, straight] = [
    turns && aa - (tilts ? square(ae) / ee || 0 : 0),
    tilts && ee - (turns ? square(ae) / aa || 0 : 0),
  ]
    .map((information) =>
      information === false ? 0 : Math.min(Math.PI / 2, Math.sqrt(scale / Math.max(1e-12, information)))
    );
  const elevationErr = Math.min(straight, Math.max(straight / 1e3, Math.sqrt(0.4 * Math.sqrt(scale / far.ee))));
  const misfit = Math.sqrt(Math.max(0, here.chiSquare - 3 * Math.max(1, freedom)) / weights.reduce((a, b) => a + b));
  return { azimuth, elevation, azimuthErr, elevationErr, misfit, residuals: here.residuals };
}

/** Every lobe that the phases allow, likeliest first, with its probability. */
export function lobesOf(bearing: Bearing, array: AntennaArray, sky: Sky): (Lobe & { probability: number })[] {
  const phases = bearing.phases.map((phase, m) => phase - array.cables[m]);
  const weights = bearing.variances.map((variance, m) => 1 / (variance + array.cableVariances[m])),
    wary = weights.map((w) => 1 / (1 / w + square(CALIBRATION)));
  const lobes: (Lobe & { cost: number })[] = [];
  for (const start of peaksOf(gridOf(array, sky), phases, wary)) {
    const { residuals, ...lobe } = climbed(array, sky, phases, weights, start),
      ray = toward(lobe.azimuth, lobe.elevation);
    const apart = (other: Lobe) => Math.hypot(...toward(other.azimuth, other.elevation).map((x, i) => x - ray[i]));
    if (lobes.some((other) => apart(other) < Math.max(0.5 / array.span, Math.min(0.2, lobe.elevationErr)))) continue;
    lobes.push({ ...lobe, cost: residuals.reduce((sum, angle, m) => sum + wary[m] * (1 - Math.cos(angle)), 0) });
  }
  // If even the best leaves more than chance would, the errors are larger than they were thought.
  const scale = Math.max(1, Math.min(...lobes.map(({ cost }) => cost)) / Math.max(1, (phases.length - 3) / 2));
  const volume = ({ azimuthErr, elevationErr }: Lobe) => Math.log((azimuthErr || 1) * (elevationErr || 1));
  const scores = lobes.map((lobe) => {
    // Errors that were widened for a misfit would favour the worst lobes.
    const { aa, ee } = linearised(array.places, phases, wary, lobe.azimuth, lobe.elevation);
    const broad = {
      ...lobe,
      azimuthErr: lobe.azimuthErr && Math.min(1, aa ** -0.5),
      elevationErr: lobe.elevationErr && Math.min(0.1, ee ** -0.5),
    };
    return sky.logPrior(broad) + volume(broad) - lobe.cost / scale;
  });
  const odds = scores.map((score) => Math.exp(score - Math.max(...scores))), sum = odds.reduce((a, b) => a + b, 0);
  return lobes.map(({ cost: _, ...lobe }, i) => ({ ...lobe, probability: odds[i] / sum })).sort((a, b) =>
    b.probability - a.probability
  );
}
