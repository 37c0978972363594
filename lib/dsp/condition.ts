// Changes to the samples of a window, before its spectra are taken.

import type { Sweep } from "../radar/radar.ts";
import type { SweepWindow } from "./frames.ts";
import { medianInPlace } from "./statistics.ts";

/** The window with the samples of each sweep replaced. */
export function mapSamples(window: SweepWindow, change: (iq: Float32Array, sweep: Sweep) => Float32Array): SweepWindow {
  const changed = (sweep: Sweep) => ({ ...sweep, iq: change(sweep.iq, sweep) });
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
  const previous: Float32Array[] = [];
  for (const sweep of window.before) previous[sweep.segment] = sweep.iq;
  const sweeps = window.sweeps.flatMap((sweep) => {
    const before = previous[sweep.segment];
    previous[sweep.segment] = sweep.iq;
    return before ? [{ ...sweep, iq: sweep.iq.map((value, i) => value - before[i]) }] : [];
  });
  return { ...window, sweeps, before: [] };
}

/** A disturbance longer than this may be a meteor's onset, and is left alone. */
const LONGEST_IMPULSE = 24;
const PROBES = 127;
const probes = new Float64Array(PROBES);

/** The squared second difference at element `i`. Unlike the samples themselves, it is not dominated by hum. */
function roughness(iq: Float32Array, i: number): number {
  const re = iq[i - 2] - 2 * iq[i] + iq[i + 2], im = iq[i - 1] - 2 * iq[i + 1] + iq[i + 3];
  return re * re + im * im;
}

/** Joins the samples on either side of `from` to `to` by a straight line. Zeros would cut a new click into the hum. */
function bridge(iq: Float32Array, from: number, to: number): void {
  const left = from > 2 ? from - 2 : to + 2, right = to < iq.length - 4 ? to + 2 : from - 2;
  const start = from > 2 ? from : 0, end = to < iq.length - 4 ? to : iq.length - 2;
  for (let i = start; i <= end; i += 2) {
    const share = right === left ? 0 : (i - left) / (right - left);
    for (const c of [0, 1]) iq[i + c] = iq[left + c] + share * (iq[right + c] - iq[left + c]);
  }
}

/** The samples with short clicks bridged, where they stand `threshold` times above the median roughness in amplitude. */
export function withoutImpulses(iq: Float32Array, threshold: number): Float32Array {
  const inner = iq.length / 2 - 2;
  for (let p = 0; p < PROBES; p++) probes[p] = roughness(iq, 2 + 2 * Math.floor((p + 0.5) * inner / PROBES));
  const limit = threshold ** 2 * medianInPlace(probes);
  if (!(limit > 0)) return iq;
  let out = iq;
  for (let i = 2; i < iq.length - 2; i += 2) {
    if (roughness(iq, i) <= limit) continue;
    const from = i;
    for (let j = i; j < Math.min(iq.length - 2, i + 10); j += 2) if (roughness(iq, j) > limit) i = j;
    if (i - from > 2 * Math.min(LONGEST_IMPULSE, inner / 4)) continue;
    if (out === iq) out = iq.slice();
    bridge(out, from, i);
  }
  return out;
}
