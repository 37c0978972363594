// Every way in which a window's lines may pair into targets. Range is in the bins of the steepest sweep.

import { beatHzPerKm, rangeBinKm, velocityMS } from "../../radar/beat.ts";
import { binHz, type Radar } from "../../radar/radar.ts";
import { cycleS } from "../../radar/waveform.ts";
import { square } from "../numerics/statistics.ts";
import type { TargetLine, WindowLines } from "./lines.ts";

/** A target that a window may hold. */
export interface Pair {
  readonly window: WindowLines;
  readonly lines: readonly [TargetLine, TargetLine];
  readonly range: number;
  /** In bins. */
  readonly doppler: number;
  /** How much its lines speak for it, in nats. */
  readonly score: number;
}

/** The range bins by which one bin of Doppler moves a target in a second. */
export function closingRate(radar: Radar): number {
  return velocityMS(radar.waveform, binHz(radar)) / 1e3 / rangeBinKm(radar);
}

/** Each segment's beat for a unit of range and of Doppler. A target has moved between one sweep and the next. */
function coefficients(radar: Radar): { range: number; doppler: number }[] {
  const { segments } = radar.waveform;
  return segments.map((segment, s) => {
    const range = beatHzPerKm(segment) * rangeBinKm(radar) / binHz(radar);
    const afterS = cycleS({ segments: segments.slice(0, s) }) + segment.durationS / 2 - cycleS(radar.waveform) / 2;
    return { range, doppler: 1 - range * closingRate(radar) * afterS };
  });
}

/** Each line keeps this many of its likeliest partners. */
const PARTNERS = 4;
/** The costs in nats: of any pair, of unequal heights by their squared logarithm, and of a line that another sweep lacks. */
const COST = { pair: 1, unequal: 0.15, lacking: 2 };

/** The pairs of a window whose Doppler shifts are within `mostDoppler` bins. */
export function pairsOf(window: WindowLines, mostDoppler: number): Pair[] {
  const { radar, lines } = window, beats = coefficients(radar);
  const bySlope = [...beats.keys()].sort((i, j) => beats[i].range - beats[j].range),
    [s, t] = [bySlope[0], bySlope.at(-1)!];
  const [a, b] = [beats[s], beats[t]], determinant = a.range * b.doppler - b.range * a.doppler;
  const all = lines[s].flatMap((x) =>
    lines[t].flatMap((y): Pair[] => {
      const range = (x.bin * b.doppler - y.bin * a.doppler) / determinant,
        doppler = (a.range * y.bin - b.range * x.bin) / determinant;
      if (Math.abs(doppler) > mostDoppler) return [];
      const others = bySlope.slice(1, -1).map((u) => {
        const bin = beats[u].range * range + beats[u].doppler * doppler, unsigned = radar.signal === "real";
        const line = lines[u].find((own) => Math.abs(unsigned ? Math.abs(own.bin) - Math.abs(bin) : own.bin - bin) < 1);
        return Math.abs(bin) < 3 ? 0 : line?.score ?? -COST.lacking;
      });
      const cost = COST.pair + COST.unequal * square(Math.log(x.power / y.power)) + Math.abs(doppler) / mostDoppler;
      return [{
        window,
        lines: [x, y],
        range,
        doppler,
        score: others.reduce((sum, own) => sum + own, x.score + y.score - cost),
      }];
    })
  ).sort((p, q) => q.score - p.score);
  const kept = [0, 1].flatMap((side) =>
    [...Map.groupBy(all, (pair) => pair.lines[side]).values()].flatMap((own) => {
      const slowest = own.reduce((p, q) => Math.abs(q.doppler) < Math.abs(p.doppler) ? q : p);
      return [...own.slice(0, PARTNERS), slowest];
    })
  );
  return [...new Set(kept)];
}
