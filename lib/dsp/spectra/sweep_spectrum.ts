// The spectrum of one sweep. Real and imaginary parts are interleaved.

import { InputError } from "../../radar/checks.ts";
import { fourierTransform } from "../numerics/fft.ts";
import { taperWeights } from "../numerics/taper.ts";

let input = new Float64Array(), output = new Float64Array();

/** The tapered spectrum of `n` samples, in FFT order. It is valid until the next call. */
export function sweepSpectrum(iq: Float32Array, n: number, taper: number): Float64Array {
  if (iq.length !== 2 * n) throw new InputError(`A sweep has ${iq.length / 2} samples, but its radar takes ${n}`);
  if (input.length !== 2 * n) input = new Float64Array(2 * n), output = new Float64Array(2 * n);
  const weights = taperWeights(n, taper), x = input;
  for (let i = 0; i < n; i++) {
    x[2 * i] = iq[2 * i] * weights[i];
    x[2 * i + 1] = iq[2 * i + 1] * weights[i];
  }
  fourierTransform(n)(output, x);
  return output;
}

/** Fills `bins` with the same, but with 0 Hz in the middle. */
export function centredSpectrum(bins: Float32Array, iq: Float32Array, taper: number): Float32Array {
  const n = bins.length >> 1, x = sweepSpectrum(iq, n, taper), positive = 2 * (n - (n >> 1));
  bins.set(x.subarray(positive));
  bins.set(x.subarray(0, positive), 2 * n - positive);
  return bins;
}
