// How many trails of one strength and one decay time are listed.

import { analyse, type Radar, simulate } from "../../mod.ts";
import { Random } from "../../lib/sim/random.ts";

/** Trails come about this far apart, at any moment of a sweep. */
const APART_S = 2.5;

/** Shares of the trails, and the median relative error of the decay times. */
export interface TrailScore {
  readonly listed: number;
  readonly withDoppler: number;
  readonly falseTrails: number;
  readonly decayError: number;
}

/** Simulates `count` like trails, and scores the list. */
export async function measureTrails(
  radar: Radar,
  snrDb: number,
  decayS: number,
  count: number,
  seed: number,
): Promise<TrailScore> {
  const random = new Random(seed, 9);
  const echoes = Array.from({ length: count }, (_, i) => ({
    ...{ trail: "underdense", snrDb, decayS, startS: (i + 0.2) * APART_S + random.uniform(0, 1) } as const,
    ...{ rangeKm: random.uniform(300, 850), dopplerHz: 11 * random.normal(), speedKmS: random.uniform(15, 65) },
  }));
  const scene = { durationS: (count + 3) * APART_S, echoes, seed };
  const { meteors = [], windows } = await analyse(simulate(radar, scene), { onWarning: () => {} });
  const found = echoes.flatMap(({ startS, rangeKm }) =>
    meteors.find((t) =>
      Math.abs(t.timeS - windows[0].timeS - startS) < 0.5 && Math.abs(t.rangeKm - rangeKm) < 3 + 3 * t.rangeErrKm!
    ) ?? []
  );
  const errors = found.flatMap((trail) => trail.decayS ? Math.abs(trail.decayS / decayS - 1) : []).sort((a, b) =>
    a - b
  );
  return {
    listed: found.length / count,
    withDoppler: found.filter((trail) => trail.dopplerHz !== undefined).length / count,
    falseTrails: (meteors.length - found.length) / count,
    decayError: errors[errors.length >> 1] ?? NaN,
  };
}
