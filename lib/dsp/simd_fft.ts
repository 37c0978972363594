// A sweep's tapered spectrum in WebAssembly SIMD, in double precision. One pair of lanes holds one complex number.
// The FFT is Stockham's, of radix 4: each pass reads one buffer and writes the other, so nothing is bit-reversed.

import * as wasm from "./wasm.ts";

const { add, subtract, multiply, load, store, repeat, integer, plus, lanes } = wasm;
const [from, to, turn, end] = wasm.INTEGERS;
const [a, b, c, d, even, odd, difference, turned, held, ...factors] = wasm.PAIRS;

/** The bytes of a complex number, and of one butterfly's three factors as (re, re) and (-im, im). */
const COMPLEX = 16, FACTORS = 6 * COMPLEX;

/** Takes the spectra of sweeps of one length. Each result is in FFT order, and is valid until the next call. */
export interface SweepTransform {
  /** Real and imaginary parts, interleaved. */
  spectrum(iq: Float32Array, weights: Float64Array): Float64Array;
  /** The sum of the magnitudes of several sweeps' spectra. */
  magnitudes(sweeps: readonly Float32Array[], weights: Float64Array): Float64Array;
}

const swapped = (x: wasm.Local) => lanes(x, x, 1, 0);

/** `x` times the `k`th power of the butterfly's factor. */
function times(x: wasm.Code, k: number): wasm.Code {
  return [...held.set(x), ...add(multiply(held, factors[2 * k - 2]), multiply(swapped(held), factors[2 * k - 1]))];
}

/** Turns `stride` interleaved transforms into four times as many of a quarter of the length. */
function radix4(n: number, stride: number, source: number, target: number, table: number): wasm.Code {
  const quarter = n / 4 * COMPLEX, run = stride * COMPLEX;
  const butterfly = [
    ...[a, b, c, d].map((x, i) => x.set(load(from, source + i * quarter))),
    even.set(add(a, c)),
    odd.set(add(b, d)),
    difference.set(subtract(a, c)),
    held.set(subtract(b, d)),
    turned.set(multiply(swapped(held), wasm.pair(-1, 1))),
    store(to, target, add(even, odd)),
    store(to, target + run, times(subtract(difference, turned), 1)),
    store(to, target + 2 * run, times(subtract(even, odd), 2)),
    store(to, target + 3 * run, times(add(difference, turned), 3)),
    to.set(plus(to, COMPLEX)),
  ];
  const group = [
    ...factors.slice(0, 6).map((factor, i) => factor.set(load(turn, table + i * COMPLEX))),
    end.set(plus(from, run)),
    repeat(from, COMPLEX, end, ...butterfly),
    to.set(plus(to, 3 * run)),
  ];
  const start = wasm.joined([from, to, turn].map((counter) => counter.set(integer(0))));
  return [...start, ...repeat(turn, stride * FACTORS, integer(n / 4 * FACTORS), ...group)];
}

/** Runs `body` with `from` stepping through `bytes`, and `to` beside it at its own pace. */
function across(bytes: number, fromStep: number, toStep: number, ...body: wasm.Code[]): wasm.Code {
  const start = wasm.joined([from, to].map((counter) => counter.set(integer(0))));
  return [...start, ...repeat(from, fromStep, integer(bytes), ...body, to.set(plus(to, toStep)))];
}

/** The last pass, when the length is no power of 4. */
function radix2(n: number, source: number, target: number): wasm.Code {
  const half = n / 2 * COMPLEX;
  const read = [a.set(load(from, source)), b.set(load(from, source + half))];
  return across(
    half,
    COMPLEX,
    COMPLEX,
    ...read,
    store(to, target, add(a, b)),
    store(to, target + half, subtract(a, b)),
  );
}

function addMagnitudes(n: number, source: number, sum: number): wasm.Code {
  const squares = [a, b].flatMap((x, i) => [x.set(load(from, source + i * COMPLEX)), x.set(multiply(x, x))]);
  const sizes = wasm.squareRoot(add(lanes(a, b, 0, 2), lanes(a, b, 1, 3)));
  return across(n * COMPLEX, 2 * COMPLEX, COMPLEX, ...squares, store(to, sum, add(load(to, sum), sizes)));
}

function fillFactors(table: Float64Array, n: number): void {
  for (let p = 0, at = 0; p < n / 4; p++) {
    for (let k = 1; k <= 3; k++, at += 4) {
      const angle = -2 * Math.PI * p * k / n;
      table[at] = table[at + 1] = Math.cos(angle);
      table[at + 2] = -(table[at + 3] = Math.sin(angle));
    }
  }
}

/** The transform for sweeps of `n` samples, a power of two from 4 up. */
export function simdTransform(n: number): SweepTransform {
  const samples = 0, taper = 8 * n, total = 48 * n, table = 56 * n;
  let source = 16 * n, target = 32 * n;
  const tapered = multiply(wasm.loadFloats(from, samples), wasm.loadTwice(from, taper));
  const passes = [across(8 * n, 8, COMPLEX, store(to, source, tapered))];
  for (let stride = 1; stride < n; stride *= 4) {
    passes.push(4 * stride <= n ? radix4(n, stride, source, target, table) : radix2(n, source, target));
    [source, target] = [target, source];
  }
  const run = wasm.assemble(table + n / 4 * FACTORS, {
    fft: wasm.joined(passes),
    add: addMagnitudes(n, source, total),
  });
  const { buffer } = run.memory;
  fillFactors(new Float64Array(buffer, table), n);
  const input = new Float32Array(buffer, samples, 2 * n), inputWeights = new Float64Array(buffer, taper, n);
  const output = new Float64Array(buffer, source, 2 * n), sum = new Float64Array(buffer, total, n);
  let loaded: Float64Array | undefined;
  function spectrum(iq: Float32Array, weights: Float64Array): Float64Array {
    if (weights !== loaded) inputWeights.set(loaded = weights);
    input.set(iq);
    run.fft();
    return output;
  }
  function magnitudes(sweeps: readonly Float32Array[], weights: Float64Array): Float64Array {
    sum.fill(0);
    for (const iq of sweeps) spectrum(iq, weights), run.add();
    return sum;
  }
  return { spectrum, magnitudes };
}
