// Where a CW carrier is, from the spectra of the seconds around. Aircraft cross it and may be far stronger, so it is
// known by being the line that changes least.

import { medianInPlace } from "../numerics/statistics.ts";

/** A power spectrum over the noise, with 0 Hz in the middle. */
export interface Look {
  readonly timeS: number;
  readonly snr: Float32Array;
}

/** A carrier at one moment. */
export interface Lock {
  readonly timeS: number;
  readonly hz: number;
  readonly hzPerS: number;
}

/** A line must reach this SNR in most looks, and gains nothing by being stronger than the second. */
const PRESENT = 5, PLAIN = 25;

/** The drifts that are tried, in Hz a second: the step, and the most at the start of a recording and after a loss. */
const DRIFT_STEP = 0.02, FASTEST = 0.5, FASTEST_AGAIN = 0.04;

/** Finds a carrier within `spanHz` of where it was, or was expected. `held` says that it was there a moment ago. */
export function findCarrier(
  looks: readonly Look[],
  binHz: number,
  timeS: number,
  last: Lock | undefined,
  { spanHz, held }: { spanHz: number; held: boolean },
): Lock | undefined {
  const levels = new Float32Array(looks.length), zero = looks[0].snr.length >> 1;
  function level(hz: number, hzPerS: number): number {
    looks.forEach((look, i) =>
      levels[i] = -(look.snr[zero + Math.round((hz + hzPerS * (look.timeS - timeS)) / binHz)] ?? 0)
    );
    return -medianInPlace(levels);
  }
  function best(hz: number, reachHz: number, hzPerS: number, reach: number, cap: number): Lock & { snr: number } {
    let most = 0, found = { timeS, hz, hzPerS, snr: 0 };
    for (let r = -Math.round(reach / DRIFT_STEP); r * DRIFT_STEP <= reach; r++) {
      for (let k = -Math.round(reachHz / binHz); k * binHz <= reachHz; k++) {
        const trial = { timeS, hz: hz + k * binHz, hzPerS: hzPerS + r * DRIFT_STEP },
          snr = level(trial.hz, trial.hzPerS);
        const score = Math.min(snr, cap) / (1 + Math.abs(r) / 8 + 0.3 * Math.abs(k) * binHz / Math.max(1, reachHz));
        if (snr >= PRESENT && score > most) most = score, found = { ...trial, snr };
      }
    }
    return found;
  }
  const rough = held && last
    ? best(last.hz + last.hzPerS * (timeS - last.timeS), 0.3, last.hzPerS, 2 * DRIFT_STEP, PLAIN)
    : best(last?.hz ?? 0, spanHz, 0, last || spanHz < 2 ? FASTEST_AGAIN : FASTEST, PLAIN);
  if (!rough.snr) return undefined;
  // The summit of a strong line lies a little way from where it first became plain.
  let summit = rough;
  for (let round = 0; round < (held ? 1 : 12); round++) {
    summit = best(summit.hz, 0.3, summit.hzPerS, 2 * DRIFT_STEP, Infinity);
  }
  return summit;
}
