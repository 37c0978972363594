import { RATE_TOLERANCE } from "./rate_meter.ts";

/** The fastest that the estimate moves later, in seconds a second: with ease, it follows any card that is accepted. */
const SLEW = 2 * RATE_TOLERANCE;

/** The estimate aims at the earliest stamp in this much of the stream. */
const MEMORY_S = 1;

/** A stamp further than this from the estimate is doubted. */
const TOLERANCE_S = 0.003;

/** Doubt that lasts for this much of the stream means that frames were lost without notice. */
const DOUBT_S = 0.25;

/**
 * When each frame of an unbroken stream was sampled, on the monotonic clock. A card's stamps can only be late, so
 * the estimate follows an earlier stamp at once and a later one slowly: it rides on their lower edge.
 */
export class FrameClock {
  /** The number of frames so far. */
  frames = 0;
  /** How many of them came before a stamp that agreed with the estimate. */
  vouched = 0;
  /** The last stamp less the estimate. */
  errorS = 0;
  #originS = NaN;
  #doubtedFrames = 0;
  /** The origin according to each recent stamp that was not doubted. */
  #recent: { frames: number; originS: number }[] = [];

  constructor(readonly sampleRateHz: number) {}

  /** Whether there is an estimate, and the last stamp agreed with it. */
  get settled(): boolean {
    return !Number.isNaN(this.#originS) && this.#doubtedFrames === 0;
  }

  /** Whether the stamps have disagreed for so long that the stream must have broken. */
  get broken(): boolean {
    return this.#doubtedFrames > DOUBT_S * this.sampleRateHz;
  }

  /** Counts a block, with the stamp of the frame that follows it if there is one. */
  advance(frames: number, endS?: number): void {
    this.frames += frames;
    if (endS === undefined) return;
    if (Number.isNaN(this.#originS)) this.#originS = endS - this.frames / this.sampleRateHz;
    this.errorS = endS - this.timeS(this.frames);
    const doubted = Math.abs(this.errorS) > TOLERANCE_S;
    const slewS = SLEW * frames / this.sampleRateHz;
    if (doubted) {
      this.#doubtedFrames += frames;
      this.#originS += Math.sign(this.errorS) * slewS;
      return;
    }
    [this.#doubtedFrames, this.vouched] = [0, this.frames];
    const recent = this.#recent;
    recent.push({ frames: this.frames, originS: this.#originS + this.errorS });
    while (this.frames - recent[0].frames > MEMORY_S * this.sampleRateHz) recent.shift();
    this.#originS = recent.reduce((earliest, { originS }) => Math.min(earliest, originS), this.#originS + slewS);
  }

  /** The time of a recent frame. */
  timeS(frame: number): number {
    return this.#originS + frame / this.sampleRateHz;
  }

  /** The fractional frame at a recent time. */
  frameAt(timeS: number): number {
    return (timeS - this.#originS) * this.sampleRateHz;
  }
}
