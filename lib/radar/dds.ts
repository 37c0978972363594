import { InputError } from "./checks.ts";
import { DDS_COUNT_HZ } from "./cooper.ts";
import { endHz, frequencyLabel, type Segment, type Waveform } from "./waveform.ts";

/** The AD9954's sweep timer counts periods of SYNC_CLK, a quarter of the 400 MHz clock. */
export const DDS_TICK_S = 10e-9;

/** The board's reference in the 2004 radar. */
export const DEFAULT_REFERENCE_HZ = 80e6;

const FASTEST_CLOCK_HZ = 400e6;
const MAX_TICKS = 255;
const MAX_WORD = 2 ** 31;
const MAX_SLOPE_ERROR = 0.01;

/** The AD9954's words for one segment. A CW segment has equal limits and no step. */
export interface DdsWords {
  /** The lower frequency, in counts. */
  readonly ftw0: number;
  /** The upper frequency, in counts. */
  readonly ftw1: number;
  /** Counts per step. */
  readonly delta: number;
  /** Ticks per step. A tick is four periods of the clock: 10 ns at 400 MHz. */
  readonly rampRate: number;
}

/** The nearest that the synthesiser comes to a waveform. */
export interface DdsPlan {
  /** One set for each segment. */
  readonly words: readonly DdsWords[];
  /** The same band as was asked for, with the slopes and times that the words really give. */
  readonly waveform: Waveform;
  /** The clock that the words are for. */
  readonly clockHz: number;
}

type Step = Pick<DdsWords, "delta" | "rampRate">;

/** The fastest clock that the chips can make of a reference. Their PLL multiplies by 4 to 20, or is bypassed. */
export function ddsClock(referenceHz: number = DEFAULT_REFERENCE_HZ): { multiplier: number; clockHz: number } {
  const most = Math.min(20, Math.floor(FASTEST_CLOCK_HZ / referenceHz)), multiplier = most < 4 ? 1 : most;
  return { multiplier, clockHz: multiplier * referenceHz };
}

/** The slope that a step gives. A slower clock makes both the count smaller and the tick longer. */
export function stepSlopeHzPerS({ delta, rampRate }: Step, clockHz: number = FASTEST_CLOCK_HZ): number {
  return delta * DDS_COUNT_HZ / (rampRate * DDS_TICK_S) * (clockHz / FASTEST_CLOCK_HZ) ** 2;
}

/** The step nearest to a slope on a 400 MHz clock, with at most `maxTicks` ticks; of equally near ones, the finest. */
export function nearestStep(slopeHzPerS: number, maxTicks: number = MAX_TICKS): Step {
  let best = { delta: 1, rampRate: maxTicks };
  const error = (step: Step) => Math.abs(stepSlopeHzPerS(step) / slopeHzPerS - 1);
  for (let rampRate = 1; rampRate <= maxTicks; rampRate++) {
    const step = { delta: Math.max(1, Math.round(slopeHzPerS * rampRate * DDS_TICK_S / DDS_COUNT_HZ)), rampRate };
    if (error(step) < error(best) - 1e-12) best = step;
  }
  return best;
}

function frequencyWord(hz: number, clockHz: number): number {
  const word = Math.floor(hz / clockHz * 2 ** 32 + 1e-6);
  if (word > MAX_WORD) {
    const limit = `its ${clockHz / 1e6} MHz clock allows at most ${clockHz / 2e6} MHz`;
    throw new InputError(`The AD9954 cannot make ${frequencyLabel(hz)}: ${limit}`);
  }
  return word;
}

/** One step for each segment. Slopes in the ratio 2:1 keep exactly that ratio, so their sweep times stay equal. */
function steps(segments: readonly Segment[], clockHz: number): Step[] {
  const slopes = segments.map((segment) => Math.abs(segment.slopeHzPerS) * (FASTEST_CLOCK_HZ / clockHz) ** 2);
  const has = (slope: number) => slopes.some((other) => Math.abs(other / slope - 1) < 1e-9);
  const halvable = (slope: number) => nearestStep(slope, Math.floor(MAX_TICKS / 2));
  return slopes.map((slope) => {
    if (slope === 0) return { delta: 0, rampRate: 0 };
    if (has(slope / 2)) return halvable(slope);
    if (!has(slope * 2)) return nearestStep(slope);
    const { delta, rampRate } = halvable(slope * 2);
    return { delta, rampRate: 2 * rampRate };
  });
}

/** Quantises a waveform to the AD9954's words, or explains why no words come near. */
export function quantise({ segments }: Waveform, referenceHz?: number): DdsPlan {
  const { clockHz } = ddsClock(referenceHz);
  if (segments.some((segment) => segment.pauseS)) {
    throw new InputError(
      "The synthesiser cannot fall silent between sweeps: use a steady segment in place of the pause",
    );
  }
  const words = steps(segments, clockHz).map((step, i): DdsWords => {
    const segment = segments[i];
    const [ftw0, ftw1] = [segment.startHz, endHz(segment)].sort((a, b) => a - b).map((hz) =>
      frequencyWord(hz, clockHz)
    );
    if (segment.slopeHzPerS === 0) return { ftw0, ftw1, ...step };
    const wanted = Math.abs(segment.slopeHzPerS);
    const made = stepSlopeHzPerS(step, clockHz);
    if (Math.abs(made / wanted - 1) > MAX_SLOPE_ERROR || step.delta > ftw1 - ftw0) {
      const slowest = stepSlopeHzPerS({ delta: 1, rampRate: MAX_TICKS }, clockHz);
      throw new InputError(
        `The AD9954 cannot sweep at ${Math.round(wanted)} Hz/s: the nearest slope is ${Math.round(made)} Hz/s, ` +
          `and its slowest is ${Math.round(slowest)} Hz/s. Change the bandwidth or the sweep time`,
      );
    }
    return { ftw0, ftw1, ...step };
  });
  const made = segments.map((segment, i): Segment => {
    if (segment.slopeHzPerS === 0) return segment;
    const slopeHzPerS = Math.sign(segment.slopeHzPerS) * stepSlopeHzPerS(words[i], clockHz);
    return { ...segment, slopeHzPerS, durationS: segment.durationS * segment.slopeHzPerS / slopeHzPerS };
  });
  return { words, waveform: { segments: made }, clockHz };
}
