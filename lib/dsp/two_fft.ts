// Echoes of a sawtooth radar, from a range FFT and a Doppler FFT (Cooper 2006, section 2.1.2).

import { beatHzPerKm, measuredVelocityMS, rangeBinKm } from "../radar/beat.ts";
import type { Echo } from "../radar/echo.ts";
import { binHz } from "../radar/radar.ts";
import { axisOver } from "./convolution/map.ts";
import type { RangeDopplerMap, Spectra } from "./frames.ts";
import { hannOffset } from "./numerics/taper.ts";
import { inSearch, type Search } from "./search.ts";
import { gammaQuantile, meanExceeded, medianInPlace, runningMedian } from "./numerics/statistics.ts";

/** The chance that noise alone gives a row in one window, at the default threshold. */
const FALSE_ALARMS = 1e-3;

/** The mean noise power of each range cell. The median over Doppler ignores echoes, and that over range steadies it. */
function noisePower({ values, independentAntennas = 1 }: Spectra): Float32Array {
  const column = new Float32Array(values.length);
  const medians = values[0].map((_, k) => {
    values.forEach((row, d) => column[d] = row[k]);
    return medianInPlace(column) / (independentAntennas > 1 ? gammaQuantile(independentAntennas, 0) : Math.LN2);
  });
  const steady = runningMedian(medians, Math.ceil(1000 / values.length));
  // A cell far above its neighbours at every Doppler shift holds clutter or a fluctuating echo's skirts.
  return steady.map((noise, k) => medians[k] > 2.5 * noise ? medians[k] : noise);
}

/** A bound on the share of a peak's power that a Hann window leaks this many bins away. */
function leakage(bins: number): number {
  const x = Math.abs(bins) - 0.5;
  return x < 1.5 ? 1 : Math.min(1, 10 / (Math.PI * x * (x * x - 1)) ** 2);
}

/** The peaks that stand `threshold` times above the noise in power, strongest first. */
export function twoFftEchoes(spectra: Spectra, search: Search, threshold?: number): Echo[] {
  const { radar, values, timeS, durationS, dopplerBinHz = NaN } = spectra;
  const n = radar.samplesPerSweep, zero = n >> 1, count = values.length, still = count >> 1;
  const hzPerKm = beatHzPerKm(radar.waveform.segments[0]);
  const noise = noisePower(spectra);
  // The margin allows for the noise being an estimate.
  const limit = threshold ?? 1.2 * meanExceeded(Math.log(count * zero / FALSE_ALARMS), spectra.independentAntennas);
  const row = (d: number) => values[(d + 2 * count) % count];
  const peaks: { k: number; d: number; power: number }[] = [];
  for (let d = 0; d < count; d++) {
    for (let k = 1; k < n - 1; k++) {
      const power = values[d][k];
      if (!(power > limit * noise[k]) || (k - zero) * hzPerKm <= 0) continue;
      if ([-1, 0, 1].some((i) => [-1, 0, 1].some((j) => row(d + i)[k + j] > power))) continue;
      // Hum is real, so it stands as high at minus both frequencies.
      if (radar.signal === "iq" && row(2 * still - d)[2 * zero - k] > power / 4) continue;
      peaks.push({ k, d, power });
    }
  }
  peaks.sort((a, b) => b.power - a.power);
  const around = (d: number) => Math.min(Math.abs(d), count - Math.abs(d));
  return peaks.flatMap(({ k, d, power }, i): Echo[] => {
    if (peaks.slice(0, i).some((p) => power < 4 * p.power * leakage(p.k - k) * leakage(around(p.d - d)))) return [];
    const cycles = (d - still + hannOffset(row(d - 1)[k], power, row(d + 1)[k])) / count;
    const dopplerHz = (cycles - Math.round(cycles)) * count * dopplerBinHz;
    const beat = (k - zero + hannOffset(values[d][k - 1], power, values[d][k + 1])) * binHz(radar);
    const rangeKm = (beat - dopplerHz) / hzPerKm;
    if (!inSearch(search, rangeKm, dopplerHz)) return [];
    const snrDb = 10 * Math.log10(power / noise[k]);
    return [{ timeS, durationS, rangeKm, dopplerHz, velocityMS: measuredVelocityMS(radar, dopplerHz), snrDb }];
  });
}

/** Cells below this power SNR are left blank. */
const SHOWN = 4;

/** The power SNR of every cell. A row's Doppler shift moves its ranges by less than half a cell. */
export function twoFftMap(spectra: Spectra, search: Search): RangeDopplerMap {
  const { radar, values, timeS, durationS, dopplerBinHz = NaN } = spectra;
  const side = Math.sign(beatHzPerKm(radar.waveform.segments[0]));
  const noise = noisePower(spectra);
  const rangeKm = axisOver(search.rangeKm, rangeBinKm(radar));
  const dopplerHz = axisOver(search.dopplerHz, dopplerBinHz);
  const snr = new Float32Array(rangeKm.count * dopplerHz.count).map((_, i) => {
    const k = (radar.samplesPerSweep >> 1) +
      side * (Math.round(rangeKm.first / rangeKm.step) + Math.floor(i / dopplerHz.count));
    const d = (values.length >> 1) + Math.round(dopplerHz.first / dopplerHz.step) + i % dopplerHz.count;
    const ratio = values[(d + values.length) % values.length][k] / noise[k];
    return ratio >= SHOWN ? ratio : 0;
  });
  return { timeS, durationS, label: "two FFTs", rangeKm, dopplerHz, snr };
}

/** The averaged power spectrum that the Doppler bins add up to. */
export function summedOverDoppler(spectra: Spectra): Spectra {
  const sum = spectra.values[0].map((_, k) => spectra.values.reduce((total, row) => total + row[k], 0));
  return { ...spectra, measure: "power", values: [sum], dopplerBinHz: undefined, cross: undefined };
}
