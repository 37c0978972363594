// Continuity in time (Cooper 2006, section 6.1): it settles doubtful pairings, and bears out weak echoes. Each row's
// values still come from its own window alone.

import type { Echo } from "../../../radar/echo.ts";
import type { Note, WindowNotes } from "../../evidence/notes.ts";
import { continues, holds, unresolvedRows } from "./continuity.ts";
import type { Candidate, WindowFit } from "../fit.ts";
import { STRONG_LINE } from "../search/weak.ts";

/** A row is ambiguous if the pairings without it have this probability together. */
const AMBIGUOUS = 0.1;

/** The most that a match in the next or the last window is worth: the log of how rarely one lies there by chance. */
const NEIGHBOUR = 7.5;

function logSum(values: readonly number[]): number {
  const most = Math.max(...values);
  return most + Math.log(values.reduce((sum, value) => sum + Math.exp(value - most), 0));
}

/** The probability of each pairing of each window, given all the windows, by the forward-backward algorithm. */
function posteriors(fits: readonly WindowFit[], follows: readonly boolean[], evidence: number): number[][] {
  // transitions[t][j][i] leads from pairing i of the window before to pairing j.
  const transitions = fits.map((fit, t) =>
    fit.pairings.map(({ echoes, penalisedLikelihood }) =>
      (fits[t - 1]?.pairings ?? [undefined]).map((before) =>
        echoes.reduce((sum, { echo, gain, negativeLogDopplerPrior }) => {
          const old = follows[t] && before?.echoes.some((other) => continues(other.echo, echo, fit));
          // A candidate may also be taken for noise, at the penalty of its gain.
          return sum - Math.max(0, Math.min(gain, old ? evidence - NEIGHBOUR : evidence + negativeLogDopplerPrior));
        }, penalisedLikelihood)
      )
    )
  );
  const forward: number[][] = [], backward: number[][] = [];
  transitions.forEach((rows, t) =>
    forward.push(rows.map((row) => logSum(row.map((x, i) => x + (forward[t - 1]?.[i] ?? 0)))))
  );
  for (let t = fits.length - 1; t >= 0; t--) {
    backward[t] = forward[t].map((_, i) =>
      logSum(transitions[t + 1]?.map((row, j) => row[i] + backward[t + 1][j]) ?? [0])
    );
  }
  return forward.map((values, t) => {
    const joint = values.map((value, i) => value + backward[t][i]), all = logSum(joint);
    return joint.map((value) => Math.exp(value - all));
  });
}

/** Noise gives about one row in a hundred windows that has less than this many times the evidence asked for. */
const MARGINAL = 1.5;

/** A region drifts no faster than this. */
const FASTEST_DRIFT_KM_S = 4;

/** A region that drifts has moved between each up sweep and its down sweep, which looks like this Doppler shift. */
function driftBiasHz(echo: Echo, around: readonly Echo[], { hzPerKm, sweepS }: WindowFit): number {
  const rates = around
    .filter((other) => Math.abs(other.dopplerHz - echo.dopplerHz) < echo.widthHz! / 2 + 3 * echo.dopplerErrHz!)
    .map((other) => Math.abs((other.rangeKm - echo.rangeKm) / (other.timeS - echo.timeS)))
    .filter((rate) => rate < FASTEST_DRIFT_KM_S);
  return rates.length && rates.reduce((sum, rate) => sum + rate) / rates.length * hzPerKm * sweepS / 2;
}

const MOST_RIVALS = 3;

function notesOn(
  { pairings }: WindowFit,
  chosen: WindowFit["pairings"][number],
  probabilities: readonly number[],
  believed: (candidate: Candidate) => boolean,
): WindowNotes {
  const place = ({ echo: { rangeKm, dopplerHz } }: Candidate) => ({ rangeKm, dopplerHz });
  const own = chosen.echoes.flatMap((candidate) => {
    const row = candidate.wanted && believed(candidate) ? place(candidate) : undefined;
    return candidate.components.map(({ lines }) => ({ lines, row }));
  });
  const rivals = pairings.flatMap((pairing, i) =>
    pairing === chosen
      ? []
      : [{ probability: probabilities[i], echoes: pairing.echoes.filter(({ gain }) => gain > STRONG_LINE).map(place) }]
  );
  return {
    components: [...own, ...chosen.others],
    rivals: rivals.sort((a, b) => b.probability - a.probability).slice(0, MOST_RIVALS),
  };
}

/** The rows of a run, from its windows in order. */
export function decideOverTime(
  fits: readonly WindowFit[],
  evidence: number,
  warn: (message: string) => void,
  note?: Note,
): Echo[] {
  const follows = fits.map((fit, t) => t > 0 && Math.abs(fit.timeS - fits[t - 1].timeS) < 2.5 * fits[t - 1].durationS);
  const probabilities = posteriors(fits, follows, evidence);
  const best = fits.map(({ pairings }, t) => pairings[probabilities[t].indexOf(Math.max(...probabilities[t]))]);
  const chosen = best.map(({ echoes }) => echoes), unsettled = unresolvedRows(fits, follows, best);

  function believed({ echo, evidence: own, negativeLogDopplerPrior }: Candidate, t: number): boolean {
    const support = [t - 1, t + 1].filter((u) => follows[Math.max(t, u)]).map((u) => {
      const matches = chosen[u].filter((other) => continues(other.echo, echo, fits[t]));
      return Math.max(0, ...matches.map((other) => Math.min(NEIGHBOUR, other.evidence - (evidence - NEIGHBOUR))));
    });
    return support.reduce(
      (sum, value) => sum + value,
      own - negativeLogDopplerPrior / (1 + support.filter(Boolean).length),
    ) >=
      evidence;
  }

  if (note) fits.forEach((fit, t) => note(fit.timeS, notesOn(fit, best[t], probabilities[t], (c) => believed(c, t))));

  const unplaced = (t: number) =>
    chosen[t].some((c) => c.gain > STRONG_LINE && c.evidence < evidence && !believed(c, t));
  const unpaired = fits.filter((fit, t) => fit.unpaired || unplaced(t)).length;
  if (unpaired) {
    warn(
      `In ${unpaired} of ${fits.length} windows a strong line has no partner in the other sweeps, and gives no row: ` +
        "interference, an echo beyond Nyquist or the Doppler search, or one that lasted a single sweep",
    );
  }
  if (fits.some((fit) => fit.unsigned)) warn("CW without Q cannot give the sign of a Doppler shift: all are positive");
  return chosen.flatMap((candidates, t) =>
    candidates.filter((candidate) => candidate.wanted && believed(candidate, t)).map(
      ({ echo, negativeLogDopplerPrior }) => {
        const against = fits[t].pairings.map((pairing, i) => holds(pairing, echo, fits[t]) ? 0 : probabilities[t][i]);
        const ambiguous = unsettled.has(echo) || against.reduce((sum, p) => sum + p) >= AMBIGUOUS;
        const around = [t - 1, t + 1].filter((u) => follows[Math.max(t, u)]).flatMap((u) =>
          chosen[u].map((c) => c.echo)
        );
        const alone = echo.evidence! - negativeLogDopplerPrior < MARGINAL * evidence &&
          !around.some((other) => continues(other, echo, fits[t]));
        const dopplerErrHz = Math.hypot(echo.dopplerErrHz!, driftBiasHz(echo, around, fits[t]));
        return { ...echo, dopplerErrHz, ambiguous, flags: alone ? [...echo.flags!, "marginal" as const] : echo.flags };
      },
    )
  );
}
