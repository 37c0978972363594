/** A seeded stream of random numbers: a Weyl sequence through an integer hash. */
export class Random {
  #state: number;
  #step: number;
  #spare = NaN;

  /** Streams of one seed with different `stream` numbers are independent. */
  constructor(seed: number, stream = 0) {
    this.#state = mix(mix(seed) + stream);
    this.#step = mix(this.#state + 0x9e3779b9) | 1;
  }

  /** Uniform between `min` and `max`, neither included. */
  uniform(min = 0, max = 1): number {
    this.#state = this.#state + this.#step | 0;
    return min + (max - min) * ((mix(mix(this.#state) ^ this.#step) >>> 0) + 0.5) / 2 ** 32;
  }

  /** Standard normal, by Marsaglia's polar method. */
  normal(): number {
    const spare = this.#spare;
    this.#spare = NaN;
    if (!Number.isNaN(spare)) return spare;
    for (;;) {
      const x = this.uniform(-1, 1), y = this.uniform(-1, 1), r = x * x + y * y;
      if (r >= 1) continue;
      const scale = Math.sqrt(-2 * Math.log(r) / r);
      this.#spare = y * scale;
      return x * scale;
    }
  }
}

function mix(value: number): number {
  let x = Math.imul(value ^ value >>> 16, 0x85ebca6b);
  x = Math.imul(x ^ x >>> 13, 0xc2b2ae35);
  return x ^ x >>> 16;
}
