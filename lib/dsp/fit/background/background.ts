// What each spectrum would hold without echoes. Echoes lie on one side of 0 Hz in an up sweep and on the other in
// a down sweep, while noise, hum and carriers stay where they are. So each sweep shows the other's background.

import { beatHzPerKm } from "../../../radar/beat.ts";
import { binHz } from "../../../radar/radar.ts";
import type { Spectra } from "../../frames.ts";
import { square } from "../../numerics/statistics.ts";
import { zeros } from "../../numerics/arrays.ts";
import {
  adaptiveAverage,
  blockEdges,
  blockMeans,
  blockMedians,
  joined,
  medianAverage,
  skirts,
} from "../../spectra/floor.ts";
import { findMains, humPower } from "./hum.ts";
import type { Bins, LineShape } from "../model/shape.ts";
import { addSteadyRest } from "./steady.ts";

/** The background that all of a window's spectra share. */
export interface Background {
  /** The smooth noise power. */
  readonly floor: Float64Array;
  /** The power of hum, carriers and ripple. It is negative where the ripple dips under the floor. */
  readonly lines: Float64Array;
  /** The part of that which is harmonics of the mains. */
  readonly hum: Float64Array;
  /** How uncertain the two make a bin: the square of the noise power that would add as much variance. */
  readonly excessVariance: Float64Array;
}

/** A spectrum to judge the background by. Unless it is `echoFree`, only its floor and its hum can be trusted. */
interface Reference {
  readonly power: Float64Array;
  readonly looks: number;
  readonly echoFree: boolean;
}

function addScaled(sum: Float64Array, values: Float32Array, weight: number, from: number, to: number): void {
  for (let i = from; i < to; i++) sum[i] += weight * values[i];
}

function mean(values: Float64Array): number {
  let sum = 0;
  for (let i = 0; i < values.length; i++) sum += values[i];
  return sum / values.length;
}

function referenceOf({ radar, values, looks }: Spectra): Reference {
  const n = radar.samplesPerSweep, zero = n >> 1;
  const sides = radar.waveform.segments.map((segment) => Math.sign(beatHzPerKm(segment)));
  const power = zeros(n);
  function average(from: number, to: number, takes: (side: number) => boolean): number {
    const total = looks.reduce((sum, count, s) => sum + (takes(sides[s]) ? count : 0), 0);
    values.forEach((spectrum, s) => takes(sides[s]) && addScaled(power, spectrum, looks[s] / total, from, to));
    return total;
  }
  if (radar.signal === "iq" && sides.includes(1) && sides.includes(-1)) {
    const totals = [average(0, zero, (side) => side > 0), average(zero, n, (side) => side < 0)];
    return { power, looks: Math.min(...totals), echoFree: true };
  }
  const total = average(0, n, () => true);
  if (radar.signal === "real" || sides.some(Boolean)) return { power, looks: total, echoFree: false };
  // Plain CW: what stands on both sides of 0 Hz is background. The lesser of two averages is low by this much.
  const bias = 1 - 1 / Math.sqrt(Math.PI * (total + 0.25));
  const lesser = power.map((value, i) => Math.min(value, power[2 * zero - i] ?? value) / bias);
  return { power: lesser, looks: total, echoFree: true };
}

/** The variance of the hum's own level, over its square. It is steadier than noise. */
const HUM_UNSTEADINESS = 0.15;

/** The mains drifts, which in a long window moves this share of a harmonic into the bins beside it. */
const SMEAR_PER_S = 0.002, MOST_SMEAR = 0.2;

/** `excessVariance` comes as the power of harmonics that noise may have hidden. */
function addExcessVariance(
  { floor, lines, excessVariance }: Background,
  floorVariance: Float64Array,
  unsteadiness: number,
  drift: number,
): void {
  for (let i = 0; i < floor.length; i++) {
    // Noise beats with a steady line, in the spectrum and again in the reference.
    const beats = 4 * (lines[i] + excessVariance[i]) * floor[i];
    const beside = lines[i && i - 1] + lines[i + 1 < lines.length ? i + 1 : i];
    excessVariance[i] = beats + unsteadiness * square(lines[i]) + drift * square(beside) +
      floorVariance[i] * square(floor[i]);
  }
}

/** The background of a window. `mainsHz` replaces the usual 50 and 60 Hz. Without `ripple`, `lines` has no dips. */
export function backgroundOf(
  spectra: Spectra,
  shape: LineShape,
  { mainsHz, ripple = true }: { mainsHz?: number; ripple?: boolean },
): Background {
  const antennas = spectra.independentAntennas ?? 1;
  const { power, looks, echoFree } = referenceOf({ ...spectra, looks: spectra.looks.map((count) => count * antennas) });
  const n = power.length, edges = blockEdges(n);
  // Noise-free data still needs a scale.
  const least = 1e-12 * mean(power) + 1e-24;
  const positive = (levels: Float64Array) => joined(edges, levels.map((level) => Math.max(level, least)));
  const medians = blockMedians(power, edges, looks);
  const rough = positive(echoFree ? medians : medianAverage(medians));
  const spacing = findMains(power, rough, (mainsHz ? [mainsHz] : [50, 60]).map((hz) => hz / binHz(spectra.radar)));
  function humOver(floor: Float64Array): { hum: Float64Array; excessVariance: Float64Array } {
    if (!spacing) return { hum: zeros(n), excessVariance: zeros(n) };
    const beside = (i: number) => Math.max(floor[i], ((power[i - 2] ?? 0) + (power[i + 3] ?? 0)) / 2);
    return humPower(power, spacing, shape, floor, echoFree ? (i) => floor[i] : beside);
  }

  const blocks = blockMeans(power, edges, looks, rough, humOver(rough).hum);
  const { levels, kept } = echoFree
    ? adaptiveAverage(blocks, looks)
    : { levels: medianAverage(blocks.means), kept: blocks.means.map(() => 0.1) };
  const floor = positive(levels), floorVariance = joined(edges, kept);
  const { hum, excessVariance } = humOver(floor), lines = zeros(n);
  lines.set(hum);
  const background = { floor, lines, hum, excessVariance };
  const smear = Math.min(MOST_SMEAR, SMEAR_PER_S * spectra.durationS);
  addExcessVariance(background, floorVariance, antennas * (echoFree ? HUM_UNSTEADINESS : 2), looks * square(smear));
  if (echoFree) addSteadyRest(background, power, looks, ripple);
  joined(edges, skirts(levels)).forEach((skirt, i) => excessVariance[i] += 10 * antennas * square(skirt));
  return background;
}

/** The share of a band that must be flat for its level to be believed. */
const FLAT_SHARE = 0.4;

/** One spectrum's noise over the shared floor, which a burst of noise in one sweep sets apart from 1. */
export function floorGain(values: Float32Array, { floor, lines }: Background, band: Bins, looks: number): number {
  const size = Math.max(4, Math.round((band.to - band.from) / 24));
  const ratios: number[] = [];
  for (let from = band.from; from + size <= band.to; from += size) {
    let sum = 0, count = 0;
    for (let i = from; i < from + size; i++) {
      if (lines[i] < floor[i]) sum += (values[i] - lines[i]) / floor[i], count++;
    }
    if (2 * count > size) ratios.push(sum / count);
  }
  const scatter = 1.15 / Math.sqrt(size * looks) + 0.01;
  let gain = ratios.sort((a, b) => a - b)[ratios.length >> 2], flat: number[] = [];
  for (let round = 0; round < 3; round++) {
    flat = ratios.filter((ratio) => Math.abs(ratio / gain - 1) < 2.5 * scatter);
    gain = flat.reduce((sum, ratio) => sum + ratio, 0) / flat.length;
  }
  return flat.length >= Math.max(4, FLAT_SHARE * ratios.length) && gain > 0 ? gain : 1;
}

/** A sound card's filter begins to fall at this share of Nyquist. An earlier one is known by this fall of the noise. */
const FLAT_TO = 0.9, FALLEN = 0.3;

/** The bins that the receiver passes in full. */
export function passbandOf(floor: Float64Array): Bins {
  const zero = floor.length >> 1;
  const [from, to] = [-1, 1].map((side) => {
    let k = zero >> 2;
    while (k < zero - 1 && floor[zero + side * k] > FALLEN * floor[zero + side * Math.round(0.85 * k)]) k++;
    return zero + side * Math.round(FLAT_TO * k + (k < zero - 1 ? 0.03 * k : 0));
  });
  return { from, to };
}
