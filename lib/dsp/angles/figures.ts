// What an array resolves, and which directions it confuses.

import { dot, elevationOf, RADIAN, toward } from "../../geo/wgs84.ts";
import type { Radar } from "../../radar/radar.ts";
import type { SiteDescription } from "../../radar/site.ts";
import { seesHardTargets } from "../search.ts";
import { maxRangeKm } from "../../radar/beat.ts";
import { lobesOf } from "./direction.ts";
import { Locator } from "./locate.ts";

/** An array's figures for an echo on the boresight, at 105 km of height and 700 km of range, or else on the horizon. */
export interface ArrayFigures {
  /** How many there are. */
  antennas: number;
  /** The longest baseline. */
  baselineWavelengths: number;
  /** A line measures one angle only. */
  geometry: "line" | "level" | "three-dimensional";
  /** The direction that the figures are for. */
  azimuthDeg: number;
  /** See `azimuthDeg`. */
  elevationDeg: number;
  /** The wavelength over the array's width as that echo sees it. Infinite if it has none. */
  resolutionDeg: number;
  /** What one degree of error in each antenna's phase gives. Absent for an angle that is not measured. */
  azimuthErrDeg?: number;
  /** See `azimuthErrDeg`. */
  elevationErrDeg?: number;
  /** The other directions whose phases come within 30 degrees of its own, in root mean square; the nearest first. */
  ambiguities: { azimuthDeg: number; elevationDeg: number; misfitDeg: number }[];
}

const CONFUSED_DEG = 30;

export function arrayFigures(radar: Radar, site: SiteDescription): ArrayFigures {
  const antennas = site.antennas!.length, locator = new Locator(site, { ...radar, antennas }), array = locator.array!;
  const rangeKm = Math.min(700, maxRangeKm(radar)), azimuth = (site.boresightDeg ?? 0) / RADIAN;
  const elevation = seesHardTargets(radar) ? 0 : elevationOf(rangeKm, 105), ray = toward(azimuth, elevation);
  const phases = array.places.map((place, m) => dot(place, ray) + array.cables[m]);
  const bearing = { phases, variances: phases.map(() => RADIAN ** -2), coherence: 1 };
  const sky = { ...locator.skyOf({ timeS: 0, rangeKm })!, logPrior: () => 0 };
  const lobes = lobesOf(bearing, { ...array, cableVariances: phases.map(() => 0) }, sky);
  const own = lobes.reduce((a, b) =>
    dot(toward(b.azimuth, b.elevation), ray) > dot(toward(a.azimuth, a.elevation), ray) ? b : a
  );
  const across = array.places.map((place) => dot(place, toward(azimuth + Math.PI / 2, 0)));
  const degrees = (angle: number) => (angle * RADIAN + 720) % 360;
  return {
    antennas,
    baselineWavelengths: array.span / (2 * Math.PI),
    geometry: array.line ? "line" : array.level ? "level" : "three-dimensional",
    azimuthDeg: degrees(azimuth),
    elevationDeg: elevation * RADIAN,
    resolutionDeg: 360 / (Math.max(...across) - Math.min(...across)),
    azimuthErrDeg: own.azimuthErr * RADIAN || undefined,
    elevationErrDeg: own.elevationErr * RADIAN || undefined,
    ambiguities: lobes.filter((lobe) => lobe !== own && lobe.misfit * RADIAN < CONFUSED_DEG).sort((a, b) =>
      a.misfit - b.misfit
    )
      .map((lobe) => ({
        azimuthDeg: degrees(lobe.azimuth),
        elevationDeg: lobe.elevation * RADIAN,
        misfitDeg: lobe.misfit * RADIAN,
      })),
  };
}
