// Narrow lines that many sweeps share: overdense trails, aircraft and carriers. They stay in the averaged spectra.

import { binHz, type Radar } from "../../radar/radar.ts";
import { scratch } from "../numerics/arrays.ts";
import { gammaQuantile, square } from "../numerics/statistics.ts";
import type { Beam } from "./beam.ts";
import type { Sighting } from "./sighting.ts";

/** A line is this many bins to each side of its peak, and must stand this far over the bins some way off. */
const CORE = 3, CONTRAST = 4;
const RING = [5, 6, 7, 8];

/** The glints of a long trail spread its line by less than this, in bins. Forward scatter spreads it the most. */
const BROADEST = { swept: 1.4, cw: 1.8 };

function moments(power: ArrayLike<number>, k: number, level: number): { sum: number; bin: number; width: number } {
  let sum = 0, first = 0, second = 0;
  for (let j = -CORE; j <= CORE; j++) {
    const excess = power[k + j] - level;
    sum += excess, first += excess * j, second += excess * j * j;
  }
  const shift = Math.max(-CORE, Math.min(CORE, first / sum));
  return { sum, bin: k + shift, width: Math.sqrt(Math.max(0, second / sum - square(shift))) };
}

/** One sighting for each sweep in which such a line shows. Bins that are NaN belong to a ping. */
export function steadySightings(radar: Radar, fall: Beam, sweepS: readonly number[]): Sighting[] {
  const { mean: power, segment } = fall,
    { antennas = 1 } = radar,
    n = radar.samplesPerSweep,
    hz = binHz(radar),
    sightings: Sighting[] = [];
  const mean = scratch("steady", 0, n).fill(1), from = Math.max(0, fall.from - 8), to = Math.min(n, fall.to + 8);
  mean.fill(0, from, to);
  for (const row of power) for (let k = from; k < to; k++) mean[k] += (row[k] >= 0 ? row[k] : 1) / power.length;
  const swept = radar.waveform.segments.some(({ slopeHzPerS }) => slopeHzPerS);
  // In the CW segment of a swept radar, the transmitter's leak is such a line, and would pair with every trail.
  if (swept && !radar.waveform.segments[segment].slopeHzPerS) return [];
  const least = gammaQuantile(power.length, 5), bins = 2 * CORE + 1;
  for (let k = fall.from; k < fall.to; k++) {
    if (mean[k] < least || mean.subarray(k - CORE, k + CORE + 1).some((other) => other > mean[k])) continue;
    const side = (sign: number) => RING.reduce((sum, j) => sum + (mean[k + sign * j] ?? 1), 0) / RING.length;
    const level = Math.max(1, side(1), side(-1)),
      { width, bin: middle } = moments(mean, k, Math.min(level, side(1), side(-1)));
    if (mean[k] < CONTRAST * level || !(width < (swept ? BROADEST.swept : BROADEST.cw))) continue;
    power.forEach((row, s) => {
      const { sum, bin } = moments(row, Math.round(middle), level);
      if (!(sum > bins * level * (gammaQuantile(bins, 3) - 1))) return;
      const hzErr = hz * Math.hypot(0.15, width / 2, 3 * Math.sqrt(level / sum));
      const place = { hz: (bin - (n >> 1)) * hz, hzErr };
      const strength = {
        snr: antennas * sum / level,
        envelope: [Math.sqrt(antennas * sum)],
        noise: Math.sqrt(level / 2),
      };
      const bearing = antennas > 1 && { bearing: fall.bearing(s, bin, 1, true) };
      sightings.push({ kind: "steady", segment, sweepS: sweepS[s], ...place, ...strength, ...bearing });
    });
  }
  return sightings;
}
