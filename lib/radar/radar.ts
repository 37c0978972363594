import { checkChoice, checkOptions, checkShape, InputError } from "./checks.ts";
import type { Lock } from "./lock.ts";
import { MOST_ANTENNAS, type SiteDescription } from "./site.ts";
import { sameWaveform, type Waveform, waveform as checkWaveform } from "./waveform.ts";
import { COOPER_RECEIVER } from "./cooper.ts";

/** How each sweep is sampled. */
export interface Receiver {
  /** Frames in a second. */
  readonly sampleRateHz: number;
  /** Frames taken from each sweep. It need not be a power of two. */
  readonly samplesPerSweep: number;
  /** From the turn to the first sample: the echo of the previous segment is still arriving. */
  readonly delayS: number;
  /** A real signal has no Q channel, so the sign of a beat frequency is lost. */
  readonly signal: "iq" | "real";
  /** How many antennas are sampled together, up to 16. Default 1. */
  readonly antennas?: number;
}

/** All that is needed to turn samples into range and Doppler. */
export interface Radar extends Receiver {
  /** What is transmitted. */
  readonly waveform: Waveform;
}

/** The samples of one segment. */
export interface Sweep {
  /** Unix time of the turn that began the segment. */
  readonly timeS: number;
  /** Index into the waveform's segments. */
  readonly segment: number;
  /** I and Q interleaved, with full scale at +-1. Q is zero for a real signal. */
  readonly iq: Float32Array;
  /** With several antennas: the same for the second and those after it. */
  readonly others?: readonly Float32Array[];
}

/** The samples of each of a sweep's antennas. */
export function signalsOf({ iq, others = [] }: Pick<Sweep, "iq" | "others">): Float32Array[] {
  return [iq, ...others];
}

/** The fields of a sweep that hold these antennas' samples. */
export function asSignals([iq, ...others]: readonly Float32Array[]): Pick<Sweep, "iq" | "others"> {
  return others.length ? { iq, others } : { iq };
}

/** A sweep with each antenna's samples replaced. */
export function mapSignals(sweep: Sweep, change: (iq: Float32Array, antenna: number) => Float32Array): Sweep {
  return { ...sweep, ...asSignals(signalsOf(sweep).map(change)) };
}

/** A source of sweeps: a file or a simulation. */
export interface Recording {
  /** What sent and sampled its sweeps. */
  readonly radar: Radar;
  /** Whether the simulator or the emulated station made it. Results then say so. */
  readonly simulated?: boolean;
  /** Where it was made, if it says. */
  readonly site?: SiteDescription;
  /** For plain CW from another's transmitter: where its carrier is expected in the sweeps. */
  readonly carrierHz?: number;
  /**
   * Whether a carrier has been sought in all of the file's band.
   * @internal
   */
  readonly tuned?: boolean;
  /** For a raw capture: how well its feed-through was followed, once the sweeps have been read. */
  lock?(): Lock | undefined;
  /** Streams the sweeps from the start. Damage that can be survived is reported through `warn`. */
  sweeps(warn?: (message: string) => void): AsyncIterable<Sweep>;
}

/** Checks the fields of a receiver that are given. */
export function checkReceiver(receiver: Partial<Receiver>): void {
  checkOptions("receiver", receiver, {
    sampleRateHz: { unit: "Hz", min: 1, max: 1e9, integer: true },
    samplesPerSweep: { unit: "samples", min: 16, max: 2 ** 20, integer: true },
    delayS: { unit: "s", min: 0, max: 10 },
    antennas: { unit: "antennas", min: 1, max: MOST_ANTENNAS, integer: true },
  }, ["signal"]);
  checkChoice("receiver.signal", receiver.signal ?? "iq", ["iq", "real"]);
}

/**
 * Joins a waveform and a receiver, and explains a pair that cannot work. The rate and delay default to the
 * 2004 radar's; `samplesPerSweep` to all that fit in a sweep, or to a power of two if that loses under 2%.
 */
export function defineRadar(given: Waveform, receiver: Partial<Receiver> = {}): Radar {
  checkReceiver(receiver);
  const waveform = checkWaveform(given?.segments);
  const { sampleRateHz = COOPER_RECEIVER.sampleRateHz, delayS = COOPER_RECEIVER.delayS, signal = "iq" } = receiver;
  const sweepS = Math.min(...waveform.segments.map((segment) => segment.durationS));
  const room = Math.max(0, Math.floor((sweepS - delayS) * sampleRateHz + 0.01));
  const powerOfTwo = 2 ** Math.floor(Math.log2(room));
  const { samplesPerSweep = Math.max(16, powerOfTwo >= 0.98 * room ? powerOfTwo : room) } = receiver;
  if (samplesPerSweep > room) {
    const ms = (s: number) => `${Number((s * 1e3).toPrecision(4))} ms`;
    throw new InputError(
      `Cannot take ${samplesPerSweep} samples at ${sampleRateHz} Hz (${ms(samplesPerSweep / sampleRateHz)}) ` +
        `after a delay of ${ms(delayS)} from a sweep of ${ms(sweepS)}: only ${room} fit. ` +
        "Lengthen the sweep, raise the rate, or lower the delay or the number of samples",
    );
  }
  return {
    waveform,
    sampleRateHz,
    samplesPerSweep,
    delayS,
    signal,
    ...receiver.antennas! > 1 && { antennas: receiver.antennas },
  };
}

/** A receiver with as many antennas as a site has, unless it states its own number. */
export function receiverAt(
  site: SiteDescription | undefined,
  receiver?: Partial<Receiver>,
): Partial<Receiver> | undefined {
  const antennas = receiver?.antennas ?? site?.antennas?.length ?? 1;
  return antennas > 1 ? { ...receiver, antennas } : receiver;
}

/**
 * The channels of every antenna: I and Q in turn, or each beat. `first` are the first antenna's. The others begin at
 * the channels in `starts`, or else follow it, passing over `spare`.
 */
export function antennaChannels(
  first: readonly number[],
  antennas = 1,
  spare?: number,
  starts?: readonly number[],
): number[] {
  const low = Math.min(...first),
    step = first.length,
    whole = (start: unknown) => Number.isInteger(start) && Number(start) >= 0;
  if (starts && !(Array.isArray(starts) && starts.length === antennas && starts.every(whole))) {
    throw new InputError(`antennaChannels must list the first channel of each antenna, and there are ${antennas}`);
  }
  if (starts) return starts.flatMap((start) => first.map((channel) => start + channel - low));
  return Array.from({ length: antennas }, (_, m) => first.map((channel) => channel + m * step)).flat()
    .map((channel, i) => i >= step && spare! > low && channel >= spare! ? channel + 1 : channel);
}

/** Returns `radar`, unless it is something else, such as a waveform alone. */
export function checkRadar(radar: Radar): Radar {
  if (radar?.waveform && radar.samplesPerSweep) return radar;
  throw new InputError("A radar is needed here: make one with defineRadar(waveform, receiver)");
}

/** Returns `recording`, unless it is something else. */
export function checkRecording(owner: string, recording: Recording): Recording {
  return checkShape(owner, recording, "a recording, as openRecording() and simulate() give", "radar", "sweeps");
}

/** The spacing of a sweep's spectrum. Bin n lies at n times this. */
export function binHz(radar: Receiver): number {
  return radar.sampleRateHz / radar.samplesPerSweep;
}

/** Whether sweeps of the two radars can be averaged together. */
export function sameRadar(a: Radar, b: Radar): boolean {
  return a.sampleRateHz === b.sampleRateHz && a.samplesPerSweep === b.samplesPerSweep && a.signal === b.signal &&
    (a.antennas ?? 1) === (b.antennas ?? 1) &&
    sameWaveform(a.waveform, b.waveform);
}
