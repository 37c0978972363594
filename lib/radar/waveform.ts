import { checkNumber, checkOptions, InputError } from "./checks.ts";

/** A stretch of transmission whose frequency is linear in time. A slope of zero is CW. */
export interface Segment {
  /** The frequency at which it begins. */
  readonly startHz: number;
  /** Positive for an up sweep, and zero for CW. */
  readonly slopeHzPerS: number;
  /** From its turn to its end. */
  readonly durationS: number;
  /** From its end to the next turn. Default 0. */
  readonly pauseS?: number;
  /** The speed of the wave, as in ice or for sound. Default: that of light. All segments have the same. */
  readonly waveSpeedMS?: number;
}

/** A cycle of segments, repeated for as long as the radar runs. */
export interface Waveform {
  /** One cycle, in order. */
  readonly segments: readonly Segment[];
}

/** A ramp from `startHz` up through `bandwidthHz`, in `sweepS` seconds. */
export interface Ramp {
  /** The frequency at which it begins. */
  startHz: number;
  /** How far it rises. */
  bandwidthHz: number;
  /** How long it takes to rise. */
  sweepS: number;
  /** From the start of one cycle to the next, if the radar pauses between them. A sawtooth's cycle is one ramp. */
  periodS?: number;
  /** Default: the speed of light. It is about 1.68e8 in ice, and 343 for sound in air. */
  waveSpeedMS?: number;
}

const FREQUENCY = { unit: "Hz", above: 0, max: 1e12 };
const DURATION = { unit: "s", min: 1e-6, max: 600 };
const PAUSE = { unit: "s", min: 0, max: 3600 };
const SPEED = { unit: "m/s", min: 1, max: 3e8 };

/** Any cycle of segments. The other constructors are special cases of this one. */
export function waveform(segments: readonly Segment[]): Waveform {
  if (!Array.isArray(segments) || segments.length < 1 || segments.length > 64) {
    throw new InputError("A waveform needs from 1 to 64 segments: use triangle(), twoBandwidth() or waveform([...])");
  }
  return {
    segments: segments.map((segment, i) => {
      const limits = { pauseS: PAUSE, waveSpeedMS: SPEED };
      checkOptions(`segments[${i}]`, segment, limits, ["startHz", "slopeHzPerS", "durationS"]);
      const { pauseS, waveSpeedMS } = segment;
      if (waveSpeedMS !== segments[0].waveSpeedMS) throw new InputError("All segments must have one waveSpeedMS");
      const checked = {
        startHz: checkNumber(`segments[${i}].startHz`, segment.startHz, FREQUENCY),
        slopeHzPerS: checkNumber(`segments[${i}].slopeHzPerS`, segment.slopeHzPerS, { unit: "Hz/s" }),
        durationS: checkNumber(`segments[${i}].durationS`, segment.durationS, DURATION),
        ...pauseS && { pauseS },
        ...waveSpeedMS && { waveSpeedMS },
      };
      if (endHz(checked) <= 0) throw new InputError(`segments[${i}] sweeps down through 0 Hz`);
      return checked;
    }),
  };
}

function upAndDown(owner: string, ramp: Ramp, share = 1): Segment[] {
  checkOptions(owner, ramp, { periodS: PAUSE, waveSpeedMS: SPEED }, ["startHz", "bandwidthHz", "sweepS"]);
  const startHz = checkNumber(`${owner}.startHz`, ramp.startHz, FREQUENCY);
  const bandwidthHz = share * checkNumber(`${owner}.bandwidthHz`, ramp.bandwidthHz, FREQUENCY);
  const durationS = checkNumber(`${owner}.sweepS`, ramp.sweepS, DURATION);
  return [
    { startHz, slopeHzPerS: bandwidthHz / durationS, durationS },
    { startHz: startHz + bandwidthHz, slopeHzPerS: -bandwidthHz / durationS, durationS },
  ];
}

/** A cycle with the ramp's wave speed, and with a pause at its end if the ramp's period leaves one. */
function cycleOf({ periodS, waveSpeedMS }: Ramp, segments: readonly Segment[]): Waveform {
  const sweptS = cycleS({ segments }), spareS = (periodS ?? sweptS) - sweptS;
  if (spareS < -1e-9 * sweptS) {
    throw new InputError(`periodS is ${periodS}, but the sweeps of one cycle take ${Number(sweptS.toPrecision(6))} s`);
  }
  const pauseS = spareS > 1e-9 * sweptS ? spareS : 0;
  return waveform(segments.map((s, i) => ({ ...s, waveSpeedMS, pauseS: i === segments.length - 1 ? pauseS : 0 })));
}

/** Up, then down again (Cooper 2006, section 2.1.1). */
export function triangle(ramp: Ramp): Waveform {
  return cycleOf(ramp, upAndDown("triangle", ramp));
}

/** A triangle, then one of half the bandwidth in the same time (section 5.6). */
export function twoBandwidth(ramp: Ramp): Waveform {
  return cycleOf(ramp, [...upAndDown("twoBandwidth", ramp), ...upAndDown("twoBandwidth", ramp, 0.5)]);
}

/** Up sweeps only (section 2.1.2). */
export function sawtooth(ramp: Ramp): Waveform {
  return cycleOf(ramp, upAndDown("sawtooth", ramp).slice(0, 1));
}

/** A triangle, then a steady carrier at `startHz` for one sweep time (section 5.5.2). */
export function sweepCw(ramp: Ramp): Waveform {
  const [up, down] = upAndDown("sweepCw", ramp);
  return cycleOf(ramp, [up, down, { ...up, slopeHzPerS: 0 }]);
}

/** A steady carrier, cut into blocks of `blockS` seconds. It measures Doppler but not range. */
export function cw(carrier: { frequencyHz: number; blockS: number; waveSpeedMS?: number }): Waveform {
  checkOptions("cw", carrier, { waveSpeedMS: SPEED }, ["frequencyHz", "blockS"]);
  const startHz = checkNumber("cw.frequencyHz", carrier.frequencyHz, FREQUENCY);
  const durationS = checkNumber("cw.blockS", carrier.blockS, DURATION);
  return waveform([{ startHz, slopeHzPerS: 0, durationS, waveSpeedMS: carrier.waveSpeedMS }]);
}

/** The frequency at which a segment ends. */
export function endHz(segment: Segment): number {
  return segment.startHz + segment.slopeHzPerS * segment.durationS;
}

/** The time from a segment's turn to the next. */
export function spanS({ durationS, pauseS = 0 }: Segment): number {
  return durationS + pauseS;
}

/** The time that one cycle takes, with its pauses. */
export function cycleS({ segments }: Waveform): number {
  return segments.reduce((sum, segment) => sum + spanS(segment), 0);
}

/** The lowest and highest frequency transmitted. */
export function bandHz({ segments }: Waveform): [number, number] {
  let low = Infinity, high = -Infinity;
  for (const segment of segments) {
    low = Math.min(low, segment.startHz, endHz(segment));
    high = Math.max(high, segment.startHz, endHz(segment));
  }
  return [low, high];
}

/** Whether two waveforms agree, segment by segment, within a relative `tolerance`. */
export function sameWaveform(a: Waveform, b: Waveform, tolerance = 1e-9): boolean {
  const close = (x: number, y: number) => Math.abs(x - y) <= tolerance * Math.max(Math.abs(x), Math.abs(y));
  return a.segments.length === b.segments.length && a.segments.every((s, i) => {
    const t = b.segments[i];
    return close(s.startHz, t.startHz) && close(s.slopeHzPerS, t.slopeHzPerS) && close(s.durationS, t.durationS) &&
      close(spanS(s), spanS(t)) && close(s.waveSpeedMS ?? 0, t.waveSpeedMS ?? 0);
  });
}

/** The names of the waveforms that have a constructor. */
export type WaveformKind = "triangle" | "two-bandwidth" | "sawtooth" | "sweep-cw" | "cw" | "custom";

/** The constructors that take a ramp, by name. */
const RAMP_WAVEFORMS = {
  "triangle": triangle,
  "two-bandwidth": twoBandwidth,
  "sawtooth": sawtooth,
  "sweep-cw": sweepCw,
} as const;

/** Which constructor gives this waveform, if any. */
export function waveformKind(given: Waveform): WaveformKind {
  const { startHz, slopeHzPerS, durationS, waveSpeedMS } = given.segments[0];
  if (given.segments.every((segment) => segment.slopeHzPerS === 0)) return "cw";
  if (slopeHzPerS <= 0) return given.segments.length === 1 ? "sawtooth" : "custom";
  const ramp = { startHz, bandwidthHz: slopeHzPerS * durationS, sweepS: durationS, waveSpeedMS };
  const swept = { segments: given.segments.map((segment) => ({ ...segment, pauseS: 0 })) };
  const match = Object.entries(RAMP_WAVEFORMS).find(([, make]) => sameWaveform(swept, make(ramp)));
  return (match?.[0] ?? "custom") as WaveformKind;
}

/** A short name for a segment, unique in its waveform: "up 160 kHz", "down 80 kHz", "CW". */
export function segmentLabel({ segments }: Waveform, index: number): string {
  const names = segments.map(({ slopeHzPerS, durationS }) =>
    slopeHzPerS === 0 ? "CW" : `${slopeHzPerS > 0 ? "up" : "down"} ${frequencyLabel(Math.abs(slopeHzPerS) * durationS)}`
  );
  return names.filter((name) => name === names[index]).length > 1 ? `${names[index]} (${index + 1})` : names[index];
}

/** A frequency to four figures, with its unit. */
export function frequencyLabel(hz: number): string {
  const [scale, unit] = hz >= 1e9 ? [1e9, "GHz"] : hz >= 1e6 ? [1e6, "MHz"] : hz >= 1e3 ? [1e3, "kHz"] : [1, "Hz"];
  return `${Number((hz / scale).toPrecision(4))} ${unit}`;
}
