// Continuity in time (Cooper 2006, section 6.1): it settles doubtful pairings, and bears out weak echoes. Each row's
// numbers still come from its own window alone.

import type { Echo } from "../../radar/echo.ts";
import type { Candidate, WindowFit } from "./fit.ts";

/** What an echo costs, in nats, where there was none before: about the log of the number of places it could be. */
const BIRTH = 6;

/** A row is ambiguous if the pairings without it have this probability together. */
const AMBIGUOUS = 0.1;

/** What a match in the next or the last window is worth toward the evidence. */
const NEIGHBOUR = 9;

/** Whether two rows may be one echo: in both the up and the down sweep, their lines are within a width or so. */
function continues(a: Echo, b: Echo, { binHz, hzPerKm }: WindowFit): boolean {
  const lineHz = (e: Echo) => e.widthHz! * e.lineWidthMS! / e.widthMS!;
  const gate = Math.min(lineHz(a), lineHz(b)) + binHz + 2 * Math.hypot(a.dopplerErrHz!, b.dopplerErrHz!);
  const apart = Math.abs(a.dopplerHz - b.dopplerHz) + (Math.abs(a.rangeKm - b.rangeKm) * hzPerKm || 0);
  return apart < gate && Math.abs(Math.log((lineHz(a) + binHz) / (lineHz(b) + binHz))) < 1;
}

function logSum(values: readonly number[]): number {
  const most = Math.max(...values);
  return most + Math.log(values.reduce((sum, value) => sum + Math.exp(value - most), 0));
}

/** The probability of each pairing of each window, given all the windows, by the forward-backward algorithm. */
function posteriors(fits: readonly WindowFit[], follows: readonly boolean[]): number[][] {
  // transitions[t][j][i] leads from pairing i of the window before to pairing j.
  const transitions = fits.map((fit, t) =>
    fit.pairings.map(({ echoes, worth }) =>
      (fits[t - 1]?.pairings ?? [undefined]).map((before) =>
        echoes.reduce((sum, { echo, surprise }) => {
          const old = follows[t] && before?.echoes.some((other) => continues(other.echo, echo, fit));
          return old ? sum : sum - BIRTH - surprise;
        }, worth)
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

/** The rows of a run, from its windows in order. */
export function decideOverTime(fits: readonly WindowFit[], evidence: number, warn: (message: string) => void): Echo[] {
  const follows = fits.map((fit, t) => t > 0 && Math.abs(fit.timeS - fits[t - 1].timeS) < 2.5 * fits[t - 1].durationS);
  const probabilities = posteriors(fits, follows);
  const chosen = fits.map(({ pairings }, t) =>
    pairings[probabilities[t].indexOf(Math.max(...probabilities[t]))].echoes
  );

  function believed({ echo, gain }: Candidate, t: number): boolean {
    const support = [t - 1, t + 1].filter((u) => follows[Math.max(t, u)]).map((u) => {
      const matches = chosen[u].filter((other) => continues(other.echo, echo, fits[t]));
      return Math.max(0, ...matches.map((other) => Math.min(NEIGHBOUR + 1, other.gain + NEIGHBOUR - evidence + 5)));
    });
    return support.reduce((sum, value) => sum + value, gain) >= evidence;
  }

  const unpaired = fits.filter((fit) => fit.unpaired).length;
  if (unpaired) {
    warn(
      `In ${unpaired} of ${fits.length} windows a strong line has no partner in the other sweeps, and gives no row: ` +
        "interference, an echo beyond Nyquist or the Doppler search, or one that lasted a single sweep",
    );
  }
  return chosen.flatMap((candidates, t) =>
    candidates.filter((candidate) => candidate.wanted && believed(candidate, t)).map(({ echo }) => {
      const against = fits[t].pairings.map(({ echoes }, i) =>
        echoes.some((other) => continues(other.echo, echo, fits[t])) ? 0 : probabilities[t][i]
      );
      return { ...echo, ambiguous: against.reduce((sum, p) => sum + p) >= AMBIGUOUS };
    })
  );
}
