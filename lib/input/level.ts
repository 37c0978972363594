/** The size of one channel's samples. Those from `limit` up have clipped, and NaN is counted apart. */
export class Level {
  count = 0;
  sum = 0;
  squares = 0;
  low = Infinity;
  high = -Infinity;
  clipped = 0;
  spoilt = 0;

  constructor(readonly limit = Infinity) {}

  add(samples: Float32Array, first = 0, stride = 1): void {
    let { count, sum, squares, low, high } = this;
    for (let i = first; i < samples.length; i += stride) {
      const value = samples[i];
      if (Number.isNaN(value)) this.spoilt++;
      else count++, sum += value, squares += value * value;
      if (value < low) low = value;
      if (value > high) high = value;
      if (Math.abs(value) >= this.limit) this.clipped++;
    }
    Object.assign(this, { count, sum, squares, low, high });
  }

  get peak(): number {
    return Math.max(0, this.high, -this.low);
  }

  get variance(): number {
    return Math.max(0, this.squares / this.count - (this.sum / this.count) ** 2);
  }
}
