import { DeviceError } from "../system/libc.ts";

/** The fastest that the estimate moves later, in seconds a second. Crystals drift by a tenth of this at most. */
const SLEW = 1e-3;

/** The estimate aims at the earliest stamp in this much of the stream. */
const MEMORY_S = 1;

/** A stamp further than this from the estimate is doubted. */
const TOLERANCE_S = 0.003;

/** Doubt that lasts for this much of the stream means that frames were lost without notice. */
const DOUBT_S = 0.25;

/** The rate is measured over spans of this length, and is wrong if it misses by `RATE_ERROR` in three together. */
const SPAN_S = 1, RATE_ERROR = 0.02;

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

/** An error if a card's measured rate is not the one that it granted. */
export function rateError(grantedHz: number, measuredHz: number): DeviceError | undefined {
  if (Math.abs(measuredHz / grantedHz - 1) <= RATE_ERROR) return;
  return new DeviceError(
    `The sound card granted ${grantedHz} Hz but delivers ${Number(measuredHz.toPrecision(3))} frames a second`,
    "Stop any playback on it, and check its clock source and rate lock in alsamixer",
  );
}

/** Checks a card's real rate, since a card may grant one rate and run at another. */
export class RateMeter {
  #fromS = NaN;
  #frames = 0;
  #misses = 0;

  constructor(readonly sampleRateHz: number) {}

  /** Starts a new span, after a gap. */
  restart(): void {
    this.#fromS = NaN;
  }

  /** Counts a block, and returns an error once the rate has proved wrong. */
  advance(frames: number, endS?: number): DeviceError | undefined {
    this.#frames += frames;
    if (endS === undefined || Math.max(endS - this.#fromS, this.#frames / this.sampleRateHz) < SPAN_S) return;
    const hz = this.#frames / (endS - this.#fromS);
    [this.#fromS, this.#frames] = [endS, 0];
    if (Number.isNaN(hz)) return;
    const error = rateError(this.sampleRateHz, hz);
    this.#misses = error ? this.#misses + 1 : 0;
    return this.#misses === 3 ? error : undefined;
  }
}
