/** A Tukey window at `x` from 0 to 1: flat, with cosine ends that take up `share` of its length. */
export function tukey(x: number, share: number): number {
  const edge = Math.min(x, 1 - x);
  return 2 * edge >= share ? 1 : Math.sin(Math.PI * edge / share) ** 2;
}

const made = new Map<string, Float64Array>();

/** `n` Tukey weights, scaled so that the FFT keeps the power of noise at 1/n of its variance. Do not change them. */
export function taperWeights(n: number, share: number): Float64Array {
  let weights = made.get(`${n} ${share}`);
  if (!weights) {
    const raw = Float64Array.from({ length: n }, (_, i) => tukey((i + 0.5) / n, share));
    const scale = Math.sqrt(n * raw.reduce((sum, w) => sum + w * w, 0));
    made.set(`${n} ${share}`, weights = raw.map((w) => w / scale));
  }
  return weights;
}

/** How many bins of a tapered spectrum hold one bin's worth of independent noise: N sum(w^4) / sum(w^2)^2. */
export function binsPerFreedom(share: number): number {
  return (1 - share * 93 / 128) / (1 - share * 5 / 8) ** 2;
}

/** The offset of a tone from the middle one of three powers. It is exact under a Hann window. */
export function hannOffset(before: number, at: number, after: number): number {
  const [a, b, c] = [before, at, after].map(Math.sqrt);
  return 2 * (c - a) / (a + 2 * b + c);
}
