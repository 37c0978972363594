// Signs of trouble in a recording's sweeps: in their samples, and in their times.

import type { SampleFile } from "../format/samples.ts";
import { advance, cadenceOf, cadenceSweeps, type Stamp, turnToTurnS } from "../radar/cadence.ts";
import { counted } from "../radar/checks.ts";
import { type Radar, signalsOf, type Sweep } from "../radar/radar.ts";
import { isoTime } from "../radar/time.ts";

/** A sample this large is taken to have met the converter's limit. Some stop a few counts short of full scale. */
const CLIPPED = 0.995;

/** About this many frames of each sweep are screened. Only a sweep that looks wrong is read in full. */
const SCREENED_FRAMES = 48;
const LOUD = 0.2;

/** The ratio of powers, 40 dB, at which the weaker of I and Q is taken to be unplugged. */
const DEAD_RATIO = 1e4;

/** How the samples were stored. */
export interface Storage {
  /** The size at which a sample is clipped. Default {@link CLIPPED}. Anything above 1 is a float that was not. */
  readonly clipped?: number;
  /** Reads every sample, and so finds even a lone clipped one. */
  readonly thorough?: boolean;
}

function constant(iq: Float32Array, channel: number): boolean {
  for (let i = channel + 2; i < iq.length; i += 2) if (iq[i] !== iq[channel]) return false;
  return true;
}

function identical(iq: Float32Array): boolean {
  for (let i = 0; i < iq.length; i += 2) if (iq[i] !== iq[i + 1]) return false;
  return true;
}

/** Noise does not stay at zero for this many frames. */
const DROPOUT_FRAMES = 100;

function hasDropout(iq: Float32Array): boolean {
  let run = 0;
  return iq.some((value) => (run = value ? 0 : run + 1) >= 2 * DROPOUT_FRAMES);
}

/** Clipping, dead channels and dropouts. */
class SignalWatch {
  #sweeps = 0;
  #clipped = { samples: 0, sweeps: 0, firstS: 0 };
  #overRange = false;
  #dead = [0, 0];
  #copied = 0;
  #dropouts = 0;
  #power = [0, 0];

  constructor(readonly radar: Radar, readonly storage: Storage) {}

  add(iq: Float32Array, timeS: number): void {
    const stride = 2 * (Math.floor(iq.length / 2 / SCREENED_FRAMES) | 1);
    let peak = 0, powerI = 0, powerQ = 0, zeros = 0;
    // Differences between neighbours, so that a dead channel's offset does not count as signal.
    for (let i = 0; i + 3 < iq.length; i += stride) {
      peak = Math.max(peak, Math.abs(iq[i]), Math.abs(iq[i + 1]));
      powerI += (iq[i + 2] - iq[i]) ** 2;
      powerQ += (iq[i + 3] - iq[i + 1]) ** 2;
      if (!iq[i] && !iq[i + 1] && !iq[i + 2]) zeros++;
    }
    this.#sweeps++;
    this.#power[0] += powerI;
    this.#power[1] += powerQ;
    if (!powerI && constant(iq, 0)) this.#dead[0]++;
    if (!powerQ && constant(iq, 1)) this.#dead[1]++;
    if (zeros > 1 && powerI && hasDropout(iq)) this.#dropouts++;
    if (powerI && powerI === powerQ && identical(iq)) this.#copied++;
    if (peak > LOUD || this.storage.thorough) this.#countClipped(iq, timeS);
  }

  #countClipped(iq: Float32Array, timeS: number): void {
    const { clipped: limit = CLIPPED } = this.storage;
    let count = 0, peak = 0;
    for (let i = 0; i < iq.length; i++) {
      const size = Math.abs(iq[i]);
      if (size >= limit) count++, peak = Math.max(peak, size);
    }
    // Interpolating a clipped signal overshoots a little.
    this.#overRange ||= peak > 1.5;
    if (!count) return;
    if (!this.#clipped.sweeps++) this.#clipped.firstS = timeS;
    this.#clipped.samples += count;
  }

  findings(): string[] {
    const found: string[] = [];
    const real = this.radar.signal === "real";
    const share = (n: number) =>
      n === this.#sweeps ? "every sweep" : `${counted(n)} of ${counted(this.#sweeps, "sweep")}`;
    const { samples, sweeps, firstS } = this.#clipped;
    if (samples && !this.#overRange) {
      found.push(
        `clips in ${share(sweeps)} (${counted(samples, "sample")}, from ${isoTime(firstS)}): ` +
          "strong echoes may have false harmonics. Lower the gain",
      );
    }
    (real ? ["beat"] : ["I", "Q"]).forEach((name, c) => {
      const effect = real ? "" : ", so echoes show on both sides of 0 Hz";
      if (this.#dead[c]) found.push(`has a dead ${name} channel: it is constant in ${share(this.#dead[c])}`);
      else if (!real && this.#power[1 - c] > DEAD_RATIO * this.#power[c]) {
        found.push(`has a nearly dead ${name} channel: it is more than 40 dB below the other${effect}`);
      }
    });
    if (this.#dropouts) found.push(`has a stretch of zeros in ${share(this.#dropouts)}: kept, but samples may be lost`);
    if (this.#copied) found.push(`has the same samples in I and Q in ${share(this.#copied)}: it is not an I/Q signal`);
    return found;
  }
}

/** Lost sweeps and breaks. */
class TimeWatch {
  #waiting: Stamp[] = [];
  #periodS?: number;
  #last?: Stamp;
  #missing = 0;
  #breaks = 0;
  #firstBreak = "";

  constructor(readonly radar: Radar) {}

  add({ timeS, segment }: Stamp): void {
    const waiting = this.#waiting.push({ timeS, segment });
    if (this.#periodS !== undefined || waiting >= cadenceSweeps(this.radar.waveform)) this.#judge();
  }

  #judge(): void {
    const { waveform } = this.radar;
    const periodS = this.#periodS ??= cadenceOf(waveform, this.#waiting);
    for (const stamp of this.#waiting.splice(0)) {
      const last = this.#last;
      this.#last = stamp;
      const steps = last ? advance(waveform, periodS, last, stamp) : 1;
      if (steps) this.#missing += steps - 1;
      else if (!this.#breaks++) {
        const stepS = stamp.timeS - last!.timeS - turnToTurnS(waveform, periodS, last!.segment, stamp.segment);
        const size = `${Number(Math.abs(stepS).toPrecision(4))} s`;
        this.#firstBreak = `${stepS < 0 ? "the clock steps back by" : "a gap or clock step of"} ${size} ` +
          `after ${isoTime(last!.timeS)}`;
      }
    }
  }

  findings(): string[] {
    this.#judge();
    const first = this.#breaks > 1 ? `first, ${this.#firstBreak}` : this.#firstBreak;
    return [
      this.#missing && `is missing ${counted(this.#missing, "sweep")} between others: their windows average fewer`,
      this.#breaks && `has ${counted(this.#breaks, "break")} in time (${first}): windows begin again after a break`,
    ].filter((message) => typeof message === "string");
  }
}

/** Passes sweeps on unchanged, and warns at their end of what was wrong with them. */
export async function* watched(
  path: string,
  radar: Radar,
  sweeps: AsyncIterable<Sweep> | Iterable<Sweep>,
  warn: (message: string) => void,
  storage: Storage = {},
): AsyncGenerator<Sweep> {
  const antennas = Array.from({ length: radar.antennas ?? 1 }, () => new SignalWatch(radar, storage)),
    time = new TimeWatch(radar);
  for await (const sweep of sweeps) {
    signalsOf(sweep).forEach((iq, m) => antennas[m].add(iq, sweep.timeS));
    time.add(sweep);
    yield sweep;
  }
  const findings = antennas.flatMap((own, m) =>
    own.findings().map((text) => radar.antennas ? `in antenna ${m} ${text}` : text)
  );
  for (const finding of [...time.findings(), ...findings]) warn(`${path} ${finding}`);
}

/** The size at which a sample of this file has met the limit of its type. */
export function clippingLevel({ encoding, sampleBytes }: SampleFile): number {
  return encoding.endsWith("-law") ? 0.98 : Math.min(CLIPPED, 1 - 2 ** (1 - 8 * sampleBytes));
}
