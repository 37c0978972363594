// The narrow lines of solid targets in one window. Frequencies are in signed bins from 0 Hz.

import { beatHzPerKm } from "../../radar/beat.ts";
import type { Radar } from "../../radar/radar.ts";
import { LineShape } from "../fit/model/shape.ts";
import type { Spectra, WindowTime } from "../frames.ts";
import { gammaQuantile, square } from "../numerics/statistics.ts";
import { hannOffset } from "../numerics/taper.ts";

/** One peak of one segment's spectrum. */
export interface TargetLine {
  readonly bin: number;
  /** Its height, and that over the floor. */
  readonly power: number;
  readonly snr: number;
  /** What it counts for, in nats. Real clutter has heavy tails, so this grows only with the logarithm of the SNR. */
  readonly score: number;
}

/** What one window says on its own. It is plain data. */
export interface WindowLines extends WindowTime, Pick<Spectra, "radar" | "looks" | "clutterRemoved"> {
  /** For each segment, strongest first. */
  readonly lines: readonly (readonly TargetLine[])[];
}

/** Beyond this many nats a line is sure, and more strength is little reason to pair it with any other. */
const SURE = 4;
const MOST_LINES = 32;
/** The transmitter's leak lies within this many bins of 0 Hz. */
const LEAK_BINS = 2;
/** The floor is this quantile of the bins around, so that it holds where targets fill most of them. */
const QUANTILE = { share: 0.35, sigmas: -0.39 };

/** The level between the lines of a segment's spectrum. With I and Q, the side without echoes shows it too. */
export function floorOf({ radar, values, looks, independentAntennas = 1 }: Spectra, segment: number): Float32Array {
  const power = values[segment],
    zero = power.length >> 1,
    bias = gammaQuantile(looks[segment] * independentAntennas, QUANTILE.sigmas);
  const least = 1e-10 * power.reduce((a, b) => Math.max(a, b)) + 1e-30;
  function at(k: number): number {
    const reach = Math.max(8, Math.min(40, Math.abs(k - zero) >> 1)),
      side = k < zero ? [0, zero] : [zero + 1, power.length];
    const near = power.slice(Math.max(side[0], k - reach), Math.min(side[1], k + reach + 1)).sort();
    return Math.max(least, near[Math.floor(QUANTILE.share * near.length)] / bias);
  }
  const own = new Float32Array(power.length);
  for (let k = 0, step = 1; k < own.length; k += step) {
    own.fill(at(k), k, k + (step = 1 + Math.min(7, Math.abs(k - zero) >> 5)));
  }
  // A floor that is far above its mirror is clutter, and a target must stand out of some of that.
  return radar.signal === "real" ? own : own.map((level, k) => Math.min(level, 2 * (own[2 * zero - k] ?? level)));
}

/** The side of 0 Hz on which a segment's echoes lie. For a steady segment it is both. */
function sideOf(radar: Radar, segment: number): number {
  return Math.sign(beatHzPerKm(radar.waveform.segments[segment]));
}

/** A line this far above the floor bends the amplifier, whose harmonics are at most this share of it. */
const DISTORTING = { snr: 1e4, share: 0.005 };

function isHarmonic(line: TargetLine, of: TargetLine): boolean {
  const order = Math.round(line.bin / of.bin);
  return of.snr > DISTORTING.snr && line.power < DISTORTING.share * of.power && order > 1 && order < 8 &&
    Math.abs(line.bin - order * of.bin) < 0.8;
}

/** A line with a stronger one close by on one side is placed by the two bins on its other side. */
function clearOf(all: readonly TargetLine[], line: TargetLine, power: Float32Array): TargetLine {
  const sides = all.filter(({ bin, power }) => power > 2 * line.power && Math.abs(bin - line.bin) < 3.5).map((
    { bin },
  ) => Math.sign(bin - line.bin));
  if (sides.length !== 1) return line;
  const [side] = sides, zero = power.length >> 1, near = Math.round(line.bin - 0.2 * side);
  const ratio = Math.sqrt(power[zero + near - side] / power[zero + near]), away = (2 * ratio - 1) / (ratio + 1);
  return Math.abs(away) < 1 ? { ...line, bin: near - side * away } : line;
}

function linesIn(spectra: Spectra, segment: number): TargetLine[] {
  const { radar, values, taper } = spectra, power = values[segment], zero = power.length >> 1;
  const floor = floorOf(spectra, segment),
    looks = spectra.looks[segment],
    shape = LineShape.of(taper),
    side = sideOf(radar, segment);
  const usual = Math.max(1.3, gammaQuantile(looks, 1.5)), weight = Math.sqrt(Math.min(looks, 27) / 3);
  function peaksOf(levels: Float32Array): TargetLine[] {
    const found: TargetLine[] = [];
    for (let k = 1; k < levels.length - 1; k++) {
      if ((k - zero) * side < 0 || Math.abs(k - zero) < LEAK_BINS) continue;
      if (!(levels[k] > 1.3 * usual * floor[k] && levels[k] >= levels[k - 1] && levels[k] > levels[k + 1])) continue;
      // Hum, and the image of a line on the other side, stand as high at minus the frequency.
      if (radar.signal === "iq" && power[2 * zero - k] > 0.7 * power[k]) continue;
      const offset = hannOffset(levels[k - 1], levels[k], levels[k + 1]);
      const height = levels[k] * shape.tone(0) / shape.tone(Math.min(0.5, Math.abs(offset))), snr = height / floor[k];
      found.push({
        bin: k - zero + offset,
        power: height,
        snr,
        score: Math.min(SURE + Math.log(snr) / 10, weight * Math.log(snr / usual)),
      });
    }
    return found;
  }
  // A line on the flank of a stronger one is no peak until that is taken away. Their phases are not known, so the
  // whole of its amplitude is.
  const plain = peaksOf(power), rest = power.map(Math.sqrt);
  for (const { bin, power: height } of plain) {
    for (let k = Math.ceil(zero + bin - 3); k < zero + bin + 3; k++) {
      rest[k] = Math.max(0, rest[k] - Math.sqrt(height * shape.tone(k - zero - bin) / shape.tone(0)));
    }
  }
  const hidden = peaksOf(rest.map(square)).filter((line) =>
    plain.every(({ bin, power }) => Math.abs(bin - line.bin) > (line.power > 0.02 * power ? 2 : 4))
  );
  const peaks = [...plain, ...hidden].map((line, _, all) => clearOf(all, line, power));
  const leaks = (from: TargetLine, to: TargetLine) =>
    from.power * Math.max(...[-0.5, 0, 0.5].map((off) => shape.tone(Math.max(2, Math.abs(from.bin - to.bin) + off)))) /
    shape.tone(0);
  const spurious = (line: TargetLine) =>
    peaks.some((other) => (other.power > line.power && 3 * leaks(other, line) > line.power) || isHarmonic(line, other));
  return peaks.filter((line) => !spurious(line))
    .sort((a, b) => b.snr - a.snr).slice(0, MOST_LINES);
}

/** The lines of each of a window's power spectra. */
export function findLines(spectra: Spectra): WindowLines {
  const { timeS, durationS, radar, looks, clutterRemoved } = spectra;
  return {
    timeS,
    durationS,
    radar,
    looks,
    clutterRemoved,
    lines: looks.map((_, segment) => linesIn(spectra, segment)),
  };
}
