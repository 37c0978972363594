/** The modified Bessel function of order zero. */
function bessel(x: number): number {
  let sum = 1;
  for (let k = 1, term = 1; term > 1e-12 * sum; k++) sum += term *= (x / 2 / k) ** 2;
  return sum;
}

/** A low-pass filter, which can be centred between samples. */
export interface Lowpass {
  /** It has twice this many taps. */
  readonly reach: number;
  /** Tap `j` goes with the sample `j + 1 - reach` places from the one that the centre follows by `fraction`. */
  taps(fraction: number): Float32Array;
}

/** A windowed sinc (Kaiser 1974) that is flat up to `pass` and `stopDb` down from `stop`, in cycles a sample. */
export function lowpass(pass: number, stop: number, stopDb = 75): Lowpass {
  const reach = Math.ceil((stopDb - 8) / (2.285 * 2 * Math.PI * (stop - pass)) / 2) + 1, beta = 0.1102 * (stopDb - 8.7);
  return {
    reach,
    taps(fraction) {
      const taps = Float64Array.from({ length: 2 * reach }, (_, j) => {
        const x = j + 1 - reach - fraction, angle = Math.PI * (pass + stop) * x;
        return (angle ? Math.sin(angle) / angle : 1) * bessel(beta * Math.sqrt(Math.max(0, 1 - (x / reach) ** 2)));
      });
      const gain = taps.reduce((sum, tap) => sum + tap);
      return Float32Array.from(taps, (tap) => tap / gain);
    },
  };
}
