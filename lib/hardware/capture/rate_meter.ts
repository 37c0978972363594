import { medianInPlace } from "../../dsp/numerics/statistics.ts";
import { DeviceError } from "../system/libc.ts";

/** The share by which a card's rate may miss its nominal one. Every range and velocity errs by the same share. */
export const RATE_TOLERANCE = 1e-3;

/** Stamps can only be late, so of each span of this length the earliest is used. */
const SPAN_S = 0.25;
/** A measure needs the first of these many spans, and uses the latest of the second. */
const FEWEST_SPANS = 4, MOST_SPANS = 240;
/** No stamp is taken to be better than this. */
const STAMP_S = 1e-4;

/** A time by the card's count of frames, and how far the computer's clock is ahead of it. */
interface Stamp {
  readonly cardS: number;
  readonly aheadS: number;
}

/** Measures a card's real rate, since a card may grant one rate and run at another. */
export class RateMeter {
  /** Against the computer's clock, once about 1.5 s have been captured. */
  measuredHz?: number;
  /** Present while the rate is surely beyond {@link RATE_TOLERANCE}. */
  error?: DeviceError;
  #cardS = 0;
  #spanEndS = SPAN_S;
  #earliest?: Stamp;
  #previous?: Stamp;
  /** The differences between the stamps of neighbouring spans. */
  #steps: Stamp[] = [];

  constructor(readonly sampleRateHz: number) {}

  /** The next block does not follow the last. */
  restart(): void {
    this.#earliest = this.#previous = undefined;
    this.#spanEndS = this.#cardS + SPAN_S;
  }

  /** Counts a block, with the stamp of the frame that follows it if there is one. */
  advance(frames: number, endS?: number): void {
    const cardS = this.#cardS += frames / this.sampleRateHz;
    if (endS === undefined) return;
    // Only the first half of a span is searched, so that the stamps that are used lie well apart.
    const searched = !this.#earliest || cardS < this.#spanEndS - SPAN_S / 2;
    if (searched && !(this.#earliest?.aheadS! <= endS - cardS)) this.#earliest = { cardS, aheadS: endS - cardS };
    if (cardS < this.#spanEndS) return;
    const [from, to] = [this.#previous, this.#earliest!];
    [this.#previous, this.#earliest, this.#spanEndS] = [to, undefined, cardS + SPAN_S];
    if (!from) return;
    const step = { cardS: to.cardS - from.cardS, aheadS: to.aheadS - from.aheadS };
    if (this.#steps.push(step) > MOST_SPANS) this.#steps.shift();
    if (this.#steps.length >= FEWEST_SPANS) this.#measure();
  }

  #measure(): void {
    const median = (of: (step: Stamp) => number) => medianInPlace(Float64Array.from(this.#steps, of));
    const slope = median(({ cardS, aheadS }) => aheadS / cardS);
    const missS = ({ cardS, aheadS }: Stamp) => Math.abs(aheadS - slope * cardS);
    const scatterS = Math.max(STAMP_S, 1.48 * median(missS));
    // Frames that were lost without notice make a step that is left out.
    const kept = this.#steps.filter((step) => missS(step) <= 4 * scatterS);
    const [cardS, aheadS] = (["cardS", "aheadS"] as const).map((key) => kept.reduce((sum, step) => sum + step[key], 0));
    const speed = cardS / Math.max(cardS + aheadS, 1e-6 * cardS);
    this.measuredHz = Number((speed * this.sampleRateHz).toPrecision(6));
    // A scatter that rests on few steps may itself be far too small.
    const doubt = (3 + 20 / kept.length) * scatterS * Math.sqrt(kept.length) / cardS;
    this.error = Math.abs(aheadS / cardS) <= RATE_TOLERANCE + doubt ? undefined : this.error ?? new DeviceError(
      `The sound card granted ${this.sampleRateHz} Hz but delivers ${Number(this.measuredHz.toPrecision(4))} frames ` +
        `a second, which is over ${100 * RATE_TOLERANCE}% off`,
      "Stop any playback on it, check its clock source and rate lock in alsamixer, or use another card",
    );
  }
}
