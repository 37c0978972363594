import type { Spectra } from "../frames.ts";

const BLOCK = 8;

/** The greatest ratio of power in one spectrum to that in another, over blocks of bins from `first` to `end`. */
function greatestRatio(over: Float32Array, under: Float32Array, first: number, end: number): number {
  let greatest = 0;
  for (let from = first; from + BLOCK <= end; from += BLOCK) {
    let a = 0, b = 0;
    for (let i = from; i < from + BLOCK; i++) a += over[i], b += under[i];
    if (a > greatest * b) greatest = a / b;
  }
  return greatest;
}

/**
 * On which side of 0 Hz a window's echoes lie: 1 where they should, -1 where swapping I and Q puts them, and 0 if
 * there is no telling. An echo is a band that one sweep direction has and the other lacks.
 */
export function orientation({ radar, values, measure }: Spectra): number {
  const [up, down] = [1, -1].map((sign) =>
    values[radar.waveform.segments.findIndex((segment) => Math.sign(segment.slopeHzPerS) === sign)]
  );
  if (!up || !down || radar.signal === "real" || measure === "doppler") return 0;
  const n = up.length, zero = n >> 1;
  const right = Math.min(greatestRatio(up, down, 0, zero), greatestRatio(down, up, zero, n));
  const wrong = Math.min(greatestRatio(down, up, 0, zero), greatestRatio(up, down, zero, n));
  const clear = measure === "power" ? 2 : Math.SQRT2;
  return right > clear * wrong ? 1 : wrong > clear * right ? -1 : 0;
}
