// Joining sightings from sweep to sweep into the histories of single targets.

import { beatHzPerKm, velocityMS } from "../../radar/beat.ts";
import { binHz, type Radar } from "../../radar/radar.ts";
import { cycleS } from "../../radar/waveform.ts";
import { square } from "../numerics/statistics.ts";
import type { Sighting } from "./sighting.ts";

/** A sighting at its Unix time, with the beat slope of its segment. */
export interface Seen extends Sighting {
  readonly timeS: number;
  readonly hzPerKm: number;
}

/** Where some sightings put a target. With one slope, it is taken to be at rest and its Doppler shift is absent. */
export interface Place {
  readonly rangeKm: number;
  readonly rangeErrKm: number;
  readonly dopplerHz?: number;
  readonly dopplerErrHz?: number;
}

/** One target's sightings, in order of time. */
export interface Chain extends Place {
  readonly seen: readonly Seen[];
  /** Whether its lines could nearly as well be paired in another way. */
  readonly ambiguous: boolean;
}

/** The standard deviation of the wind along the line of sight, and the speed of the fastest aircraft. */
const WIND_M_S = 45, FASTEST_M_S = 350;

/** A line is a target's if it lies within this many bins, beyond its errors. The glints of a long trail spread. */
const GATE_BINS = { ping: 1, faint: 1, steady: 2.5 };

/** A trail that has lasted this long may fade for as long again. */
const FADE_S = 1.3;

/** Another pairing is a rival if it comes within this many nats. */
const RIVAL = 2;

/** Noise can give a partner with less than this SNR, and is the likelier cause of one that makes a strong wind. */
const CLEAR_SNR = 20;

/** The head of a trail that is still forming has a Doppler shift of about this speed. */
const HEAD_M_S = 90;

/** The sightings, with an honest error for a first one that comes late or is far weaker than the next, and so saw the head. */
function allowingForHead(radar: Radar, seen: readonly Seen[]): readonly Seen[] {
  const [first, second] = seen.toSorted((a, b) => a.timeS - b.timeS), parts = first.envelope.length;
  if (!second || first.kind === "steady") return seen;
  const energy = (from: number) =>
    first.envelope.slice(from).reduce((sum, value) => sum + value * value - square(first.noise), 0);
  const late = energy(parts * 13 / 16) > 0.5 * energy(0);
  const share = first.snr < (late ? 0.7 : 0.15) * second.snr ? 1 : late ? 0.3 : 0;
  const hzErr = Math.hypot(first.hzErr, share * HEAD_M_S / velocityMS(radar.waveform, 1));
  return seen.map((sighting) => sighting === first ? { ...first, hzErr } : sighting);
}

/** Weighted least squares for `hz = hzPerKm * range + doppler`. The errors grow if the lines scatter more than they should. */
function placeOf(radar: Radar, seen: readonly Seen[]): Place {
  let w = 0, x = 0, y = 0, xx = 0, xy = 0, yy = 0;
  for (const { hz, hzErr, hzPerKm: k } of allowingForHead(radar, seen)) {
    const weight = 1 / square(hzErr);
    w += weight, x += weight * k, y += weight * hz, xx += weight * k * k, xy += weight * k * hz, yy += weight * hz * hz;
  }
  const k = seen[0].hzPerKm, determinant = w * xx - x * x;
  if (seen.every(({ hzPerKm }) => hzPerKm === k)) {
    const error = Math.sqrt(Math.max(1, (yy - y * y / w) / Math.max(1, seen.length - 1)) / w);
    if (!k) return { rangeKm: NaN, rangeErrKm: NaN, dopplerHz: y / w, dopplerErrHz: error };
    return {
      rangeKm: y / w / k,
      rangeErrKm: Math.hypot(error, WIND_M_S / velocityMS(radar.waveform, 1)) / Math.abs(k),
    };
  }
  const rangeKm = (w * xy - x * y) / determinant, dopplerHz = (y - x * rangeKm) / w;
  const scatter = Math.max(1, (yy - rangeKm * xy - dopplerHz * y) / Math.max(1, seen.length - 2)) / determinant;
  return { rangeKm, rangeErrKm: Math.sqrt(scatter * w), dopplerHz, dopplerErrHz: Math.sqrt(scatter * xx) };
}

/** A place is judged by this many of the latest sightings, so that it follows an aircraft. */
const RECENT = 12;

class Joiner {
  readonly taken = new Set<Seen>();
  readonly #gapS: number;

  constructor(readonly radar: Radar, readonly all: readonly Seen[]) {
    const { waveform } = radar, sweepS = cycleS(waveform) / waveform.segments.length;
    this.#gapS = 2.5 * sweepS;
  }

  /** The free sightings from `index` on, in one direction of time, for as long as `within` holds. */
  *around(index: number, step: number, within: (seen: Seen) => boolean): Generator<Seen> {
    for (let i = index; this.all[i] && within(this.all[i]); i += step) {
      if (!this.taken.has(this.all[i])) yield this.all[i];
    }
  }

  /** The sightings that continue some first ones, forward and backward. */
  grow(index: number, first: readonly Seen[]): Seen[] {
    const members = [...first], hz = binHz(this.radar);
    for (const step of [1, -1]) {
      const recent = [...first];
      let place = placeOf(this.radar, recent), lastS = this.all[index].timeS;
      const gapS = () => members.length > 4 || recent.at(-1)!.kind === "steady" ? FADE_S : this.#gapS;
      for (const seen of this.around(index, step, ({ timeS }) => step * (timeS - lastS) < gapS())) {
        if (recent.includes(seen) || (step < 0 && members.includes(seen))) continue;
        if ((place.dopplerHz === undefined || Number.isNaN(place.rangeKm)) && seen.hzPerKm !== first[0].hzPerKm) {
          continue;
        }
        const expected = (seen.hzPerKm && seen.hzPerKm * place.rangeKm) + (place.dopplerHz ?? 0);
        const known = place.dopplerErrHz ?? first[0].hzErr, long = members.length > 4 ? "steady" : seen.kind;
        if (Math.abs(seen.hz - expected) > GATE_BINS[long] * hz + 3 * Math.hypot(seen.hzErr, 1.5 * known)) continue;
        members.push(seen), lastS = seen.timeS;
        if (recent.push(seen) > RECENT) recent.shift();
        const next = placeOf(this.radar, recent);
        if (next.dopplerHz !== undefined && Number.isNaN(next.rangeKm) === Number.isNaN(place.rangeKm)) place = next;
      }
    }
    return members;
  }

  /** The chain of the strongest free sighting, with the partner that accounts for the most at the lowest speed. */
  chain(index: number): Chain {
    const { radar } = this,
      seed = this.all[index],
      near = (seen: Seen) => Math.abs(seen.timeS - seed.timeS) < this.#gapS;
    const within = (seen: Seen) => Math.abs(seen.timeS - seed.timeS) < 2 * this.#gapS;
    const nearby = [...this.around(index, 1, within), ...this.around(index, -1, within)];
    const trials = nearby.filter(near)
      .filter(({ hzPerKm }) => hzPerKm !== seed.hzPerKm)
      .map((partner) => ({ partner, place: placeOf(radar, [seed, partner]) }))
      .map((trial) => ({ ...trial, speed: Math.abs(velocityMS(radar.waveform, trial.place.dopplerHz!)) }))
      .filter(({ place, speed }) => speed < FASTEST_M_S && place.rangeKm > 0)
      .map(({ partner, place, speed }) => {
        const seen = this.grow(index, [seed, partner]), others = seen.filter(({ hzPerKm }) => hzPerKm !== seed.hzPerKm);
        const spreadMS = Math.hypot(WIND_M_S, velocityMS(radar.waveform, place.dopplerErrHz!));
        const support = others.reduce((sum, { snr }) => sum + Math.min(snr - 7, 4 + Math.log(snr)), 0);
        // Only a target that stays can be an aircraft.
        const prior = Math.min(square(speed / spreadMS) / 2, others.length > 4 ? 8 : Infinity);
        // The partner may have a slower partner of its own.
        const own = nearby.filter((other) =>
          other.hzPerKm === seed.hzPerKm && other.kind !== "faint" && !seen.includes(other)
        )
          .map((other) =>
            square(velocityMS(radar.waveform, placeOf(radar, [other, partner]).dopplerHz!) / spreadMS) / 2
          );
        const contest = prior - Math.min(...own);
        return {
          seen,
          partner,
          contest,
          score: Math.min(support, 9) + Math.log(others.length) - prior - Math.max(0, 2 * contest),
        };
      }).filter(({ score }) => score > 1).sort((a, b) => b.score - a.score);
    const [best] = trials, seen = (best?.seen ?? this.grow(index, [seed])).sort((a, b) => a.timeS - b.timeS);
    const rival = trials.find(({ partner }) => !seen.includes(partner));
    for (const member of seen) this.taken.add(member);
    const place = placeOf(radar, seen);
    // A shift that is known no better than the wind is says nothing.
    if (best && velocityMS(radar.waveform, place.dopplerErrHz!) > 0.7 * WIND_M_S) {
      return { ...placeOf(radar, seen.filter(({ hzPerKm }) => hzPerKm === seed.hzPerKm)), seen, ambiguous: false };
    }
    if (!best) return { ...place, seen, ambiguous: false };
    const clear = allowingForHead(radar, seen).filter((s) => s.hzPerKm !== seed.hzPerKm && s.hzErr < 2 * binHz(radar));
    const fast = Math.abs(velocityMS(radar.waveform, place.dopplerHz!)) > 1.3 * WIND_M_S;
    const slight = fast && clear.reduce((sum, { snr }) => sum + snr, 0) < CLEAR_SNR;
    return { ...place, seen, ambiguous: slight || best.score - (rival?.score ?? 2) < RIVAL || best.contest > -RIVAL };
  }
}

/** The targets that some windows' sightings show, strongest first. */
export function chainsOf(
  radar: Radar,
  windows: readonly { readonly timeS: number; readonly sightings?: readonly Sighting[] }[],
): Chain[] {
  const slopes = radar.waveform.segments.map(beatHzPerKm);
  const all = windows.flatMap(({ timeS, sightings = [] }) =>
    sightings.map((s): Seen => ({ ...s, timeS: timeS + s.sweepS, hzPerKm: slopes[s.segment] }))
  ).sort((a, b) => a.timeS - b.timeS);
  const joiner = new Joiner(radar, all), chains: Chain[] = [];
  for (const index of [...all.keys()].sort((a, b) => all[b].snr - all[a].snr)) {
    if (!joiner.taken.has(all[index]) && all[index].kind !== "faint") chains.push(joiner.chain(index));
  }
  return chains;
}
