import { medianInPlace } from "../numerics/statistics.ts";
import { centredSpectrum } from "../spectra/sweep_spectrum.ts";

/** A carrier stands this far over the bins around it, and is out of place beyond this. */
const STRONG = 30, NEAR_HZ = 20;

/**
 * The frequencies of the strongest steady lines that are far from `expectedHz`, if nothing like them is there. `blocks` are
 * stretches of interleaved I and Q of one length, from all through a recording.
 */
export function strayCarrierHz(
  blocks: readonly Float32Array[],
  rateHz: number,
  expectedHz: number,
  real: boolean,
): number[] {
  const spectra = blocks.map((iq) => centredSpectrum(new Float32Array(iq.length), iq, 1)), n = blocks[0].length >> 1;
  const zero = n >> 1, hzOf = (k: number) => (k - zero) * rateHz / n;
  const over = (x: Float32Array, k: number) => (x[2 * k] ?? 0) ** 2 + (x[2 * k + 1] ?? 0) ** 2;
  const steady = new Float32Array(n).map((_, k) =>
    medianInPlace(Float32Array.from(spectra, (x) => Math.max(over(x, k - 1), over(x, k), over(x, k + 1))))
  );
  const isHum = (k: number) =>
    real
      ? [50, 60].some((mains) =>
        hzOf(k) < 500 && Math.abs(hzOf(k) - mains * Math.round(hzOf(k) / mains)) < 1 + 2 * rateHz / n
      )
      : steady[2 * zero - k] > steady[k] / 4;
  const lines: { hz: number; snr: number }[] = [];
  let there = 0;
  for (let k = real ? zero : 1; k < n - 1; k++) {
    if (steady[k] < steady[k - 1] || steady[k] < steady[k + 1] || !(steady[k] > 4 * (steady[k + 6] ?? 0))) continue;
    const snr = steady[k] / medianInPlace(steady.slice(Math.max(0, k - 24), k + 25));
    if (Math.abs(hzOf(k) - expectedHz) < NEAR_HZ + rateHz / n) there = Math.max(there, real && !expectedHz ? 0 : snr);
    else if (snr > STRONG && !isHum(k) && steady[k] > steady[k - 1]) lines.push({ hz: hzOf(k + 1), snr });
  }
  const stray = lines.sort((a, b) => b.snr - a.snr)[0]?.snr;
  // At 0 Hz there may be only a receiver's own offset.
  return there < STRONG / 3 || (!expectedHz && stray > there) || stray > 100 * there
    ? lines.slice(0, 3).map(({ hz }) => hz)
    : [];
}
