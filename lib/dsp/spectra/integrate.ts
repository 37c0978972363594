// From the sweeps of a window to its averaged spectra (Cooper 2006, sections 4.3.1, 4.3.2 and 4.3.6).

import { signalsOf } from "../../radar/radar.ts";
import { crossSpectrum, noiseOf } from "../angles/cross.ts";
import { fourierTransform } from "../numerics/fft.ts";
import type { Measure, Spectra, SweepWindow } from "../frames.ts";
import { isQuiet, meanPowers, sightingsOf } from "./power.ts";
import { sweepSpectrum } from "./sweep_spectrum.ts";
import { taperWeights } from "../numerics/taper.ts";

function addMagnitudes(sum: Float64Array, x: Float64Array): void {
  for (let k = 0; k < sum.length; k++) sum[k] += Math.sqrt(x[2 * k] * x[2 * k] + x[2 * k + 1] * x[2 * k + 1]);
}

/** From FFT order to 0 Hz in the middle. */
function centred(sum: Float64Array, count: number): Float32Array {
  const n = sum.length, zero = n >> 1;
  const out = new Float32Array(n);
  for (let k = 0; k < n - zero; k++) out[k + zero] = sum[k] / count;
  for (let k = n - zero; k < n; k++) out[k + zero - n] = sum[k] / count;
  return out;
}

function meanMagnitudes({ radar, sweeps, taper }: SweepWindow): Float32Array[] {
  const sum = new Float64Array(radar.samplesPerSweep);
  return radar.waveform.segments.map((_, s) => {
    const own = sweeps.filter(({ segment }) => segment === s).flatMap(signalsOf);
    sum.fill(0);
    for (const iq of own) addMagnitudes(sum, sweepSpectrum(iq, sum.length, taper));
    return centred(sum, own.length);
  });
}

/** The second FFT of section 2.1.2, across the sweeps of each range cell, under a Hann window. Lost sweeps are zero. */
function acrossSweeps(window: SweepWindow): Pick<Spectra, "values" | "dopplerBinHz" | "cross" | "independentAntennas"> {
  const { sweeps, radar } = window;
  const n = radar.samplesPerSweep;
  const gaps = sweeps.slice(1).map((sweep, i) => sweep.timeS - sweeps[i].timeS);
  const usualS = gaps.toSorted((a, b) => a - b)[(gaps.length - 1) >> 1];
  const places = [0];
  for (const gap of gaps) places.push(places[places.length - 1] + Math.round(gap / usualS));
  const count = places[places.length - 1] + 1;
  const { antennas = 1 } = radar, weights = taperWeights(count, 1);
  const column = new Float64Array(2 * count), doppler = new Float64Array(2 * count);
  const values = Array.from({ length: count }, () => new Float32Array(n));
  const cells = values.map(() => Array.from({ length: antennas > 1 ? antennas : 0 }, () => new Float32Array(2 * n)));
  for (let m = 0; m < antennas; m++) {
    const rows = sweeps.map((sweep) => sweepSpectrum(signalsOf(sweep)[m], n, window.taper).slice());
    for (let k = 0; k < n; k++) {
      places.forEach((place, i) => {
        column[2 * place] = rows[i][2 * k] * weights[place];
        column[2 * place + 1] = rows[i][2 * k + 1] * weights[place];
      });
      fourierTransform(count)(doppler, column);
      for (let d = 0, bin = (k + (n >> 1)) % n; d < count; d++) {
        const row = (d + (count >> 1)) % count;
        values[row][bin] += (doppler[2 * d] ** 2 + doppler[2 * d + 1] ** 2) / antennas;
        if (antennas > 1) cells[row][m][2 * bin] = doppler[2 * d], cells[row][m][2 * bin + 1] = doppler[2 * d + 1];
      }
    }
  }
  const dopplerBinHz = (count - 1) / count / (sweeps[sweeps.length - 1].timeS - sweeps[0].timeS);
  if (antennas === 1) return { values, dopplerBinHz };
  // The fastest quarter of the Doppler bins is the least likely to hold clutter.
  const { gains, independent } = noiseOf(cells.slice(0, Math.ceil(count / 4)), isQuiet(values[0], 1));
  return {
    values,
    dopplerBinHz,
    independentAntennas: independent,
    cross: values.map((power, d) => crossSpectrum(radar, [cells[d]], power, gains)),
  };
}

/** The fewest sweeps that give a Doppler spectrum. */
const FEWEST_DOPPLER_SWEEPS = 4;

/**
 * A window's spectra, or nothing if it has too few sweeps left. With `balance`, which only the "power" measure
 * takes, the images of an I/Q imbalance are removed.
 */
export function integrate(window: SweepWindow, measure: Measure, balance = false): Spectra | undefined {
  const { radar, timeS, durationS, taper, clutterRemoved } = window;
  const looks = radar.waveform.segments.map((_, s) => window.sweeps.filter((sweep) => sweep.segment === s).length);
  if (Math.min(...looks) < (measure === "doppler" ? FEWEST_DOPPLER_SWEEPS : 1)) return undefined;
  const facts = {
    stage: "spectra",
    radar,
    timeS,
    durationS,
    measure,
    taper,
    looks,
    ...clutterRemoved && { clutterRemoved },
  } as const;
  if (measure === "power") return { ...facts, ...meanPowers(window, looks, balance) };
  const sighted = window.meteorThreshold ? { sightings: sightingsOf(window) } : {};
  if (measure === "doppler") return { ...facts, ...sighted, ...acrossSweeps(window) };
  const crossed = radar.antennas ? meanPowers({ ...window, meteorThreshold: undefined }, looks, false) : {};
  return { ...facts, ...sighted, ...crossed, values: meanMagnitudes(window) };
}
