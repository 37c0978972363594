// A window's mean power spectra, without what the averaging would only spread: images, stations and meteors.

import type { Sweep } from "../../radar/radar.ts";
import type { Spectra, SweepWindow } from "../frames.ts";
import type { Sighting } from "../meteors/sighting.ts";
import { findTransients, type Mask, type SweepSpectrum } from "../meteors/transients.ts";
import { scratch } from "../numerics/arrays.ts";
import { type Complex, type Moments, removeImages } from "./imbalance.ts";
import { removeStations } from "./stations.ts";
import { centredSpectrum } from "./sweep_spectrum.ts";

/** Transients are sought in stretches of about this many cycles, under no more of a taper than this. */
const STRETCH_CYCLES = 12, TRANSIENT_TAPER = 0.1;

const held: Float32Array[] = [];

/** The spectra of some sweeps. They are valid until the next call. */
function spectraOf(window: SweepWindow, sweeps: readonly Sweep[], taper: number): SweepSpectrum[] {
  const { radar, timeS } = window, size = 2 * radar.samplesPerSweep;
  return sweeps.map((sweep, i) => {
    const bins = centredSpectrum(
      held[i]?.length === size ? held[i] : held[i] = new Float32Array(size),
      sweep.iq,
      taper,
    );
    if (window.blankStations) removeStations(bins, radar, sweep.segment);
    return { segment: sweep.segment, sweepS: sweep.timeS - timeS + radar.delayS, bins };
  });
}

function stretchesOf({ sweeps, radar }: SweepWindow): Sweep[][] {
  const segments = radar.waveform.segments.length, cycles = Math.ceil(sweeps.length / segments);
  const size = segments * Math.ceil(cycles / Math.max(1, Math.round(cycles / STRETCH_CYCLES)));
  return Array.from({ length: Math.ceil(sweeps.length / size) }, (_, i) => sweeps.slice(i * size, (i + 1) * size));
}

/** The narrow lines in a window's single sweeps. */
export function sightingsOf(window: SweepWindow): Sighting[] {
  return stretchesOf(window).flatMap((sweeps) =>
    findTransients(window.radar, spectraOf(window, sweeps, TRANSIENT_TAPER), window.meteorThreshold!).sightings
  );
}

function addMoments({ power, cross }: Moments, x: Float32Array): void {
  const n = power.length, zero = n >> 1;
  for (let k = 0; k < n; k++) power[k] += x[2 * k] * x[2 * k] + x[2 * k + 1] * x[2 * k + 1];
  for (let k = 1, i = 2 * zero + 2, j = 2 * zero - 2; i < 2 * n; k++, i += 2, j -= 2) {
    cross[2 * k] += x[i] * x[j] - x[i + 1] * x[j + 1];
    cross[2 * k + 1] += x[i] * x[j + 1] + x[i + 1] * x[j];
  }
}

/** Empties the masked bins and their mirrors, and scales up the same bins of the segment's other sweeps to make up. */
function excise(spectra: readonly SweepSpectrum[], masks: readonly Mask[], segment: number): void {
  const own = spectra.filter((sweep) => sweep.segment === segment), n = own[0].bins.length >> 1, zero = n >> 1;
  const masked = new Map<number, Set<SweepSpectrum>>();
  for (const { sweep, from, to } of masks.filter(({ sweep }) => spectra[sweep].segment === segment)) {
    for (let k = from; k < to; k++) {
      for (const bin of [k, (2 * zero - k) % n]) masked.set(bin, (masked.get(bin) ?? new Set()).add(spectra[sweep]));
    }
  }
  for (const [k, sweeps] of masked) {
    if (sweeps.size === own.length) continue;
    const scale = Math.sqrt(own.length / (own.length - sweeps.size));
    for (const sweep of own) for (const i of [2 * k, 2 * k + 1]) sweep.bins[i] *= sweeps.has(sweep) ? 0 : scale;
  }
}

/** The sums over each segment's sweeps, valid until the next call. */
function moments(window: SweepWindow): { sums: Moments[]; sightings?: Sighting[] } {
  const { radar, taper, meteorThreshold } = window, n = radar.samplesPerSweep, sightings: Sighting[] = [];
  const sums = radar.waveform.segments.map((_, s) => ({
    power: scratch("power", s, n).subarray(0, n).fill(0),
    cross: scratch("cross", s, n + 1).fill(0),
  }));
  for (const sweeps of stretchesOf(window)) {
    let spectra = spectraOf(window, sweeps, meteorThreshold ? TRANSIENT_TAPER : taper);
    if (meteorThreshold) {
      const { masks, sightings: found } = findTransients(radar, spectra, meteorThreshold);
      if (taper !== TRANSIENT_TAPER) spectra = spectraOf(window, sweeps, taper);
      if (masks.length) sums.forEach((_, segment) => excise(spectra, masks, segment));
      sightings.push(...found);
    }
    for (const { segment, bins } of spectra) addMoments(sums[segment], bins);
  }
  return { sums, ...meteorThreshold && { sightings } };
}

/** The mean power of each segment. With `balance`, the images of an I/Q imbalance are removed. */
export function meanPowers(
  window: SweepWindow,
  looks: readonly number[],
  balance: boolean,
): Pick<Spectra, "values" | "sightings"> {
  const { sums, ...rest } = moments(window);
  if (balance && window.radar.signal === "iq") removeImages(sums);
  const values = sums.map(({ power }, s) => {
    const mean = new Float32Array(power.length);
    for (let k = 0; k < power.length; k++) mean[k] = power[k] / looks[s];
    return mean;
  });
  return { values, ...rest };
}

/** The strength of a window's images: see imbalance.ts. */
export function imbalanceOf(window: SweepWindow): Complex {
  return removeImages(moments({ ...window, taper: 1, meteorThreshold: undefined }).sums);
}
