// Sweeps' tapered spectra in WebAssembly SIMD. A vector holds one sample of one sweep as doubles, or of two as floats.
// The FFT is Stockham's, of radix 4: each pass reads one buffer and writes the other, so nothing is bit-reversed.

import * as wasm from "./wasm.ts";

const { load, store, repeat, integer, plus, lanes, DOUBLES, FLOATS } = wasm;
const [from, to, turn, end] = wasm.INTEGERS;
const [a, b, c, d, even, odd, difference, turned, held, ...factors] = wasm.VECTORS;

/** The bytes of a vector, and of one butterfly's three factors as (re, re) and (-im, im). */
const VECTOR = 16, FACTORS = 6 * VECTOR;

/** Takes the spectra of sweeps of one length. Each result is in FFT order, and is valid until the next call. */
export interface SweepTransform {
  /** Real and imaginary parts, interleaved. */
  spectrum(iq: Float32Array, weights: Float64Array): Float64Array;
  /** The sum of the magnitudes of several sweeps' spectra. It may be only as precise as their samples, which are floats. */
  magnitudes(sweeps: readonly Float32Array[], weights: Float64Array): Float64Array;
}

/** `x` times the `k`th power of the butterfly's factor. */
function times({ add, multiply, swapped }: wasm.Arithmetic, x: wasm.Code, k: number): wasm.Code {
  return [...held.set(x), ...add(multiply(held, factors[2 * k - 2]), multiply(swapped(held), factors[2 * k - 1]))];
}

/** Turns `stride` interleaved transforms into four times as many of a quarter of the length. */
function radix4(
  math: wasm.Arithmetic,
  n: number,
  stride: number,
  source: number,
  target: number,
  table: number,
): wasm.Code {
  const { add, subtract, multiply, swapped, signs } = math;
  const quarter = n / 4 * VECTOR, run = stride * VECTOR;
  const butterfly = [
    ...[a, b, c, d].map((x, i) => x.set(load(from, source + i * quarter))),
    even.set(add(a, c)),
    odd.set(add(b, d)),
    difference.set(subtract(a, c)),
    held.set(subtract(b, d)),
    turned.set(multiply(swapped(held), signs)),
    store(to, target, add(even, odd)),
    store(to, target + run, times(math, subtract(difference, turned), 1)),
    store(to, target + 2 * run, times(math, subtract(even, odd), 2)),
    store(to, target + 3 * run, times(math, add(difference, turned), 3)),
    to.set(plus(to, VECTOR)),
  ];
  const group = [
    ...factors.slice(0, 6).map((factor, i) => factor.set(load(turn, table + i * VECTOR))),
    end.set(plus(from, run)),
    repeat(from, VECTOR, end, ...butterfly),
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
function radix2({ add, subtract }: wasm.Arithmetic, n: number, source: number, target: number): wasm.Code {
  const half = n / 2 * VECTOR;
  const read = [a.set(load(from, source)), b.set(load(from, source + half))];
  return across(
    half,
    VECTOR,
    VECTOR,
    ...read,
    store(to, target, add(a, b)),
    store(to, target + half, subtract(a, b)),
  );
}

/** Adds the magnitudes of two sweeps' spectra, as floats, to a sum of doubles. */
function addMagnitudes(n: number, source: number, sum: number): wasm.Code {
  const squares = [a, b].flatMap((x, i) => [x.set(load(from, source + i * VECTOR)), x.set(FLOATS.multiply(x, x))]);
  const sizes = c.set(FLOATS.squareRoot(FLOATS.add(lanes(a, b, 0, 4, 2, 6), lanes(a, b, 1, 5, 3, 7))));
  const both = DOUBLES.add(wasm.widened(c), wasm.widened(lanes(c, c, 1, 0)));
  return across(n * VECTOR, 2 * VECTOR, VECTOR, ...squares, sizes, store(to, sum, DOUBLES.add(load(to, sum), both)));
}

function fillFactors(table: Float64Array | Float32Array, n: number): void {
  const count = VECTOR / table.BYTES_PER_ELEMENT;
  for (let p = 0, at = 0; p < n / 4; p++) {
    for (let k = 1; k <= 3; k++, at += 2 * count) {
      const angle = -2 * Math.PI * p * k / n, cos = Math.cos(angle), sin = Math.sin(angle);
      for (let i = 0; i < count; i++) table[at + i] = cos, table[at + count + i] = i % 2 ? sin : -sin;
    }
  }
}

/** Where things lie in memory, in bytes for each sample: two sweeps, their taper, the two buffers, a sum, the factors. */
const SWEEP = 0, SECOND = 8, TAPER = 16, BUFFERS = [24, 40], SUM = 56, TABLE = 64;

/** Compiles the FFT of what `tapered` reads, with `from` at 8 bytes a sample. `result` is where its output lies. */
function compile(math: wasm.Arithmetic, n: number, tapered: wasm.Code) {
  let [source, target] = BUFFERS.map((place) => place * n);
  const passes = [across(8 * n, 8, VECTOR, store(to, source, tapered))];
  for (let stride = 1; stride < n; stride *= 4) {
    passes.push(4 * stride <= n ? radix4(math, n, stride, source, target, TABLE * n) : radix2(math, n, source, target));
    [source, target] = [target, source];
  }
  const functions = { fft: wasm.joined(passes), add: addMagnitudes(n, source, SUM * n) };
  const { fft, add, memory } = wasm.assemble(TABLE * n + n / 4 * FACTORS, functions);
  const buffer = memory.buffer as ArrayBuffer;
  fillFactors(new math.Values(buffer, TABLE * n), n);
  const [first, second] = [SWEEP, SECOND].map((place) => new Float32Array(buffer, place * n, 2 * n));
  return { fft, add, buffer, first, second, result: source };
}

function doubleSpectrum(n: number): SweepTransform["spectrum"] {
  const tapered = DOUBLES.multiply(wasm.widened(wasm.loadHalf(from, SWEEP * n)), wasm.loadDouble(from, TAPER * n));
  const { fft, buffer, first, result } = compile(DOUBLES, n, tapered);
  const taper = new Float64Array(buffer, TAPER * n, n), output = new Float64Array(buffer, result, 2 * n);
  let loaded: Float64Array | undefined;
  return (iq, weights) => {
    if (weights !== loaded) taper.set(loaded = weights);
    first.set(iq);
    fft();
    return output;
  };
}

function floatMagnitudes(n: number): SweepTransform["magnitudes"] {
  const samples = lanes(wasm.loadHalf(from, SWEEP * n), wasm.loadHalf(from, SECOND * n), 0, 2);
  const { fft, add, buffer, first, second } = compile(
    FLOATS,
    n,
    FLOATS.multiply(samples, wasm.loadFloat(from, TAPER * n)),
  );
  const taper = new Float32Array(buffer, TAPER * n, 2 * n), sum = new Float64Array(buffer, SUM * n, n);
  let loaded: Float64Array | undefined;
  return (sweeps, weights) => {
    if (weights !== loaded) (loaded = weights).forEach((weight, i) => taper[2 * i] = weight);
    sum.fill(0);
    for (let s = 0; s < sweeps.length; s += 2) {
      first.set(sweeps[s]);
      if (s + 1 < sweeps.length) second.set(sweeps[s + 1]);
      else second.fill(0);
      fft();
      add();
    }
    return sum;
  };
}

/** The transform for sweeps of `n` samples, a power of two from 4 up. Each half is compiled when it is first used. */
export function simdTransform(n: number): SweepTransform {
  let spectrum: SweepTransform["spectrum"] | undefined, magnitudes: SweepTransform["magnitudes"] | undefined;
  return {
    spectrum: (iq, weights) => (spectrum ??= doubleSpectrum(n))(iq, weights),
    magnitudes: (sweeps, weights) => (magnitudes ??= floatMagnitudes(n))(sweeps, weights),
  };
}
