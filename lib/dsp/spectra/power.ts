// A window's mean power spectra, without what the averaging would only spread: images, stations and meteors.

import { InputError } from "../../radar/checks.ts";
import { signalsOf, type Sweep } from "../../radar/radar.ts";
import { crossSpectrum, floorLevel, noiseOf } from "../angles/cross.ts";
import type { Spectra, SweepWindow } from "../frames.ts";
import type { Sighting } from "../meteors/sighting.ts";
import { findTransients, type Mask, type SweepSpectrum } from "../meteors/transients.ts";
import { scratch } from "../numerics/arrays.ts";
import { gammaQuantile } from "../numerics/statistics.ts";
import { type Complex, type Moments, removeImages } from "./imbalance.ts";
import { removeStations } from "./stations.ts";
import { centredSpectrum } from "./sweep_spectrum.ts";

/** Transients are sought in stretches of about this many cycles, under no more of a taper than this. */
const STRETCH_CYCLES = 12, TRANSIENT_TAPER = 0.1;

const held: Float32Array[] = [];

/** The spectra of some sweeps, as [antenna][sweep]. They lie in buffers from `slot` on, until those are used again. */
function spectraOf(window: SweepWindow, sweeps: readonly Sweep[], taper: number, slot = 0): SweepSpectrum[][] {
  const { radar, timeS } = window, size = 2 * radar.samplesPerSweep, { antennas = 1 } = radar;
  return Array.from({ length: antennas }, (_, antenna) =>
    sweeps.map((sweep, i) => {
      const at = (slot + i) * antennas + antenna, iq = signalsOf(sweep)[antenna];
      if (!iq) throw new InputError(`A sweep has fewer antennas than the ${antennas} of its radar`);
      const bins = centredSpectrum(held[at]?.length === size ? held[at] : held[at] = new Float32Array(size), iq, taper);
      if (window.blankStations) removeStations(bins, radar, sweep.segment);
      return { segment: sweep.segment, sweepS: sweep.timeS - timeS + radar.delayS, bins };
    }));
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

/**
 * The sums over the sweeps, as [antenna][segment]; and with several antennas each sweep's spectra, as
 * [segment][sweep][antenna]. They are valid until the next call.
 */
function moments(window: SweepWindow): { sums: Moments[][]; snapshots: Float32Array[][][]; sightings?: Sighting[] } {
  const { radar, taper, meteorThreshold } = window, n = radar.samplesPerSweep, sightings: Sighting[] = [];
  const { antennas = 1, waveform: { segments } } = radar, snapshots = segments.map((): Float32Array[][] => []);
  const sums = Array.from({ length: antennas }, (_, m) =>
    segments.map((_, s) => ({
      power: scratch("power", m * segments.length + s, n).subarray(0, n).fill(0),
      cross: scratch("cross", m * segments.length + s, n + 1).fill(0),
    })));
  let slot = 0;
  for (const sweeps of stretchesOf(window)) {
    let spectra = spectraOf(window, sweeps, meteorThreshold ? TRANSIENT_TAPER : taper, slot);
    if (meteorThreshold) {
      const { masks, sightings: found } = findTransients(radar, spectra, meteorThreshold);
      if (taper !== TRANSIENT_TAPER) spectra = spectraOf(window, sweeps, taper, slot);
      for (const own of masks.length ? spectra : []) segments.forEach((_, segment) => excise(own, masks, segment));
      sightings.push(...found);
    }
    spectra.forEach((own, m) => own.forEach(({ segment, bins }) => addMoments(sums[m][segment], bins)));
    if (antennas === 1) continue;
    sweeps.forEach(({ segment }, i) => snapshots[segment].push(spectra.map((own) => own[i].bins)));
    slot += sweeps.length;
  }
  return { sums, snapshots, ...meteorThreshold && { sightings } };
}

/** The mean power of each segment. With `balance`, the images of an I/Q imbalance are removed. */
export function meanPowers(
  window: SweepWindow,
  looks: readonly number[],
  balance: boolean,
): Pick<Spectra, "values" | "sightings" | "cross" | "independentAntennas"> {
  const { sums, snapshots, ...rest } = moments(window), { radar } = window;
  if (balance && radar.signal === "iq") sums.forEach((own) => removeImages(own));
  const values = looks.map((count, s) => {
    const mean = new Float32Array(radar.samplesPerSweep);
    for (const { [s]: { power } } of sums) {
      for (let k = 0; k < power.length; k++) mean[k] += power[k] / (count * sums.length);
    }
    return mean;
  });
  if (sums.length === 1) return { values, ...rest };
  const { gains, independent } = noiseOf(snapshots[0], isQuiet(values[0], looks[0]));
  const cross = values.map((power, s) => crossSpectrum(radar, snapshots[s], power, gains, s));
  return { values, ...rest, cross, independentAntennas: independent };
}

/** Tells the bins of a spectrum that hold neither a line nor the fall of a filter. */
export function isQuiet(power: Float32Array, looks: number): (bin: number) => boolean {
  const floor = floorLevel(power, looks), most = floor * gammaQuantile(looks, 2);
  return (bin) => power[bin] > floor / 4 && power[bin] < most && power[bin + 1] < most;
}

/** The strength of each antenna's images: see imbalance.ts. */
export function imbalanceOf(window: SweepWindow): Complex[] {
  return moments({ ...window, taper: 1, meteorThreshold: undefined }).sums.map((own) => removeImages(own));
}
