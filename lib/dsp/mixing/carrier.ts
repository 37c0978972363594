// Taking the carrier out of a CW recording, so that an echo with no Doppler shift is seen at its full strength.

import { mapSignals, type Radar, signalsOf, type Sweep } from "../../radar/radar.ts";
import { fourierTransform } from "../numerics/fft.ts";
import { medianInPlace } from "../numerics/statistics.ts";
import { findCarrier, type Lock, type Look } from "./carrier_track.ts";

/** The samples are summed to about this rate, and looked at this often, over twice as long. */
const SLOW_HZ = 160, HOP_S = 2.2, LOOK_POINTS = 2048;

/** The carrier's frequency is judged over this long to each side, and its amplitude over the second. */
const CONTEXT_S = 13.5, STEADY_S = 2.3;

/** How far the carrier may lie from a stated place, and from 0 Hz in a radar's own receiver. */
const STATED_HZ = 20, OWN_HZ = 1.5;

/** A sweep, with the sums of its parts. Times count from the first sweep. */
interface Held {
  readonly sweep: Sweep;
  readonly startS: number;
  /** For each antenna. The first decides the frequency. */
  readonly sums: readonly Float64Array[];
}

/** Multiplies samples by `exp(-2 pi i (turns + step * n))`. */
function turnedBack<T extends Float32Array | Float64Array>(iq: T, turns: number, step: number): T {
  const c = Math.cos(2 * Math.PI * step), s = -Math.sin(2 * Math.PI * step), out = iq.slice() as T;
  for (let i = 0, re = Math.cos(2 * Math.PI * turns), im = -Math.sin(2 * Math.PI * turns); i < iq.length; i += 2) {
    out[i] = iq[i] * re - iq[i + 1] * im, out[i + 1] = iq[i] * im + iq[i + 1] * re;
    const next = re * c - im * s;
    im = re * s + im * c, re = next;
  }
  return out;
}

function meanOf(iq: Float32Array | Float64Array, from = 0, to = iq.length >> 1): [number, number] {
  let re = 0, im = 0;
  for (let n = from; n < to; n++) re += iq[2 * n], im += iq[2 * n + 1];
  return [re / (to - from), im / (to - from)];
}

const medianOf = (values: readonly number[]): number => medianInPlace(Float64Array.from(values));

/**
 * Takes a CW radar's sweeps in order, and gives them back some 15 s later without their carrier. If `carrierHz` says
 * where that is, the receiver is another's and may drift, so the carrier is followed and Doppler shifts count from it.
 */
export class CarrierRemover {
  /** The least and greatest frequency that the carrier had, from where it was expected. */
  followedHz?: [number, number];
  #held: Held[] = [];
  #looks: Look[] = [];
  #originS?: number;
  /** The sweeps that began before this have been given back, and looks were taken up to the second. */
  #doneS = 0;
  #lookedS = 0;
  #lock?: Lock;
  #locked = false;
  #turns = 0;
  readonly #parts: number;
  readonly #partS: number;

  constructor(readonly radar: Radar, readonly carrierHz?: number) {
    const { samplesPerSweep, sampleRateHz } = radar;
    this.#parts = Math.max(1, Math.min(samplesPerSweep, Math.round(SLOW_HZ * samplesPerSweep / sampleRateHz)));
    this.#partS = samplesPerSweep / sampleRateHz / this.#parts;
  }

  push(given: Sweep): Sweep[] {
    const { samplesPerSweep: n, sampleRateHz } = this.radar, last = this.#held.at(-1);
    const stepS = last ? given.timeS - last.sweep.timeS : 0;
    const before = stepS < 0 || stepS > CONTEXT_S + n / sampleRateHz ? this.flush() : [];
    const startS = given.timeS - (this.#originS ??= given.timeS), hz = this.carrierHz;
    const sweep = hz ? mapSignals(given, (iq) => turnedBack(iq, hz * startS % 1, hz / sampleRateHz)) : given;
    const edge = (part: number) => Math.round(part * n / this.#parts);
    const sums = signalsOf(sweep).map((iq) => {
      const own = new Float64Array(2 * this.#parts);
      for (let part = 0; part < this.#parts; part++) own.set(meanOf(iq, edge(part), edge(part + 1)), 2 * part);
      return own;
    });
    this.#held.push({ sweep, startS, sums });
    while (this.#lookedS + 2 * HOP_S < startS) this.#look();
    while (this.#doneS + CONTEXT_S + 2 * HOP_S < startS) before.push(...this.#hop());
    return before;
  }

  /** The sweeps that are still held. What is pushed next begins anew. */
  flush(): Sweep[] {
    const endS = this.#held.at(-1)?.startS ?? -1, rest: Sweep[] = [];
    while (this.#lookedS + HOP_S < endS || (endS >= 0 && !this.#looks.length)) this.#look();
    while (this.#doneS <= endS) rest.push(...this.#hop());
    this.#held = [], this.#looks = [], this.#originS = this.#lock = undefined;
    this.#doneS = this.#lookedS = 0, this.#locked = false;
    return rest;
  }

  #look(): void {
    const fromS = this.#lookedS, series = new Float64Array(2 * LOOK_POINTS), spectrum = series.slice();
    for (const { startS, sums: [sums] } of this.#held) {
      for (let part = 0; part < this.#parts; part++) {
        const afterS = startS + part * this.#partS - fromS, at = 2 * Math.round(afterS / this.#partS);
        if (afterS < 0 || afterS >= 2 * HOP_S) continue;
        const weight = Math.sin(Math.PI * afterS / 2 / HOP_S) ** 2;
        series[at] += weight * sums[2 * part], series[at + 1] += weight * sums[2 * part + 1];
      }
    }
    fourierTransform(LOOK_POINTS)(spectrum, series);
    const power = new Float32Array(LOOK_POINTS).map((_, k) => {
      const i = 2 * ((k + LOOK_POINTS / 2) % LOOK_POINTS);
      return spectrum[i] ** 2 + spectrum[i + 1] ** 2;
    });
    const noise = medianInPlace(power.slice()) / Math.LN2 || 1e-30;
    this.#looks.push({ timeS: fromS + HOP_S, snr: power.map((value) => value / noise) });
    this.#lookedS += HOP_S;
  }

  /** The mean of each held sweep near a time, with a tone turned back to 0 Hz. */
  #phasors({ timeS, hz, hzPerS }: Lock, antenna = 0): { afterS: number; re: number; im: number }[] {
    const halfS = this.#parts * this.#partS / 2;
    return this.#held.filter(({ startS }) => Math.abs(startS - timeS) < HOP_S + STEADY_S + 2 * halfS).map(
      ({ startS, sums }) => {
        const t = startS + this.#partS / 2 - 0.5 / this.radar.sampleRateHz - timeS, now = hz + hzPerS * (t + halfS);
        const [re, im] = meanOf(turnedBack(sums[antenna], hz * t + hzPerS * t * t / 2, now * this.#partS));
        // Summing a part has weakened the tone a little.
        const angle = Math.PI * now * this.#partS, gain = angle ? angle / Math.sin(angle) : 1;
        return { afterS: startS - timeS, re: gain * re, im: gain * im };
      },
    );
  }

  /** A spectrum gives the frequency to a tenth of a hertz. The turning of the phase gives the rest, and the drift. */
  #refined(lock: Lock): Lock {
    const phasors = this.#phasors(lock), lag = Math.max(1, phasors.length >> 3);
    const rates = phasors.slice(lag).map((b, i) => {
      const a = phasors[i], angle = Math.atan2(a.re * b.im - a.im * b.re, a.re * b.re + a.im * b.im);
      return { atS: (a.afterS + b.afterS) / 2, hz: angle / (2 * Math.PI * (b.afterS - a.afterS)) };
    });
    const within = (value: number, most: number) => Math.max(-most, Math.min(most, value || 0)),
      half = rates.length >> 1;
    const slopes = rates.slice(half).map((b, i) => (b.hz - rates[i].hz) / (b.atS - rates[i].atS));
    const drift = within(medianOf(slopes), 0.02),
      hz = within(medianOf(rates.map(({ atS, hz }) => hz - drift * atS)), 0.3);
    return { timeS: lock.timeS, hz: lock.hz + hz, hzPerS: lock.hzPerS + drift };
  }

  #hop(): Sweep[] {
    const fromS = this.#doneS, timeS = fromS + HOP_S / 2, follows = this.carrierHz !== undefined;
    // Near the ends of a recording the context is taken from further in.
    const count = Math.ceil(2 * CONTEXT_S / HOP_S), away = (look: Look) => Math.abs(look.timeS - timeS);
    const looks = this.#looks.toSorted((a, b) => away(a) - away(b)).slice(0, count);
    // In a short recording, a meteor would pass for a carrier.
    const how = { spanHz: follows && 2 * looks.length > count ? STATED_HZ : OWN_HZ, held: follows && this.#locked };
    const found = findCarrier(looks, 1 / this.#partS / LOOK_POINTS, timeS, follows ? this.#lock : undefined, how);
    this.#locked = !!found;
    this.#lock = found ?? (this.#lock && { ...this.#lock, hzPerS: 0 });
    const lock = found ? this.#refined(found) : { timeS, hz: this.#lock?.hz ?? 0, hzPerS: 0 };
    if (found) {
      this.followedHz = [
        Math.min(lock.hz, this.followedHz?.[0] ?? Infinity),
        Math.max(lock.hz, this.followedHz?.[1] ?? -Infinity),
      ];
    }
    const phasors = Array.from({ length: this.radar.antennas ?? 1 }, (_, m) => found ? this.#phasors(lock, m) : []),
      turnsAt = (t: number) => lock.hz * t + lock.hzPerS * t * t / 2;
    const { sampleRateHz, samplesPerSweep } = this.radar, origin = this.#turns - turnsAt(-HOP_S / 2);
    this.#turns = (origin + turnsAt(HOP_S / 2)) % 1;
    this.#doneS += HOP_S;
    const sweeps = this.#held.filter(({ startS }) => startS >= fromS && startS < this.#doneS).map(
      ({ sweep, startS }) => {
        if (!found && !lock.hz) return sweep;
        const t = startS - timeS,
          step = (lock.hz + lock.hzPerS * (t + samplesPerSweep / sampleRateHz / 2)) / sampleRateHz;
        return mapSignals(sweep, (iq, m) => {
          const near = phasors[m].filter(({ afterS }) => Math.abs(afterS - t) <= STEADY_S);
          // A median is not drawn toward a ping, which is over in less than half of this time.
          const re = medianOf(near.map((p) => p.re)) || 0, im = medianOf(near.map((p) => p.im)) || 0;
          const still = turnedBack(iq, turnsAt(t), step).map((value, i) => value - (i % 2 ? im : re));
          return follows ? turnedBack(still, origin, 0) : turnedBack(still, -turnsAt(t), -step);
        });
      },
    );
    this.#held = this.#held.filter(({ startS }) =>
      startS > this.#doneS - HOP_S - 2 * STEADY_S || startS === this.#held.at(-1)!.startS
    );
    this.#looks = this.#looks.filter((look) => look.timeS > timeS - 2 * CONTEXT_S);
    return sweeps;
  }
}
