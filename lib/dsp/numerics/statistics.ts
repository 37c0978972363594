/** For hot loops: until V8 has fully optimised one, `x ** 2` calls the C library. */
export const square = (x: number): number => x * x;

/** The median of values that may be reordered. NaN if there are none. */
export function medianInPlace(values: Float32Array | Float64Array): number {
  const middle = values.length >> 1;
  // Hoare's selection.
  for (let low = 0, high = values.length - 1; low < high;) {
    const pivot = values[middle];
    let i = low, j = high;
    while (i <= j) {
      while (values[i] < pivot) i++;
      while (values[j] > pivot) j--;
      if (i > j) break;
      const held = values[i];
      values[i++] = values[j];
      values[j--] = held;
    }
    if (j < middle) low = i;
    if (middle < i) high = j;
  }
  return values.length ? values[middle] : NaN;
}

/** The median of the `2 * reach + 1` values around each one, or of as many as there are. */
export function runningMedian(values: Float32Array, reach: number): Float32Array {
  const last = values.length - 1;
  const step = Math.max(1, reach >> 2);
  const at = (i: number) => medianInPlace(values.slice(Math.max(0, i - reach), i + reach + 1));
  const out = new Float32Array(values.length);
  // It changes slowly, so it is taken at intervals and joined by straight lines.
  out[0] = at(0);
  for (let from = 0; from < last; from += step) {
    const to = Math.min(last, from + step), end = at(to);
    for (let i = from + 1; i <= to; i++) out[i] = out[from] + (end - out[from]) * (i - from) / (to - from);
  }
  return out;
}

/** The value that the mean of `n` unit exponentials stays under, `z` standard deviations up (Wilson and Hilferty). */
export function gammaQuantile(n: number, z: number): number {
  const root = Math.max(0, 1 - 1 / (9 * n) + z / (3 * Math.sqrt(n)));
  return root * root * root;
}

/** By how many nats the sum of `n` noise powers exceeds `sum` more often than one of them does. */
export function sumAdvantage(sum: number, n: number): number {
  let total = 0;
  for (let k = 0, term = 1; k < n; term *= sum / ++k) total += term * Math.min(1, n - k);
  return Math.log(total);
}

/** The level that the mean of `n` noise powers exceeds with a probability of exp(-nats). */
export function meanExceeded(nats: number, n = 1): number {
  let sum = nats;
  for (let round = 0; round < 8; round++) sum = nats + sumAdvantage(sum, n);
  return sum / n;
}
