// A site's antennas as a radar of one wavelength sees them.

import { measuredVelocityMS } from "../radar/beat.ts";
import type { Radar } from "../radar/radar.ts";
import type { SiteDescription } from "../radar/site.ts";
import { alongRay, dot, elevationOf, type Position, RADIAN, toward, type Vector } from "./wgs84.ts";

export interface AntennaArray {
  /** Each antenna's place from their middle, in radians of phase. An antenna that is nearer to the echo leads. */
  readonly places: readonly Vector[];
  /** What each cable adds, and the variance of that. */
  readonly cables: readonly number[];
  readonly cableVariances: readonly number[];
  /** The longest baseline, in radians of phase. */
  readonly span: number;
  /** Present if they stand in a line: its direction, from the first antenna to the farthest. */
  readonly line?: Vector;
  /** Whether they stand at one height. */
  readonly level: boolean;
}

/** An antenna that is off a line or a level by less than this many radians of phase is on it. */
const ON_IT = 0.1;

/** The array of a site that has several antennas. */
export function arrayOf({ antennas = [] }: SiteDescription, radar: Radar): AntennaArray {
  const perM = Math.PI / measuredVelocityMS(radar, 1),
    all = antennas.map(({ eastM, northM, upM = 0 }) => [eastM, northM, upM]);
  const middle = [0, 1, 2].map((i) => all.reduce((sum, place) => sum + place[i], 0) / all.length);
  const places = all.map((place) => place.map((m, i) => perM * (m - middle[i])) as unknown as Vector);
  const between = (a: Vector, b: Vector): Vector => [b[0] - a[0], b[1] - a[1], b[2] - a[2]],
    length = (v: Vector) => Math.hypot(...v);
  const arms = places.map((place) => between(places[0], place)),
    longest = arms.reduce((a, b) => length(b) > length(a) ? b : a);
  const line = longest.map((part) => part / length(longest)) as unknown as Vector;
  return {
    places,
    cables: antennas.map(({ phaseDeg = 0 }) => phaseDeg / RADIAN),
    cableVariances: antennas.map(({ phaseErrDeg = 0 }) => (phaseErrDeg / RADIAN) ** 2),
    span: Math.max(...places.flatMap((a) => places.map((b) => length(between(a, b))))),
    line: arms.every((arm) => dot(arm, arm) - dot(arm, line) ** 2 < ON_IT ** 2) ? line : undefined,
    level: arms.every((arm) => Math.abs(arm[2]) < ON_IT),
  };
}

/** Where a site stands, if it says. */
export function positionOf({ latitudeDeg, longitudeDeg, heightM = 0 }: SiteDescription): Position | undefined {
  return latitudeDeg === undefined ? undefined : { latitudeDeg, longitudeDeg: longitudeDeg!, heightKm: heightM / 1e3 };
}

/** The elevation at which a ray reaches a height above the ellipsoid. */
export function elevationFor(site: SiteDescription, azimuth: number, rangeKm: number, heightKm: number): number {
  const from = positionOf(site),
    overSiteKm = heightKm - (site.heightM ?? 0) / 1e3,
    rough = elevationOf(rangeKm, overSiteKm);
  return from
    ? elevationOf(rangeKm, overSiteKm + heightKm - alongRay(from, toward(azimuth, rough), rangeKm).heightKm)
    : rough;
}
