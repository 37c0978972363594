/** Tells when nearly all sweeps have been wasted for some time, so that transmitting serves nothing. */
export class WasteWatch {
  /** The count of wasted sweeps at each recent turn. */
  #counts: { timeS: number; wasted: number }[] = [];

  constructor(readonly limitS: number) {}

  /** Takes the count so far at each turn. */
  sustained(timeS: number, wasted: number): boolean {
    const counts = this.#counts;
    counts.push({ timeS, wasted });
    while (counts.length > 2 && timeS - counts[1].timeS >= this.limitS) counts.shift();
    return timeS - counts[0].timeS >= this.limitS && wasted - counts[0].wasted >= 0.9 * (counts.length - 1);
  }
}
