// The loops that touch every raw sample, in AssemblyScript with SIMD. `deno task kernel:build` makes kernel_wasm.ts.
// Pointers are byte offsets. Arrays of floats may be read and written up to three places beyond their ends.

/** Little-endian 16-bit I and Q, to two arrays of floats. */
export function unpackPairs(from: usize, i: usize, q: usize, count: usize): void {
  const scale = f32x4.splat(1.0 / 32768);
  for (let at: usize = 0; at < 4 * count; at += 16) {
    const pairs = v128.load(from + at);
    v128.store(i + at, f32x4.mul(scale, f32x4.convert_i32x4_s(i32x4.shr_s(i32x4.shl(pairs, 16), 16))));
    v128.store(q + at, f32x4.mul(scale, f32x4.convert_i32x4_s(i32x4.shr_s(pairs, 16))));
  }
}

/** One channel to floats. The types are unsigned and signed bytes, 16-bit integers and floats, in that order. */
export function unpack(from: usize, stride: usize, type: i32, to: usize, count: usize): void {
  for (const end = to + 4 * count; to < end; to += 4, from += stride) {
    if (type == 0) store<f32>(to, f32(i32(load<u8>(from)) - 128) * f32(1.0 / 128));
    else if (type == 1) store<f32>(to, f32(load<i8>(from)) * f32(1.0 / 128));
    else if (type == 2) store<f32>(to, f32(load<i16>(from)) * f32(1.0 / 32768));
    else store<f32>(to, load<f32>(from));
  }
}

function cosine(turns: f64): f64 {
  return Math.cos(2 * Math.PI * (turns - Math.round(turns)));
}

function sine(turns: f64): f64 {
  return cosine(turns - 0.25);
}

function cosines(a: f64, b: f64, c: f64, d: f64): v128 {
  return f32x4(f32(cosine(a)), f32(cosine(b)), f32(cosine(c)), f32(cosine(d)));
}

function sines(a: f64, b: f64, c: f64, d: f64): v128 {
  return cosines(a - 0.25, b - 0.25, c - 0.25, d - 0.25);
}

/** The real and the imaginary part of (a + ib)(c + id). */
@inline function real(a: v128, b: v128, c: v128, d: v128): v128 {
  return f32x4.sub(f32x4.mul(a, c), f32x4.mul(b, d));
}

@inline function imaginary(a: v128, b: v128, c: v128, d: v128): v128 {
  return f32x4.add(f32x4.mul(a, d), f32x4.mul(b, c));
}

/** The oscillator is set afresh after this many samples, so that its rounding stays 100 dB down. */
const FRESH: usize = 512;

/** Subtracts an offset, and multiplies sample n by exp(2 pi i (turns + step n + curve n^2)). */
export function mix(i: usize, q: usize, count: usize, offsetI: f32, offsetQ: f32, turns: f64, step: f64, curve: f64): void {
  const dcI = f32x4.splat(offsetI), dcQ = f32x4.splat(offsetQ);
  // What the curve adds to each of four neighbours, to their advance by four places, and to that advance in turn.
  const bendRe = cosines(0, curve, 4 * curve, 9 * curve), bendIm = sines(0, curve, 4 * curve, 9 * curve);
  const gainRe = cosines(16 * curve, 24 * curve, 32 * curve, 40 * curve);
  const gainIm = sines(16 * curve, 24 * curve, 32 * curve, 40 * curve);
  const chirpRe = f32x4.splat(f32(cosine(32 * curve))), chirpIm = f32x4.splat(f32(sine(32 * curve)));
  for (let first: usize = 0; first < count; first += FRESH) {
    const n = f64(first), phase = turns + (step + curve * n) * n, rate = step + 2 * curve * n;
    const c = cosine(rate), s = sine(rate), c2 = c * c - s * s, s2 = 2 * c * s;
    const re0 = cosine(phase), im0 = sine(phase), re1 = re0 * c - im0 * s, im1 = re0 * s + im0 * c;
    const lineRe = f32x4(f32(re0), f32(re1), f32(re0 * c2 - im0 * s2), f32(re1 * c2 - im1 * s2));
    const lineIm = f32x4(f32(im0), f32(im1), f32(re0 * s2 + im0 * c2), f32(re1 * s2 + im1 * c2));
    const c4 = f32x4.splat(f32(c2 * c2 - s2 * s2)), s4 = f32x4.splat(f32(2 * c2 * s2));
    let re = real(lineRe, lineIm, bendRe, bendIm), im = imaginary(lineRe, lineIm, bendRe, bendIm);
    let advanceRe = real(c4, s4, gainRe, gainIm), advanceIm = imaginary(c4, s4, gainRe, gainIm);
    for (let at = 4 * first, end = 4 * min(count, first + FRESH); at < end; at += 16) {
      const x = f32x4.sub(v128.load(i + at), dcI), y = f32x4.sub(v128.load(q + at), dcQ);
      v128.store(i + at, real(x, y, re, im));
      v128.store(q + at, imaginary(x, y, re, im));
      const nextRe = real(re, im, advanceRe, advanceIm), nextAdvanceRe = real(advanceRe, advanceIm, chirpRe, chirpIm);
      im = imaginary(re, im, advanceRe, advanceIm);
      re = nextRe;
      advanceIm = imaginary(advanceRe, advanceIm, chirpRe, chirpIm);
      advanceRe = nextAdvanceRe;
    }
  }
}

@inline function total(lanes: v128): f32 {
  return f32x4.extract_lane(lanes, 0) + f32x4.extract_lane(lanes, 1) + f32x4.extract_lane(lanes, 2) +
    f32x4.extract_lane(lanes, 3);
}

/**
 * Output m is the sum of `length` taps times the samples from `start + m * step` on. The length is a multiple of 8.
 * There are 2^phaseBits sets of taps, for the fractions of a sample.
 */
export function filter(
  i: usize,
  q: usize,
  toI: usize,
  toQ: usize,
  count: usize,
  start: f64,
  step: f64,
  taps: usize,
  length: usize,
  phaseBits: i32,
): void {
  const phases = i64(1) << phaseBits;
  for (let m: usize = 0; m < count; m++) {
    const place = i64((start + f64(m) * step) * f64(phases) + 0.5), from = 4 * usize(place >> phaseBits);
    let tap = taps + 4 * length * usize(place & (phases - 1)), x = i + from, y = q + from;
    let sumI = f32x4.splat(0), sumQ = sumI, otherI = sumI, otherQ = sumI;
    for (const end = tap + 4 * length; tap < end; tap += 32, x += 32, y += 32) {
      const weights = v128.load(tap), others = v128.load(tap, 16);
      sumI = f32x4.add(sumI, f32x4.mul(weights, v128.load(x)));
      sumQ = f32x4.add(sumQ, f32x4.mul(weights, v128.load(y)));
      otherI = f32x4.add(otherI, f32x4.mul(others, v128.load(x, 16)));
      otherQ = f32x4.add(otherQ, f32x4.mul(others, v128.load(y, 16)));
    }
    store<f32>(toI + 4 * m, total(f32x4.add(sumI, otherI)));
    store<f32>(toQ + 4 * m, total(f32x4.add(sumQ, otherQ)));
  }
}

/** The sum over a block's lanes of a weight that is quadratic in time, from its three running sums. */
@inline function weighted(once: v128, twice: v128, thrice: v128, a: v128, b: v128, c: v128): v128 {
  return f32x4.add(f32x4.mul(once, a), f32x4.add(f32x4.mul(twice, b), f32x4.mul(thrice, c)));
}

/**
 * As `mix`, and then a quadratic B-spline over three blocks of `size` samples, a multiple of 4, gives one output for
 * each block. It reads `count + 2` blocks. Within one, the phase is taken as straight, and three running sums stand
 * for the taps, as in a CIC filter. If `q` is 0, `i` has 16-bit pairs as they are stored.
 */
export function mixDown(
  i: usize,
  q: usize,
  toI: usize,
  toQ: usize,
  count: i32,
  size: usize,
  offsetI: f32,
  offsetQ: f32,
  turns: f64,
  step: f64,
  curve: f64,
): void {
  const packed = !q, full: f32 = packed ? 32768 : 1, dcI = f32x4.splat(full * offsetI), dcQ = f32x4.splat(full * offsetQ);
  const n = f64(size), chord = step + curve * n, gain = f32(1 / n) / full;
  // The oscillator at a block's start, its advance by a block and by a sample, and how each advance grows.
  let zRe = cosine(turns), zIm = sine(turns), dRe = cosine(chord * n), dIm = sine(chord * n), wRe = cosine(chord), wIm = sine(chord);
  const ddRe = cosine(2 * curve * n * n), ddIm = sine(2 * curve * n * n), dwRe = cosine(2 * curve * n), dwIm = sine(2 * curve * n);
  // With v running from 1 to 0 across a block, these give the sums of v x and of v^2 x / 2.
  const unit = f32(1 / n), lane = f32x4.mul(f32x4(0.5, 1.5, 2.5, 3.5), f32x4.splat(unit)), four = f32x4.splat(4 * unit);
  const once = f32x4.mul(f32x4.mul(lane, lane), f32x4.splat(0.5)), thrice = f32x4.mul(four, four);
  const twice = f32x4.neg(f32x4.mul(four, f32x4.add(lane, f32x4.splat(2 * unit))));
  let beginI = f32x4.splat(0), beginQ = beginI, mostI = beginI, mostQ = beginI;
  for (let m = -2; m < count; m++) {
    const w2Re = wRe * wRe - wIm * wIm, w2Im = 2 * wRe * wIm, yRe = zRe * wRe - zIm * wIm, yIm = zRe * wIm + zIm * wRe;
    let re = f32x4(f32(zRe), f32(yRe), f32(zRe * w2Re - zIm * w2Im), f32(yRe * w2Re - yIm * w2Im));
    let im = f32x4(f32(zIm), f32(yIm), f32(zRe * w2Im + zIm * w2Re), f32(yRe * w2Im + yIm * w2Re));
    const advanceRe = f32x4.splat(f32(w2Re * w2Re - w2Im * w2Im)), advanceIm = f32x4.splat(f32(2 * w2Re * w2Im));
    let i1 = f32x4.splat(0), i2 = i1, i3 = i1, q1 = i1, q2 = i1, q3 = i1;
    for (const end = i + 4 * size; i < end; i += 16, q += 16) {
      let x = v128.load(i), y = x;
      if (packed) x = f32x4.convert_i32x4_s(i32x4.shr_s(i32x4.shl(x, 16), 16)), y = f32x4.convert_i32x4_s(i32x4.shr_s(y, 16));
      else y = v128.load(q);
      x = f32x4.sub(x, dcI), y = f32x4.sub(y, dcQ);
      i3 = f32x4.add(i3, i2 = f32x4.add(i2, i1 = f32x4.add(i1, real(x, y, re, im))));
      q3 = f32x4.add(q3, q2 = f32x4.add(q2, q1 = f32x4.add(q1, imaginary(x, y, re, im))));
      const nextRe = real(re, im, advanceRe, advanceIm);
      im = imaginary(re, im, advanceRe, advanceIm);
      re = nextRe;
    }
    // A block is the end of one output, the middle of the next and the beginning of a third.
    const half = f32x4.splat(0.5), endI = weighted(i1, i2, i3, once, twice, thrice), endQ = weighted(q1, q2, q3, once, twice, thrice);
    if (m >= 0) {
      store<f32>(toI + 4 * m, gain * total(f32x4.add(mostI, endI)));
      store<f32>(toQ + 4 * m, gain * total(f32x4.add(mostQ, endQ)));
    }
    const firstI = f32x4.add(endI, f32x4.sub(f32x4.mul(i1, f32x4.add(half, lane)), f32x4.mul(i2, four)));
    const firstQ = f32x4.add(endQ, f32x4.sub(f32x4.mul(q1, f32x4.add(half, lane)), f32x4.mul(q2, four)));
    mostI = f32x4.add(beginI, f32x4.sub(i1, f32x4.add(firstI, endI)));
    mostQ = f32x4.add(beginQ, f32x4.sub(q1, f32x4.add(firstQ, endQ)));
    beginI = firstI, beginQ = firstQ;
    const z = zRe * dRe - zIm * dIm, d = dRe * ddRe - dIm * ddIm, w = wRe * dwRe - wIm * dwIm;
    zIm = zRe * dIm + zIm * dRe, dIm = dRe * ddIm + dIm * ddRe, wIm = wRe * dwIm + wIm * dwRe;
    zRe = z, dRe = d, wRe = w;
  }
}
