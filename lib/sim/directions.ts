// Where a scene's echoes come from, and how that turns their phases at the antennas.

import { arrayOf, elevationFor } from "../geo/array.ts";
import { dot, RADIAN, toward } from "../geo/wgs84.ts";
import { InputError } from "../radar/checks.ts";
import type { Radar } from "../radar/radar.ts";
import type { SiteDescription } from "../radar/site.ts";
import type { Scene, SceneEcho } from "./scene.ts";

/** An echo's direction, with the defaults filled in. */
export function directionOf(site: SiteDescription, echo: SceneEcho): { azimuthDeg: number; elevationDeg: number } {
  const { azimuthDeg = site.boresightDeg ?? 0, rangeKm, heightKm = 105 } = echo;
  const elevationDeg = echo.elevationDeg ?? (elevationFor(site, azimuthDeg / RADIAN, rangeKm, heightKm) * RADIAN || 0);
  return { azimuthDeg, elevationDeg };
}

/** The radar with as many antennas as the scene's site has. */
export function radarAt(radar: Radar, { site }: Scene): Radar {
  const antennas = site?.antennas?.length ?? 1;
  if ((radar.antennas ?? antennas) === antennas) return antennas > 1 ? { ...radar, antennas } : radar;
  throw new InputError(`Cannot simulate ${radar.antennas} antennas: the site must say where each of them stands`);
}

/** Gives the phase of an echo at each antenna, in radians. */
export function arrivals(radar: Radar, { site }: Scene): (echo: SceneEcho) => number[] {
  if (!radar.antennas) return () => [0];
  const { places, cables } = arrayOf(site!, radar);
  return (echo) => {
    const { azimuthDeg, elevationDeg } = directionOf(site!, echo),
      ray = toward(azimuthDeg / RADIAN, elevationDeg / RADIAN);
    return places.map((place, m) => dot(place, ray) + cables[m]);
  };
}
