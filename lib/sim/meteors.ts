// Meteors: when they come, and how a trail forms.

import { MEAN_RADIUS_KM, RADIAN, toward } from "../geo/wgs84.ts";
import { velocityMS, wavelengthM } from "../radar/beat.ts";
import type { Radar } from "../radar/radar.ts";
import { directionOf } from "./directions.ts";
import { Random } from "./random.ts";
import type { Scene, SceneEcho } from "./scene.ts";

/** Meteors are drawn for each stretch of this length on its own, so that a scene of any length needs no list. */
export const SLOT_S = 20;

/** The meteors that a scene's rate gives in one stretch. */
export function meteorsIn(radar: Radar, { meteors, seed = 1, site }: Scene, slot: number): SceneEcho[] {
  if (!meteors || slot < 0) return [];
  const { perHour, rangeKm = [300, 800], snrDb = [20, 45], windMS = 35, overdenseShare = 0.03 } = meteors;
  const random = new Random(seed, 1000 + slot), wait = () => -3600 / perHour * Math.log(random.uniform());
  const found: SceneEcho[] = [], scale = (wavelengthM(radar.waveform) / 6) ** 2;
  for (let startS = slot * SLOT_S + wait(); startS < (slot + 1) * SLOT_S; startS += wait()) {
    const dopplerHz = windMS * random.normal() / velocityMS(radar.waveform, 1);
    const place = {
      type: "meteor",
      startS,
      rangeKm: random.uniform(...rangeKm),
      dopplerHz,
      snrDb: random.uniform(...snrDb),
    } as const;
    // Diffusion grows by a factor of e every 6 km or so through the meteor zone.
    const decayS = scale * 0.12 * Math.exp(0.7 * random.normal()), speedKmS = random.uniform(15, 65);
    const long = random.uniform() < overdenseShare, endS = startS + 1.5 + Math.min(12, -3 * Math.log(random.uniform()));
    found.push(long ? { ...place, trail: "overdense", endS } : { ...place, trail: "underdense", decayS, speedKmS });
  }
  if (!site?.antennas) return found;
  const { heightKm = [82, 100], meanWindMS: [east, north] = [0, 0] } = meteors;
  return found.map((echo) => {
    const placed = { ...echo, azimuthDeg: random.uniform(0, 360), heightKm: random.uniform(...heightKm) };
    const [x, y] = toward(placed.azimuthDeg / RADIAN, directionOf(site, placed).elevationDeg / RADIAN);
    // The wind blows level at the trail, where the ray is steeper than at the radar.
    const awayMS = (east * x + north * y) * MEAN_RADIUS_KM / (MEAN_RADIUS_KM + placed.heightKm);
    return { ...placed, dopplerHz: echo.dopplerHz - awayMS / velocityMS(radar.waveform, 1) };
  });
}

/** A trail's ionisation falls off along its length with this standard deviation. */
const TRAIL_M = 3500;

const STEP_S = 5e-4;

/** How long before its onset a trail's head may be heard. */
export const HEAD_S = 0.4;

/**
 * An underdense trail's complex amplitude against the time from its onset: the Fresnel integral along the part that has
 * been laid, of which each piece decays from its own moment (McKinley 1961, chapter 8). Its peak is 1.
 */
export function formation(radar: Radar, echo: SceneEcho): (afterS: number) => readonly [number, number] {
  const { decayS = 0.12, speedKmS = 35, rangeKm } = echo, fall = Math.exp(-STEP_S / decayS);
  const steps = Math.round(2 * HEAD_S / STEP_S), table = new Float64Array(2 * steps);
  let re = 0, im = 0, peak = 0;
  for (let n = 0; n < steps; n++) {
    const alongM = 1e3 * speedKmS * (n * STEP_S - HEAD_S), weight = Math.exp(-((alongM / TRAIL_M) ** 2) / 2);
    const phase = -2 * Math.PI * alongM ** 2 / (1e3 * Math.max(70, rangeKm) * wavelengthM(radar.waveform));
    table[2 * n] = re = fall * re + weight * Math.cos(phase);
    table[2 * n + 1] = im = fall * im + weight * Math.sin(phase);
    peak = Math.max(peak, Math.hypot(re, im));
  }
  return (afterS) => {
    const n = Math.min(steps - 1, Math.round((afterS + HEAD_S) / STEP_S));
    const scale = Math.exp(-Math.max(0, afterS - HEAD_S) / decayS) / peak;
    return n < 0 ? [0, 0] : [scale * table[2 * n], scale * table[2 * n + 1]];
  };
}
