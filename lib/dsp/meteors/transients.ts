// Finding what stands out in single sweeps. It works on a stretch of sweeps, and knows nothing of the others.

import { beatHzPerKm, velocityMS } from "../../radar/beat.ts";
import { binHz, type Radar } from "../../radar/radar.ts";
import { medianInPlace, square, sumAdvantage } from "../numerics/statistics.ts";
import { Beam } from "./beam.ts";
import { fitPing, type Ping, PING_BINS } from "./ping.ts";
import type { Sighting } from "./sighting.ts";
import { steadySightings } from "./steady.ts";
import { Waterfall } from "./waterfall.ts";

/** One sweep's spectrum, with 0 Hz in the middle and real and imaginary parts interleaved. */
export interface SweepSpectrum {
  readonly segment: number;
  /** As in a {@link Sighting}. */
  readonly sweepS: number;
  readonly bins: Float32Array;
}

/** The bins of one sweep that a transient has raised. */
export interface Mask {
  readonly sweep: number;
  readonly from: number;
  readonly to: number;
}

/** No trail drifts faster than this. */
export const FASTEST_TRAIL_M_S = 150;

/** The least SNR of a ping that is sought beside another: at any Doppler shift, and at a known frequency. */
const PARTNER = 10, FOLLOWER = 6;

/** A bin is fitted if it has this share of the SNR that is asked for. */
const PEAK_SHARE = 0.5;

/** A ping must account for this much of the energy around it. The speckle of an aurora does not. */
const EXPLAINED = 0.55;

/** A sweep's row in its waterfall. */
type Row = { readonly sweep: number; readonly fall: Beam; readonly s: number };

type Found = { readonly row: Row; readonly bin: number; readonly level: number; readonly ping: Ping };

/** The power that a ping's line may have in a bin, over the floor. */
function lineAt({ bin, level, ping }: Found, k: number): number {
  return level * ping.snr * Math.min(1, 0.6 / ping.halfWidth) / (1 + square((k - bin) / ping.halfWidth));
}

const patch = new Float64Array(2 * PING_BINS), far = new Float64Array(2 * PING_BINS);

class Search {
  readonly found: Found[] = [];
  readonly sightings: Sighting[] = [];
  readonly rows: Row[];

  constructor(readonly radar: Radar, readonly sweeps: readonly SweepSpectrum[], readonly falls: readonly Beam[]) {
    const counts: number[] = falls.map(() => 0);
    this.rows = sweeps.map(({ segment }, sweep) => ({ sweep, fall: falls[segment], s: counts[segment]++ }));
  }

  /** The usual level of a bin, and the lines of the pings that this sweep is known to hold. */
  #level(row: Row, k: number): number {
    return this.found.reduce((sum, other) => other.row === row ? sum + lineAt(other, k) : sum, row.fall.level(k));
  }

  /** How far a click or a burst of noise has raised the whole sweep around a bin. */
  #burst(row: Row, k: number, snr: number): number {
    const power = row.fall.power[row.s];
    for (let j = 0; j < far.length; j++) {
      const away = (j % 2 ? 1 : -1) * (8 + (j >> 1));
      far[j] = (power[k + away] ?? 1) / (1 + snr / square(away));
    }
    const level = medianInPlace(far) / Math.LN2;
    return level > 1.5 ? level : 1;
  }

  /** The ping around a bin, if it has at least this SNR. */
  fit(row: Row, k: number, least: number): Found | undefined {
    const power = row.fall.power[row.s][k];
    if (power < PEAK_SHARE * least * this.#level(row, k)) return undefined;
    if (row.fall.whistles(row.s, k)) return undefined;
    const own = this.#level(row, k), level = Math.max(own, this.#burst(row, k, power));
    const bins = row.fall.steered(row.s, k, PING_BINS / 2);
    for (let j = 0; j < PING_BINS; j++) {
      const at = k + j - PING_BINS / 2, weight = Math.min(1, 1.5 * own / this.#level(row, at)) / Math.sqrt(level);
      patch[2 * j] = weight * (bins[2 * at] ?? 0), patch[2 * j + 1] = weight * (bins[2 * at + 1] ?? 0);
    }
    // A beam that is steered at noise finds some.
    const fitted = fitPing(patch),
      ping = { ...fitted, snr: fitted.snr - sumAdvantage(fitted.snr, row.fall.falls.length) };
    return ping.snr >= least && ping.explained >= EXPLAINED ? { row, bin: k + ping.offset, level, ping } : undefined;
  }

  /** The ping at the highest of some bins. */
  seek(row: Row, from: number, to: number, least: number): Found | undefined {
    let best = 0, most = PEAK_SHARE * least;
    for (let k = Math.max(row.fall.from, Math.ceil(from)); k < Math.min(row.fall.to, to); k++) {
      const power = row.fall.power[row.s][k];
      if (power > most && power / this.#level(row, k) > most) best = k, most = power / this.#level(row, k);
    }
    return best ? this.fit(row, best, least) : undefined;
  }

  /** Keeps a ping, and what follows it at the same frequency. */
  keep(found: Found, kind: Sighting["kind"]): void {
    const { row, bin, level, ping } = found, { segment, sweepS } = this.sweeps[row.sweep], hz = binHz(this.radar);
    const scale = Math.sqrt(level), envelope = ping.envelope.map((value) => scale * value);
    const place = { hz: (bin - (this.radar.samplesPerSweep >> 1)) * hz, hzErr: ping.offsetErr * hz };
    const power = Array.from({ length: PING_BINS + 1 }, (_, j) => {
      const k = Math.round(bin) + j - PING_BINS / 2;
      return Number((row.fall.power[row.s][k] / row.fall.level(k) || 0).toPrecision(3));
    });
    this.found.push(found);
    this.sightings.push({
      kind,
      segment,
      sweepS,
      ...place,
      snr: ping.snr,
      envelope,
      noise: scale * Math.sqrt(PING_BINS / 4),
      power,
      halfWidth: ping.halfWidth,
      ...this.radar.antennas && { bearing: row.fall.bearing(row.s, bin, ping.halfWidth) },
    });
    const next = this.rows.find(({ fall, s }) => fall === row.fall && s === row.s + 1);
    const follower = next && this.seek(next, bin - 1.5, bin + 1.5, FOLLOWER);
    if (follower) this.keep(follower, "faint");
  }

  /** Seeks a ping's other line in the sweeps before and after it, wherever a wind could put it. */
  partners({ row, bin }: Found): void {
    const { radar } = this, zero = radar.samplesPerSweep >> 1;
    const slope = ({ fall }: Row) => beatHzPerKm(radar.waveform.segments[fall.segment]);
    const wind = FASTEST_TRAIL_M_S / velocityMS(radar.waveform, binHz(radar));
    for (const other of [this.rows[row.sweep + 1], this.rows[row.sweep - 1]]) {
      if (!other || (other.fall !== row.fall && !slope(row))) continue;
      const ratio = other.fall === row.fall ? 1 : slope(other) / slope(row);
      const middle = zero + ratio * (bin - zero), reach = 2 + wind * Math.abs(1 - ratio);
      const partner = this.seek(other, middle - reach, middle + reach, ratio === 1 ? FOLLOWER : PARTNER);
      if (partner) this.keep(partner, "faint");
    }
  }

  /** The bins that stand over the floor and their neighbours, strongest first. */
  peaks(least: number): { row: Row; k: number; power: number }[] {
    const peaks = [];
    for (const row of this.rows) {
      const power = row.fall.power[row.s];
      for (let k = row.fall.from, to = row.fall.to; k < to; k++) {
        if (power[k] < least || power[k] < power[k - 1] || power[k] < power[k + 1]) continue;
        if (power[k] > 0.7 * least * row.fall.median(k)) peaks.push({ row, k, power: power[k] });
      }
    }
    return peaks.sort((a, b) => b.power - a.power);
  }
}

/** The middle of a narrow aurora stands this far over the bins beside it. */
const FLARE_MARGIN = 2.3, ONSET_SKIRT = 0.5;
const BESIDE = [-6, -5, -4, -3, -2, 2, 3, 4, 5, 6];

/** An aurora that flares has raised the bins beside a ping, in its own sweep and the two around. This is their level. */
function flareBeside(found: Found): number {
  const { row: { fall, s }, bin } = found, k = Math.round(bin);
  const means = [-1, 0, 1].filter((step) => fall.power[s + step]).map((step) =>
    BESIDE.reduce((sum, j) => {
      // The trail itself may begin or end in the sweep before or after.
      const own = step
        ? Math.max(...fall.power[s + step].subarray(k - 1, k + 2)) * ONSET_SKIRT / (j * j)
        : lineAt(found, k + j);
      return sum + Math.max(0, (fall.power[s + step][k + j] ?? 1) - own) / BESIDE.length;
    }, 0)
  );
  return Math.max(0.7 * Math.max(...means), means.reduce((sum, mean) => sum + mean) / means.length);
}

/** A line is masked down to this share of the level under it, but no farther than this many half-widths. */
const MASKED_TO = 0.3, WIDEST_MASK = 80;

function maskOf(found: Found, size: number): Mask {
  const { row, bin, ping } = found;
  const reach = 1.5 + ping.halfWidth * Math.min(WIDEST_MASK, Math.sqrt(lineAt(found, bin) / found.level / MASKED_TO));
  return { sweep: row.sweep, from: Math.max(1, Math.ceil(bin - reach)), to: Math.min(size, Math.ceil(bin + reach)) };
}

/** The narrow lines in each antenna's sweeps, and the bins that the brief ones have raised. `threshold` is a ping's least SNR. */
export function findTransients(
  radar: Radar,
  antennas: readonly (readonly SweepSpectrum[])[],
  threshold: number,
): { sightings: Sighting[]; masks: Mask[] } {
  const [sweeps] = antennas;
  const own = radar.waveform.segments.map((_, segment) => sweeps.filter((sweep) => sweep.segment === segment));
  if (own.some(({ length }) => !length)) return { sightings: [], masks: [] };
  const falls = own.map((_, segment) => {
    const binsOf = (all: readonly SweepSpectrum[]) =>
      all.filter((sweep) => sweep.segment === segment).map(({ bins }) => bins);
    return new Beam(antennas.map((all, m) => new Waterfall(radar, segment, binsOf(all), m)));
  });
  const search = new Search(radar, sweeps, falls), pings: Found[] = [];
  for (const { row, k } of search.peaks(PEAK_SHARE * threshold)) {
    const found = search.fit(row, k, threshold);
    if (!found || found.ping.snr * found.level < FLARE_MARGIN * threshold * (flareBeside(found) - 1)) continue;
    search.keep(found, "ping");
    pings.push(found);
  }
  for (const found of pings) search.partners(found);

  const masks = search.found.map((found) => maskOf(found, radar.samplesPerSweep));
  for (const { sweep, from, to } of masks) search.rows[sweep].fall.mean[search.rows[sweep].s].fill(NaN, from, to);
  const steady = falls.flatMap((fall, segment) =>
    steadySightings(radar, fall, own[segment].map(({ sweepS }) => sweepS))
  );
  return { sightings: [...search.sightings, ...steady], masks };
}
