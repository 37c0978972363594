// Arrays that are used again from window to window. Left to the collector, they pile up by some 60 MB on each thread.

const buffers = new Map<string, Float64Array[]>();

/** A working array of at least this length. It belongs to whoever last asked for this purpose and index. */
export function scratch(purpose: string, index: number, length: number): Float64Array {
  let arrays = buffers.get(purpose);
  if (!arrays) buffers.set(purpose, arrays = []);
  while (arrays.length <= index) arrays.push(new Float64Array(length));
  return arrays[index].length < length ? arrays[index] = new Float64Array(length) : arrays[index];
}

const lent: Float64Array[] = [];

/** How many of those are in use, or nothing outside {@link withPooledArrays}. */
let used: number | undefined;

/** An array of zeros. Within {@link withPooledArrays}, it is good only until that returns. */
export function zeros(length: number): Float64Array {
  if (used === undefined) return new Float64Array(length);
  if (lent[used]?.length !== length) lent[used] = new Float64Array(length);
  return lent[used++].fill(0);
}

/** Runs `act`, whose result must not hold an array from {@link zeros}. */
export function withPooledArrays<T>(act: () => T): T {
  const before = used;
  used ??= 0;
  try {
    return act();
  } finally {
    used = before;
  }
}

/** I and Q in one array. */
export function interleaved(i: Float32Array, q?: Float32Array): Float32Array {
  const iq = new Float32Array(2 * i.length);
  for (let n = 0; n < i.length; n++) iq[2 * n] = i[n], iq[2 * n + 1] = q ? q[n] : 0;
  return iq;
}

/** Consecutive stretches of a signal as one. */
export function joined(parts: readonly Float32Array[]): Float32Array {
  const whole = new Float32Array(parts.reduce((sum, part) => sum + part.length, 0));
  parts.reduce((at, part) => (whole.set(part, at), at + part.length), 0);
  return whole;
}

/** Each antenna's I and Q in one array, from all their channels in order. */
export function byAntenna(channels: readonly Float32Array[], signal: "iq" | "real"): Float32Array[] {
  if (signal === "real") return channels.map((beat) => interleaved(beat));
  return Array.from({ length: channels.length / 2 }, (_, m) => interleaved(channels[2 * m], channels[2 * m + 1]));
}
