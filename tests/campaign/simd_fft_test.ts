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
      const sizes = transform.magnitudes([iq, iq], weights);
      assert.equal(sizes.length, n);
      assert.ok(sizes.every((value, k) => close(value / 2, Math.hypot(expected[2 * k], expected[2 * k + 1]))));
    }
  }
});
