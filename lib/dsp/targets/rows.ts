// From the lines of a run to one track for each solid target.

import { rangeBinKm, velocityMS } from "../../radar/beat.ts";
import type { Echo, EchoFlag } from "../../radar/echo.ts";
import { binHz, type Radar } from "../../radar/radar.ts";
import { medianInPlace } from "../numerics/statistics.ts";
import { inSearch, type Search, usualDopplerHz } from "../search.ts";
import type { WindowLines } from "./lines.ts";
import { type Pair, pairsOf } from "./pairs.ts";
import { LEAST_SCORE, likeliestScale, type Path, pathsThrough } from "./paths.ts";

const powerOf = ({ lines: [a, b] }: Pair): number => Math.sqrt(a.power * b.power);
const median = (values: readonly number[]): number => medianInPlace(Float64Array.from(values));

/** A vehicle's far end and its reflections by way of the road lie within this many bins behind its front. */
const TAIL_BINS = 18, HEAD_BINS = 5;

/** Whether a path is part of a stronger one that moves: its tail, a harmonic, or a second bounce. */
function isCompanion(path: Path, main: Path): boolean {
  const own = new Map(main.pairs.map((pair) => [pair.window, pair]));
  const shared = path.pairs.flatMap((pair) => own.has(pair.window) ? [[pair, own.get(pair.window)!]] : []);
  if (main.travel < 1 || 3 * shared.length < path.pairs.length) return false;
  const usual = (value: (pair: Pair, other: Pair) => number) =>
    median(shared.map(([pair, other]) => value(pair, other)));
  const weaker = usual((pair, other) => powerOf(pair) / powerOf(other)),
    behind = usual((pair, other) => pair.range - other.range);
  if (path.score < 2 * LEAST_SCORE && behind > -HEAD_BINS && behind < TAIL_BINS) return true;
  const follows = (times: number) => {
    const offset = (pair: Pair, other: Pair) => pair.range - times * other.range, middle = usual(offset);
    const alike =
      usual((pair, other) => Math.abs(pair.doppler / times - other.doppler) - 0.6 * Math.abs(other.doppler)) < 0.25;
    return alike && usual((pair, other) => Math.abs(offset(pair, other) - middle)) < 2;
  };
  if (Math.abs(behind) < HEAD_BINS && follows(1)) return weaker < 1.5;
  if (behind > 0 && behind < TAIL_BINS && follows(1)) return weaker < 0.4;
  return weaker < 0.25 &&
    [2, 3].some((n) => follows(n) && usual((pair, other) => Math.abs(pair.range / n - other.range)) < 1);
}

/** A line that is there in this share of the windows around, which reach this far each way, stands still. */
const RESIDUE = { share: 0.3, windows: 25 };

/** Clutter is never taken out entirely. A line where one usually is counts only by what it has over the usual one. */
function withoutResidue(windows: readonly WindowLines[]): WindowLines[] {
  return windows.map((window, t) => {
    const around = windows.slice(Math.max(0, t - RESIDUE.windows), t + RESIDUE.windows + 1);
    if (!window.clutterRemoved || around.length < RESIDUE.windows) return window;
    const lines = window.lines.map((own, s) =>
      own.map((line) => {
        const powers = around.flatMap((other) =>
          other.lines[s]?.find(({ bin }) => Math.abs(bin - line.bin) < 0.7)?.power ?? []
        );
        const over = powers.length < RESIDUE.share * around.length ? Infinity : line.power / median(powers);
        return { ...line, score: Math.min(line.score, Math.max(0.2, Math.log(over / 1.5))) };
      })
    );
    return { ...window, lines };
  });
}

/** The scatter of a path's values about the line through their neighbours, as a standard deviation. */
function scatter({ pairs }: Path, key: "range" | "doppler"): number {
  const bends = pairs.slice(1, -1).map((pair, i) => {
    const [before, after] = [pairs[i], pairs[i + 2]];
    const share = (pair.window.timeS - before.window.timeS) / (after.window.timeS - before.window.timeS);
    return (pair[key] - before[key] - share * (after[key] - before[key])) ** 2;
  });
  return Math.sqrt(bends.reduce((a, b) => a + b, 0) / bends.length / 1.5) || 0;
}

/** Neighbouring lines pull each other by about this many bins, however strong they are. */
const LEAST_ERROR = 0.03;

/** The pairs with a line that lies within a bin of another target's, in that window or the next. The two pull hard. */
function blended(paths: readonly Path[]): Set<Pair> {
  const all = paths.flatMap((path) => path.pairs.map((pair) => ({ path, pair }))).sort((a, b) =>
    a.pair.window.timeS - b.pair.window.timeS
  );
  const found = new Set<Pair>();
  all.forEach(({ path, pair }, i) => {
    const untilS = pair.window.timeS + 1.5 * pair.window.durationS;
    for (let j = i + 1; all[j]?.pair.window.timeS < untilS; j++) {
      const other = all[j].pair;
      if (all[j].path !== path && pair.lines.some(({ bin }, s) => Math.abs(bin - other.lines[s].bin) < 1)) {
        found.add(pair).add(other);
      }
    }
  });
  return found;
}

function rowsOf(path: Path, track: number, usual: readonly EchoFlag[], blends: Set<Pair>): Echo[] {
  const [rangeScatter, dopplerScatter] = [scatter(path, "range"), scatter(path, "doppler")];
  return path.pairs.map((pair) => {
    const { window: { timeS, durationS, radar, looks, lines: all }, lines, range, doppler, score } = pair;
    const flags = blends.has(pair) ? [...usual, "blend" as const] : usual;
    const error = Math.hypot(LEAST_ERROR, ...lines.map(({ snr }) => 0.4 / Math.sqrt(snr * looks[0])));
    const dopplerHz = doppler * binHz(radar), snr = (lines[0].snr + lines[1].snr) / 2;
    return {
      ...{
        timeS,
        durationS,
        rangeKm: range * rangeBinKm(radar),
        dopplerHz,
        velocityMS: velocityMS(radar.waveform, dopplerHz),
      },
      snrDb: 10 * Math.log10(snr),
      rangeErrKm: Math.max(error, rangeScatter) * rangeBinKm(radar),
      dopplerErrHz: Math.max(error, dopplerScatter) * binHz(radar),
      // Too short a path cannot show which of several lines go together.
      ambiguous: path.pairs.length < 3 && all.some((own) => own.filter((line) => line.snr > snr / 10).length > 1),
      flags: path.score < 2 * LEAST_SCORE || score < 0 ? [...flags, "marginal"] : flags,
      evidence: path.score,
      noiseDb: 10 * Math.log10(lines[0].power / lines[0].snr),
      track,
    };
  });
}

/** The rows of a run's solid targets, in order of time. `searchOf` says which are wanted. */
export function targetRows(windows: readonly WindowLines[], searchOf: (radar: Radar) => Search): Echo[] {
  const pairs = withoutResidue(windows).map((window) => {
    const { radar } = window;
    return pairsOf(window, Math.max(usualDopplerHz(radar), ...searchOf(radar).dopplerHz.map(Math.abs)) / binHz(radar));
  });
  const scale = likeliestScale(pairs), kept: Path[] = [];
  for (const path of pathsThrough(pairs, scale)) if (!kept.some((main) => isCompanion(path, main))) kept.push(path);
  const blends = blended(kept);
  const wanted = ({ window: { radar }, range, doppler }: Pair) =>
    inSearch(searchOf(radar), range * rangeBinKm(radar), doppler * binHz(radar));
  return kept.map((path) => ({ ...path, pairs: path.pairs.filter(wanted) })).filter(({ pairs }) => pairs.length)
    .sort((a, b) => a.pairs[0].window.timeS - b.pairs[0].window.timeS)
    .flatMap((path, i) => rowsOf(path, i + 1, scale === 1 ? [] : ["poor_fit"], blends)).sort((a, b) =>
      a.timeS - b.timeS || b.snrDb - a.snrDb
    );
}
