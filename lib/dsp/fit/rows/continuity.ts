// Which rows of different windows are one echo, and which echoes no number of windows tells from their ghosts.

import type { Echo } from "../../../radar/echo.ts";
import type { WindowFit } from "../fit.ts";
import { total } from "../model/components.ts";

type Pairing = WindowFit["pairings"][number];

/** Whether two rows may be one echo: in both the up and the down sweep, their lines are within a width or so. */
export function continues(a: Echo, b: Echo, { binHz, hzPerKm }: WindowFit): boolean {
  const lineHz = (e: Echo) => e.widthHz! * e.lineWidthMS! / e.widthMS!;
  const widthHz = Math.sqrt(lineHz(a) * lineHz(b)) + binHz;
  // A row that is hardly placed at all would otherwise continue every echo, and borrow its evidence.
  const gate = widthHz + 2 * Math.min(2 * widthHz, Math.hypot(a.dopplerErrHz!, b.dopplerErrHz!));
  const apart = Math.abs(a.dopplerHz - b.dopplerHz) + (Math.abs(a.rangeKm - b.rangeKm) * hzPerKm || 0);
  return apart < gate && Math.abs(Math.log((lineHz(a) + binHz) / (lineHz(b) + binHz))) < 1.4;
}

/**
 * Between two like echoes, each window favours one pairing or the other by chance, by about 1.5 nats. Summed over many windows
 * that looks like certainty. So the lead must exceed this times the root of their number, or be decisive in one.
 */
const CHANCE_LEAD = 3.5, DECISIVE = 12;

/** One echo through successive windows, with its lead over the best pairing without it. */
interface Chain {
  windows: number;
  /** Summed over the windows: in log-likelihood, and by the prior on Doppler shifts. */
  lead: number;
  prior: number;
  decided: boolean;
}

const settled = ({ windows, lead, prior, decided }: Chain): boolean =>
  decided || lead + prior / windows >= CHANCE_LEAD * Math.sqrt(windows);

/** Whether a pairing has a row that may be this echo. */
export const holds = (pairing: Pairing, echo: Echo, fit: WindowFit): boolean =>
  pairing.echoes.some((other) => continues(other.echo, echo, fit));

const dopplerPenaltyOf = ({ echoes }: Pairing): number =>
  total(echoes.map(({ negativeLogDopplerPrior }) => negativeLogDopplerPrior));

/** The rows of the chosen pairings whose lead over another pairing is no more than chance would give. */
export function unresolvedRows(
  fits: readonly WindowFit[],
  follows: readonly boolean[],
  chosen: readonly Pairing[],
): Set<Echo> {
  const chains = new Map<Echo, Chain>();
  fits.forEach((fit, t) => {
    for (const { echo } of chosen[t].echoes) {
      const before = follows[t] ? chosen[t - 1].echoes.find((other) => continues(other.echo, echo, fit)) : undefined;
      const chain = before ? chains.get(before.echo)! : { windows: 0, lead: 0, prior: 0, decided: false };
      chains.set(echo, chain);
      const rival = fit.pairings.find((pairing) => pairing !== chosen[t] && !holds(pairing, echo, fit));
      const lead = rival ? chosen[t].penalisedLikelihood - rival.penalisedLikelihood : Infinity;
      chain.decided ||= lead >= DECISIVE;
      chain.windows++;
      // That separate regions share a flow may choose a pairing, but does not make it sure.
      const flow = rival ? chosen[t].flowPrior - rival.flowPrior : 0;
      chain.lead += lead - flow;
      chain.prior += rival ? dopplerPenaltyOf(rival) - dopplerPenaltyOf(chosen[t]) : 0;
    }
  });
  return new Set(fits.flatMap((fit, t) => {
    const rows = chosen[t].echoes.map(({ echo }) => echo), firm = rows.filter((echo) => settled(chains.get(echo)!));
    // An echo that is settled also settles its twin.
    const rivals = fit.pairings.filter((other) => other !== chosen[t] && firm.every((echo) => holds(other, echo, fit)));
    return rows.filter((echo) => rivals.some((rival) => !holds(rival, echo, fit)));
  }));
}
