// The main geomagnetic field, and the angle at which a ray meets it.

import { IGRF_14 } from "./igrf14.ts";
import { centred, dot, earthFixed, localAxes, type Position, RADIAN, type Vector } from "./wgs84.ts";

const FIRST_YEAR = 1900, LAST_YEAR = 2030, EPOCH_YEARS = 5, DEGREES = 13, REFERENCE_KM = 6371.2;

let table: number[][] | undefined;

/** A Unix time in years. */
export function decimalYear(timeS: number): number {
  const year = new Date(1e3 * timeS).getUTCFullYear(), [startMs, endMs] = [Date.UTC(year, 0), Date.UTC(year + 1, 0)];
  return year + (1e3 * timeS - startMs) / (endMs - startMs);
}

/** Schmidt's semi-normalised Legendre functions of the colatitude, and their derivatives by it, as [n][m]. */
function legendre(cos: number, sin: number): { p: number[][]; slope: number[][] } {
  const p = [[1]], slope = [[0]];
  for (let n = 1; n <= DEGREES; n++) {
    p.push([]), slope.push([]);
    for (let m = 0; m < n; m++) {
      const scale = Math.sqrt(n * n - m * m), before = Math.sqrt((n - 1) ** 2 - m * m);
      p[n][m] = ((2 * n - 1) * cos * p[n - 1][m] - (before && before * p[n - 2][m])) / scale;
      slope[n][m] = ((2 * n - 1) * (cos * slope[n - 1][m] - sin * p[n - 1][m]) - (before && before * slope[n - 2][m])) /
        scale;
    }
    const scale = n > 1 ? Math.sqrt(1 - 0.5 / n) : 1;
    p[n][n] = scale * sin * p[n - 1][n - 1];
    slope[n][n] = scale * (sin * slope[n - 1][n - 1] + cos * p[n - 1][n - 1]);
  }
  return { p, slope };
}

/** The field in nT by IGRF-14, toward the east, the north and up. It is NaN outside 1900 to 2030. */
export function fieldAt(at: Position, year: number): Vector {
  if (!(year >= FIRST_YEAR && year <= LAST_YEAR)) return [NaN, NaN, NaN];
  table ??= IGRF_14.trim().split("\n").map((line) => line.split(" ").map(Number));
  const epochs = (year - FIRST_YEAR) / EPOCH_YEARS, epoch = Math.min(Math.floor(epochs), table[0].length - 4);
  const [x, y, z] = centred(at), radius = Math.hypot(x, y, z), longitude = at.longitudeDeg / RADIAN;
  const sin = Math.max(1e-9, Math.hypot(x, y) / radius), { p, slope } = legendre(z / radius, sin);
  let east = 0, north = 0, up = 0;
  for (const row of table) {
    const n = row[0],
      m = Math.abs(row[1]),
      value = row[2 + epoch] + (epochs - epoch) * (row[3 + epoch] - row[2 + epoch]);
    // The terms in h are those in g, a quarter of a turn later.
    const angle = m * longitude - (row[1] < 0 ? Math.PI / 2 : 0), term = value * (REFERENCE_KM / radius) ** (n + 2);
    east += term * m * Math.sin(angle) * p[n][m] / sin;
    north += term * Math.cos(angle) * slope[n][m];
    up += term * (n + 1) * Math.cos(angle) * p[n][m];
  }
  const field = earthFixed({ ...at, latitudeDeg: Math.asin(z / radius) * RADIAN }, [east, north, up]),
    axes = localAxes(at);
  return [dot(field, axes[0]), dot(field, axes[1]), dot(field, axes[2])];
}

/** The angle between a ray from the site and the field where it ends, less 90 degrees. */
export function aspectDeg(site: Position, direction: Vector, end: Position, year: number): number {
  const field = earthFixed(end, fieldAt(end, year));
  return -Math.asin(dot(field, earthFixed(site, direction)) / Math.hypot(...field)) * RADIAN;
}
