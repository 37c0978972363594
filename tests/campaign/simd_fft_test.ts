import assert from "node:assert/strict";
import { fourierTransform } from "../../lib/dsp/fft.ts";
import { simdTransform } from "../../lib/dsp/simd_fft.ts";
import { taperWeights } from "../../lib/dsp/taper.ts";
import { Random } from "../../lib/sim/random.ts";

Deno.test("the SIMD transform gives the plain one's spectrum, at every length and taper", () => {
  const random = new Random(3, 1);
  for (let n = 4; n <= 2 ** 16; n *= 2) {
    const transform = simdTransform(n), expected = new Float64Array(2 * n);
    for (const weights of [taperWeights(n, 0), taperWeights(n, 1)]) {
      const iq = Float32Array.from(expected, () => random.uniform(-1, 1));
      fourierTransform(n)(expected, Float64Array.from(iq, (value, i) => value * weights[i >> 1]));
      const close = (value, wanted) => Math.abs(value - wanted) < 1e-13 / Math.sqrt(n);
      assert.ok(transform.spectrum(iq, weights).every((value, i) => close(value, expected[i])), `${n} samples`);
    }
  }
});

Deno.test("summed magnitudes are as precise as floats, for an odd number of different sweeps", () => {
  const random = new Random(4, 1);
  for (let n = 4; n <= 2 ** 16; n *= 2) {
    const transform = simdTransform(n), spectrum = new Float64Array(2 * n);
    for (const weights of [taperWeights(n, 0), taperWeights(n, 1)]) {
      const sweeps = [1, 2, 3].map(() => Float32Array.from(spectrum, () => random.uniform(-1, 1)));
      const expected = new Float64Array(n);
      for (const iq of sweeps) {
        fourierTransform(n)(spectrum, Float64Array.from(iq, (value, i) => value * weights[i >> 1]));
        for (let k = 0; k < n; k++) expected[k] += Math.hypot(spectrum[2 * k], spectrum[2 * k + 1]);
      }
      // Each of the log2(n) passes may round by 2^-24 of a bin's typical size, in each of three sweeps.
      const sizes = transform.magnitudes(sweeps, weights), bound = 3 * (Math.log2(n) + 2) * 2 ** -24 / Math.sqrt(n);
      assert.equal(sizes.length, n);
      assert.ok(sizes.every((value, k) => Math.abs(value - expected[k]) < bound), `${n} samples`);
    }
  }
});
