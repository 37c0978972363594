// Changes to the samples of a window, before its spectra are taken.

import { mapSignals, signalsOf, type Sweep } from "../../radar/radar.ts";
import type { SweepWindow } from "../frames.ts";

/** The window with the samples of each sweep replaced. */
export function mapSamples(
  window: SweepWindow,
  change: (iq: Float32Array, sweep: Sweep, antenna: number) => Float32Array,
): SweepWindow {
  const changed = (sweep: Sweep) => mapSignals(sweep, (iq, antenna) => change(iq, sweep, antenna));
  return { ...window, sweeps: window.sweeps.map(changed), before: window.before.map(changed) };
}

/** Exchanges I and Q, which mirrors the spectrum. */
export function swappedIq(iq: Float32Array): Float32Array {
  const out = new Float32Array(iq.length);
  for (let i = 0; i < iq.length; i += 2) {
    out[i] = iq[i + 1];
    out[i + 1] = iq[i];
  }
  return out;
}

/** Each sweep less the previous one of its segment, which cancels what stands still. One that has none is left out. */
export function cycleDifferences(window: SweepWindow): SweepWindow {
  const previous: Float32Array[][] = [];
  for (const sweep of window.before) previous[sweep.segment] = signalsOf(sweep);
  const sweeps = window.sweeps.flatMap((sweep) => {
    const before = previous[sweep.segment];
    previous[sweep.segment] = signalsOf(sweep);
    return before ? [mapSignals(sweep, (iq, m) => iq.map((value, i) => value - before[m][i]))] : [];
  });
  return { ...window, sweeps, before: [], clutterRemoved: true };
}
