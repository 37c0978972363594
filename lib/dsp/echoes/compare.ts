// Which rows of two runs are the same echoes.

import { steepestHzPerKm } from "../../radar/beat.ts";
import type { Echo } from "../../radar/echo.ts";
import { binHz } from "../../radar/radar.ts";
import type { WindowTime } from "../frames.ts";
import type { RunView } from "../views.ts";

/** The rows of a run beside those of another run, or of a simulation's truth, over the time that both cover. */
export interface Comparison {
  /** The run that was compared. */
  readonly run: RunView;
  /** Each row that has a match, with that match. */
  readonly matched: readonly (readonly [row: Echo, reference: Echo])[];
  /** The rows that have none. Against the truth, they are false. */
  readonly onlyInRun: readonly Echo[];
  /** The reference's rows that no row matches. Against the truth, they were missed. */
  readonly onlyInReference: readonly Echo[];
}

/** Two rows match if their lines lie within this many bins, and their widths, in every sweep. */
const GATE_BINS = 3;

/** The rows whose middles lie in one of the windows. */
function during(rows: readonly Echo[], windows: readonly WindowTime[]): Echo[] {
  const sorted = windows.toSorted((a, b) => a.timeS - b.timeS);
  let at = 0;
  return rows.toSorted((a, b) => a.timeS - b.timeS).filter(({ timeS, durationS }) => {
    const middleS = timeS + durationS / 2;
    while (sorted[at + 1]?.timeS <= middleS) at++;
    return sorted[at]?.timeS <= middleS && middleS <= sorted[at].timeS + 1.1 * sorted[at].durationS;
  });
}

/** Matches rows one to one, nearest first, within windows that overlap by half or more. */
export function compareRows(run: RunView, reference: Pick<RunView, "windows" | "echoes">): Comparison {
  const hzPerKm = steepestHzPerKm(run.radar.waveform), leastHz = GATE_BINS * binHz(run.radar);
  const [ours, theirs] = [during(run.echoes, reference.windows), during(reference.echoes, run.windows)];
  const widthHz = (echo: Echo) => Math.hypot(echo.widthHz || 0, hzPerKm * (echo.extentKm || 0));
  const candidates: { pair: [Echo, Echo]; distance: number }[] = [];
  let first = 0;
  for (const row of ours) {
    while (theirs[first]?.timeS + theirs[first]?.durationS <= row.timeS) first++;
    for (let j = first; theirs[j]?.timeS < row.timeS + row.durationS; j++) {
      const other = theirs[j],
        sharedS = Math.min(row.timeS + row.durationS, other.timeS + other.durationS) - Math.max(row.timeS, other.timeS);
      const apartHz = Math.abs(row.dopplerHz - other.dopplerHz) +
        (hzPerKm * Math.abs(row.rangeKm - other.rangeKm) || 0);
      const distance = apartHz / (leastHz + Math.max(widthHz(row), widthHz(other)));
      if (distance < 1 && sharedS >= Math.min(row.durationS, other.durationS) / 2) {
        candidates.push({ pair: [row, other], distance });
      }
    }
  }
  const taken = [new Set<Echo>(), new Set<Echo>()];
  const matched = candidates.sort((a, b) => a.distance - b.distance).map(({ pair }) => pair)
    .filter((pair) =>
      pair.every((row, side) => !taken[side].has(row)) && pair.map((row, side) => taken[side].add(row))
    );
  const [onlyInRun, onlyInReference] = [ours, theirs].map((rows, side) => rows.filter((row) => !taken[side].has(row)));
  return { run, matched: matched.sort(([a], [b]) => a.timeS - b.timeS), onlyInRun, onlyInReference };
}
