/** Keeps at most `most` items that stand for equal stretches of a series, merging neighbours as it grows. */
export class Thinned<T> {
  items: T[] = [];
  #stride = 1;
  #seen = 0;

  constructor(readonly most: number, readonly merge: (a: T, b: T) => T) {}

  /** Returns whether the item itself is kept. */
  add(item: T): boolean {
    if (this.#seen === this.most * this.#stride) {
      const { items } = this;
      this.items = items.filter((_, i) => i % 2 === 0).map((a, i) => this.merge(a, items[2 * i + 1]));
      this.#stride *= 2;
    }
    const at = Math.floor(this.#seen++ / this.#stride);
    this.items[at] = at < this.items.length ? this.merge(this.items[at], item) : item;
    return this.items[at] === item;
  }
}
