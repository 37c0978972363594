// The horizontal wind that the trails of one time and height drift in (as Hocking, Fuller and Vandepeer 2001).

import { arrayOf } from "../../geo/array.ts";
import { MEAN_RADIUS_KM, RADIAN } from "../../geo/wgs84.ts";
import { steepestHzPerKm } from "../../radar/beat.ts";
import type { Trail } from "../../radar/trail.ts";
import type { WindowTime } from "../frames.ts";
import { observedTimes } from "../echoes/counts.ts";
import { medianInPlace, square } from "../numerics/statistics.ts";
import type { RunView, Wind } from "../views.ts";

const ZONE_KM = [76, 108];
const FEWEST_TRAILS = 6, WORST_ERROR_MS = 20;
/** No trail follows the mean wind more closely than this. */
const GUSTS_MS = 3;
/** The vertical wind is taken to be zero, which matters too much above this elevation. */
const STEEPEST_DEG = 75;

/** A velocity away from the radar, and how much of each wind lies along the ray. */
type Sample = { readonly east: number; readonly north: number; readonly away: number; readonly weight: number };

function sampleOf({ azimuthDeg, elevationDeg, heightKm, velocityMS, dopplerHz, dopplerErrHz }: Trail): Sample {
  // Over a round earth, the ray is steeper at the trail than at the radar.
  const along = Math.cos(elevationDeg! / RADIAN) * MEAN_RADIUS_KM / (MEAN_RADIUS_KM + heightKm!),
    azimuth = azimuthDeg! / RADIAN;
  const errorMS = dopplerErrHz! * velocityMS! / dopplerHz! || 0;
  return {
    east: along * Math.sin(azimuth),
    north: along * Math.cos(azimuth),
    away: -velocityMS!,
    weight: 1 / (square(GUSTS_MS) + square(errorMS)),
  };
}

function fitted(samples: readonly Sample[]): Omit<Wind, "timeS" | "durationS" | "heightKm" | "depthKm"> {
  if (samples.length < FEWEST_TRAILS) return { trails: samples.length };
  const sum = (a: keyof Sample, b: keyof Sample) => samples.reduce((total, s) => total + s.weight * s[a] * s[b], 0);
  const ee = sum("east", "east"),
    en = sum("east", "north"),
    nn = sum("north", "north"),
    determinant = ee * nn - en * en;
  const eastMS = (nn * sum("east", "away") - en * sum("north", "away")) / determinant;
  const northMS = (ee * sum("north", "away") - en * sum("east", "away")) / determinant;
  const misses = Float64Array.from(
    samples,
    (s) => Math.abs(s.away - eastMS * s.east - northMS * s.north) * Math.sqrt(s.weight),
  );
  const worst = Math.max(...misses);
  if (worst > 4 * Math.max(1, 1.48 * medianInPlace(misses.slice()))) {
    return fitted(samples.filter((_, i) => misses[i] < worst));
  }
  const scatter = Math.max(1, misses.reduce((total, miss) => total + miss * miss, 0) / (samples.length - 2));
  const [eastErrMS, northErrMS] = [nn, ee].map((other) => Math.sqrt(scatter * other / determinant));
  return {
    trails: samples.length,
    ...Math.max(eastErrMS, northErrMS) < WORST_ERROR_MS && { eastMS, northMS, eastErrMS, northErrMS },
  };
}

/** A wind for every bin of the meteor zone in each bin of time that was observed, from the trails that are not in doubt. */
export function windsOf(
  trails: readonly Trail[],
  windows: readonly WindowTime[],
  durationS = 3600,
  depthKm = 4,
): Wind[] {
  const usable = trails.filter(({ flags, velocityMS, azimuthDeg, elevationDeg }) =>
    flags.every((flag) => flag === "truncated") && Number.isFinite(velocityMS! + azimuthDeg!) &&
    elevationDeg! < STEEPEST_DEG
  );
  const byTime = Map.groupBy(usable, ({ timeS }) => durationS * Math.floor(timeS / durationS));
  return [...observedTimes(windows, durationS).keys()].sort((a, b) => a - b).flatMap((timeS) => {
    const layers = Map.groupBy(
      byTime.get(timeS) ?? [],
      ({ heightKm }) => Math.floor((heightKm! - ZONE_KM[0]) / depthKm),
    );
    return Array.from({ length: Math.ceil((ZONE_KM[1] - ZONE_KM[0]) / depthKm) }, (_, i) => (
      {
        timeS,
        durationS,
        heightKm: ZONE_KM[0] + (i + 0.5) * depthKm,
        depthKm,
        ...fitted((layers.get(i) ?? []).map(sampleOf)),
      }
    ));
  });
}

/** The winds of a run, if its trails can have both angles and a velocity. */
export function runWinds(
  { radar, site, meteors, windows }: Pick<RunView, "radar" | "site" | "meteors" | "windows">,
): Wind[] | undefined {
  const measurable = meteors && radar.antennas && site?.antennas && steepestHzPerKm(radar.waveform) &&
    !arrayOf(site, radar).line;
  return measurable ? windsOf(meteors, windows) : undefined;
}
