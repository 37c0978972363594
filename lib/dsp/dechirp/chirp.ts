// The phase of a linear sweep, in time and in samples.

export const TURN = 2 * Math.PI;

/** A complex signal. */
export interface Planar {
  readonly i: Float32Array;
  readonly q: Float32Array;
}

/** A phase in turns, as `turns + hz u + slope u^2 / 2` at `u` seconds after `atS`. */
export interface Chirp {
  readonly atS: number;
  readonly turns: number;
  readonly hz: number;
  readonly slope: number;
}

/** The phase at sample n, in turns, is `turns + step n + curve n^2`. */
export interface Phase {
  readonly turns: number;
  readonly step: number;
  readonly curve: number;
}

/** A chirp's phase in the samples that begin at a time. */
export function phaseFrom({ atS, turns, hz, slope }: Chirp, startS: number, rateHz: number): Phase {
  const u = startS - atS;
  return { turns: turns + (hz + slope * u / 2) * u, step: (hz + slope * u) / rateHz, curve: slope / 2 / rateHz ** 2 };
}

/** Subtracts a phase from a signal, in place. */
export function unwind({ i, q }: Planar, { turns, step, curve }: Phase): void {
  const c = Math.cos(2 * TURN * curve), s = -Math.sin(2 * TURN * curve);
  let re = Math.cos(TURN * turns), im = -Math.sin(TURN * turns);
  let a = Math.cos(TURN * (step + curve)), b = -Math.sin(TURN * (step + curve));
  for (let n = 0; n < i.length; n++) {
    const x = i[n], y = q[n], nextRe = re * a - im * b, nextA = a * c - b * s;
    i[n] = x * re - y * im, q[n] = x * im + y * re;
    im = re * b + im * a, re = nextRe;
    b = a * s + b * c, a = nextA;
  }
}
