// What a short capture says about the receiver's wiring and gain.

import { fourierTransform } from "../../dsp/numerics/fft.ts";
import { FULL_SCALE } from "../../hardware/capture/card.ts";

/** Levels are in dB relative to full scale. */
export interface SignalHealth {
  /** Of each channel, without its mean. */
  readonly rmsDb: readonly number[];
  readonly peakDb: number;
  /** The share of samples at full scale. */
  readonly clipped: number;
  /** The mains frequency whose harmonics stand highest, and their power over that of everything else. */
  readonly hum?: { mainsHz: number; overRestDb: number };
  /** Q's gain over I's, and its departure from quadrature. */
  readonly balance?: { gainDb: number; skewDeg: number };
}

/** The mains may be off its nominal frequency by this share. */
const MAINS_WANDER = 0.002;

/** Hum is sought below this, and the balance is measured above `FLICKER_HZ`. */
const HUM_HZ = 2000, FLICKER_HZ = 200;

/** A bin this many times the median holds a line, not noise. */
const LINE = 10;

const db = (power: number) => 10 * Math.log10(power);
const mean = (values: Float32Array) => values.reduce((sum, value) => sum + value, 0) / values.length;

/** The spectrum of a real channel under a Hann window, real and imaginary parts interleaved. */
function spectrum(samples: Float32Array): Float64Array {
  const n = samples.length, offset = mean(samples);
  const input = new Float64Array(2 * n), output = new Float64Array(2 * n);
  samples.forEach((value, i) => input[2 * i] = (value - offset) * Math.sin(Math.PI * i / n) ** 2);
  fourierTransform(n)(output, input);
  return output;
}

/** Measures one channel, or I and Q. It needs a second or more to tell 50 Hz from 60. */
export function signalHealth(channels: readonly Float32Array[], sampleRateHz: number): SignalHealth {
  let peak = 0, clipped = 0;
  const rmsDb = channels.map((samples) => {
    const offset = mean(samples);
    let squares = 0;
    for (const value of samples) {
      squares += (value - offset) ** 2;
      peak = Math.max(peak, Math.abs(value));
      if (Math.abs(value) >= FULL_SCALE) clipped++;
    }
    return db(squares / samples.length);
  });
  const frames = channels[0].length, binHz = sampleRateHz / frames;
  const level = { rmsDb, peakDb: db(peak ** 2), clipped: clipped / frames / channels.length };
  if (!rmsDb.every(Number.isFinite)) return level;

  const spectra = channels.map(spectrum);
  const product = (a: Float64Array, b: Float64Array, k: number) => a[2 * k] * b[2 * k] + a[2 * k + 1] * b[2 * k + 1];
  const power = Float64Array.from({ length: frames >> 1 }, (_, k) => spectra.reduce((p, s) => p + product(s, s, k), 0));
  const floor = power.toSorted()[power.length >> 1];
  const total = power.reduce((sum, value) => sum + value);
  const onHarmonic = (k: number, mainsHz: number) => {
    const order = Math.round(k * binHz / mainsHz);
    return order > 0 && Math.abs(k * binHz - order * mainsHz) <= 2 * binHz + MAINS_WANDER * order * mainsHz;
  };
  const [strongest] = [50, 60].map((mainsHz) => {
    const isHum = (p: number, k: number) => k * binHz < HUM_HZ && p > 3 * LINE * floor && onHarmonic(k, mainsHz);
    return { mainsHz, power: power.reduce((sum, p, k) => isHum(p, k) ? sum + p : sum, 0) };
  }).sort((a, b) => b.power - a.power);
  const hum = strongest.power > 0.01 * total
    ? { mainsHz: strongest.mainsHz, overRestDb: db(strongest.power / (total - strongest.power)) }
    : undefined;
  if (spectra.length < 2) return { ...level, hum };

  // Sky noise is circular: equal and uncorrelated in I and Q. Hum is neither, so it is left out, as are other lines.
  const [i, q] = spectra;
  let ii = 0, qq = 0, iq = 0;
  power.forEach((p, k) => {
    if (k * binHz < Math.min(FLICKER_HZ, sampleRateHz / 8) || p > LINE * floor) return;
    if (hum && onHarmonic(k, hum.mainsHz)) return;
    ii += product(i, i, k);
    qq += product(q, q, k);
    iq += product(i, q, k);
  });
  const skewDeg = Math.asin(Math.max(-1, Math.min(1, iq / Math.sqrt(ii * qq)))) * 180 / Math.PI;
  return { ...level, hum, balance: ii && qq ? { gainDb: db(qq / ii), skewDeg } : undefined };
}
