// From a raw capture to sweeps. Each is mixed with a replica at its expected time, and the feed-through then shows what
// was wrong with that. Times are seconds from the source's first frame. docs/radio.md has the method.

import { asSignals, type Radar, type Sweep } from "../../radar/radar.ts";
import { cycleS, type Segment, spanS, waveformKind } from "../../radar/waveform.ts";
import { medianInPlace } from "../numerics/statistics.ts";
import { acquire, mostOffsetHz, snippetFrames } from "./acquire.ts";
import { edgesOf, fadeEnds, fitPhase, noisePower, removeLine, steadiness, strongestStep } from "./feed_through.ts";
import { type Chirp, type Planar, unwind } from "./chirp.ts";
import { LEEWAY, Mixer } from "./mixer.ts";
import type { RawFormat, RawSource } from "./raw.ts";
import { measureOffsets, removeImage } from "./spurs.ts";

/** What one sweep's feed-through showed. */
export interface Fix {
  readonly amplitude: number;
  /** The power of the noise. */
  readonly rest: number;
  readonly offsetHz: number;
  /** By what share the ramp is steeper than stated. NaN for a steady segment. */
  readonly steeper: number;
}

export type RawSweep = Sweep & { readonly clipped: boolean; readonly fix?: Fix };

/** As shares of a segment: how much more is mixed at each end, and how much of each end is not trusted. */
const MARGIN = 0.04, GUARD = 0.004;
/** A feed-through has at least this share of the slow power. */
const COHERENT = 0.7;
/** A sweep has lost samples if its feed-through departs from a steady line by this share, and by this many times the usual. */
const DEPARTURE = 0.02, UNUSUAL = 6;
/** A line this many times weaker or stronger than the feed-through has been is something else. */
const OTHER_LINE = 4;
const MEMORY = 16;

/** The latest values of something. */
class Recent {
  readonly values: number[] = [];

  add(value: number): void {
    if (this.values.push(value) > MEMORY) this.values.shift();
  }

  get median(): number {
    return this.values.length ? medianInPlace(Float64Array.from(this.values)) : NaN;
  }
}

/** A mixer for a radar's raw captures. It is slow to make, and serves one dechirper at a time. */
export function mixerFor(radar: Radar, format: RawFormat, frameBytes: number): Mixer {
  const durations = radar.waveform.segments.map(({ durationS }) => durationS),
    snippetHz = format.sampleRateHz / snippetFrames(radar.waveform, format.sampleRateHz);
  const leastHz = Math.max(512 / Math.min(...durations), 8 * snippetHz);
  return new Mixer(radar, format, leastHz, (1 + 2 * MARGIN) * Math.max(...durations), frameBytes);
}

/** Follows the sweeps of one source. */
export class Dechirper {
  /** The segment that is expected next, and its turn. Absent while there is no lock. */
  #next?: { segment: number; turnS: number };
  #offsetHz = 0;
  #steeper = 0;
  #offsets = new Recent();
  #amplitudes = new Recent();
  #departures = new Recent();
  /** No turn before this is wanted. */
  #fromS: number;
  readonly #steady: boolean;

  /** With `cycleStartS`, the sweeps keep to the waveform's own times from then, and no feed-through is sought. */
  constructor(readonly mixer: Mixer, readonly source: RawSource, fromS = 0, readonly cycleStartS?: number) {
    this.#fromS = fromS;
    this.#steady = waveformKind(mixer.radar.waveform) === "cw";
    for (const offset of mixer.offsets) offset.i = offset.q = 0;
    if (cycleStartS !== undefined) this.#expect(cycleStartS);
  }

  /** No frame before this time is needed any more. */
  get doneS(): number {
    return this.#fromS - 4 * MARGIN * cycleS(this.mixer.radar.waveform) - this.mixer.reachS;
  }

  /** The sweeps that begin before `untilS`, as far as the source has their samples. Unless it has `ended`, it may grow. */
  *sweeps(untilS = Infinity, ended = true): Generator<RawSweep> {
    const { radar: { waveform, delayS, samplesPerSweep, sampleRateHz }, format, reachS } = this.mixer,
      periodS = cycleS(waveform);
    const lengthS = this.source.frames / format.sampleRateHz, stated = this.cycleStartS !== undefined;
    while (this.#fromS < Math.min(untilS, lengthS)) {
      if (!this.#next) {
        if (!ended && this.#fromS + 1.2 * periodS > lengthS) return;
        this.#acquire(Math.max(0, Math.min(this.#fromS, lengthS - periodS)));
        continue;
      }
      const { segment: index, turnS } = this.#next, segment = waveform.segments[index];
      const neededS = !ended
        ? 1.2 * segment.durationS + reachS
        : stated
        ? delayS + samplesPerSweep / sampleRateHz
        : segment.durationS;
      if (turnS >= untilS || turnS + neededS > lengthS + 1e-9) return;
      const sweep = stated ? this.#timed(index, turnS) : this.#locked(index, turnS);
      this.#next = sweep && { segment: (index + 1) % waveform.segments.length, turnS: sweep.timeS + spanS(segment) };
      this.#fromS = Math.max(this.#fromS, sweep?.timeS ?? turnS) + segment.durationS / 2;
      if (sweep && sweep.timeS > -GUARD * segment.durationS) yield sweep;
    }
  }

  #expect(cycleStartS: number): void {
    const { waveform } = this.mixer.radar, { segments } = waveform, fromS = this.#fromS - GUARD * segments[0].durationS;
    let turnS = cycleStartS + cycleS(waveform) * Math.floor((fromS - cycleStartS) / cycleS(waveform)), segment = 0;
    for (; turnS < fromS; segment = (segment + 1) % segments.length) turnS += spanS(segments[segment]);
    this.#next = { segment, turnS };
  }

  #acquire(fromS: number): void {
    const { mixer, source } = this, { waveform } = mixer.radar;
    const found = acquire(waveform, mixer.format, (first, frames) => mixer.raw(source, first, frames), fromS);
    if (!found) return void (this.#fromS += cycleS(waveform) / 3);
    this.#offsetHz = found.offsetHz;
    this.#expect(found.cycleStartS);
  }

  /** The working signals about a segment, and the phase of what was taken off them. */
  #mixed(segment: Segment, turnS: number): { startS: number; signals: Planar[]; replica: Chirp } {
    const { startHz, slopeHzPerS, durationS } = segment,
      { workingHz, format: { tunedHz } } = this.mixer,
      halfS = durationS / 2;
    // Each ramp is taken to start at the same phase, and plain CW to run on.
    const atTurn = ((this.#steady ? startHz : 0) - tunedHz) * turnS % 1;
    const turns = (atTurn + (startHz - tunedHz + slopeHzPerS * halfS / 2) * halfS) % 1;
    const hz = startHz - tunedHz + slopeHzPerS * halfS + this.#offsetHz;
    const replica = { atS: turnS + halfS, turns, hz, slope: slopeHzPerS * (1 + this.#steeper) };
    measureOffsets(this.mixer, this.source, segment, turnS);
    const count = Math.floor((1 + 2 * MARGIN) * durationS * workingHz);
    return { ...this.mixer.mix(this.source, turnS - MARGIN * durationS, count, replica), replica };
  }

  #timed(index: number, turnS: number): RawSweep {
    const { mixer } = this, { workingHz, radar } = mixer, segment = radar.waveform.segments[index];
    const { startS, signals } = this.#mixed(segment, turnS), place = (turnS - startS) * workingHz;
    const [from, to] = this.#steady
      ? [0, signals[0].i.length]
      : [Math.ceil(place), Math.floor(place + segment.durationS * workingHz)];
    const made = signals.map((signal) => mixer.finish(signal, place + radar.delayS * workingHz, from, to));
    return { timeS: turnS, segment: index, ...asSignals(made), clipped: mixer.clipped };
  }

  #locked(index: number, expectedS: number, again = true): RawSweep | undefined {
    const { mixer } = this,
      { workingHz, radar } = mixer,
      segment = radar.waveform.segments[index],
      { slopeHzPerS, durationS } = segment;
    const { startS, signals, replica } = this.#mixed(segment, expectedS),
      [first] = signals,
      length = durationS * workingHz;
    const step = strongestStep(first), roughHz = step * workingHz, lateS = slopeHzPerS && -roughHz / slopeHzPerS;
    const leewayHz = LEEWAY * radar.sampleRateHz + 6 / durationS;
    if (Math.abs(roughHz) > leewayHz || Math.abs(lateS) > MARGIN * durationS / 2) {
      if (!again || Math.abs(lateS) > durationS / 10) return undefined;
      if (!slopeHzPerS) this.#offsetHz += roughHz;
      return this.#locked(index, expectedS + lateS, false);
    }

    const middle = (replica.atS - startS) * workingHz, centre = middle + lateS * workingHz;
    const phase = fitPhase(first, Math.round(centre - 0.45 * length), Math.round(centre + 0.45 * length), step);
    for (const signal of signals) unwind(signal, phase);
    const inner = steadiness(first, Math.round(centre - 0.45 * length), Math.round(centre + 0.45 * length));
    if (!(inner.coherence > COHERENT)) return undefined;

    // The beat gives the error of frequency less the slope times the lateness. The segment's ends part the two.
    const apparentHz = this.#offsetHz + (phase.step + 2 * phase.curve * middle) * workingHz;
    const [start, end] = edgesOf(first, inner.amplitude), whole = Math.abs((end - start) / length - 1) < MARGIN / 2;
    const endsLateS = whole ? ((start + end) / 2 - middle) / workingHz : NaN;
    const seenHz = !mostOffsetHz(radar.waveform) ? 0 : apparentHz + (slopeHzPerS && slopeHzPerS * endsLateS);
    const known = this.#offsets.values, kept = Number.isFinite(seenHz) ? [...known, seenHz] : known;
    const offsetHz = kept.length ? kept.reduce((a, b) => a + b) / kept.length : this.#offsetHz;
    const turnS = expectedS + (slopeHzPerS ? (offsetHz - apparentHz) / slopeHzPerS : endsLateS || 0);

    const guard = Math.ceil(GUARD * length + mixer.reachS * workingHz), place = (turnS - startS) * workingHz;
    const from = Math.ceil(place) + guard, to = from + Math.floor(length) - 2 * guard;
    if (!(from >= 0 && to <= first.i.length)) return undefined;
    const { amplitude, worst } = steadiness(first, from, to),
      usual = this.#departures.median,
      level = amplitude / this.#amplitudes.median;
    if (Number.isNaN(worst)) return undefined;
    this.#departures.add(worst), this.#amplitudes.add(amplitude);
    if (
      !(worst < Math.max(DEPARTURE, UNUSUAL * usual || Infinity)) || Math.abs(Math.log(level)) > Math.log(OTHER_LINE)
    ) return undefined;

    const steeper = slopeHzPerS ? this.#steeper + 2 * phase.curve * workingHz ** 2 / slopeHzPerS : NaN;
    if (slopeHzPerS) this.#steeper += (steeper - this.#steeper) / 2;
    if (Number.isFinite(seenHz)) this.#offsets.add(seenHz);
    this.#offsetHz = offsetHz;
    const made = signals.map((signal) => {
      if (!mixer.format.real) removeImage(mixer, signal, from, to, startS, replica, phase);
      removeLine(signal, from, to);
      const sampled = place + radar.delayS * workingHz;
      fadeEnds(signal, from, to, sampled, sampled + radar.samplesPerSweep / radar.sampleRateHz * workingHz);
      return mixer.finish(signal, sampled, from, to);
    });
    const rest = noisePower(made[0]);
    return {
      timeS: turnS,
      segment: index,
      ...asSignals(made),
      clipped: mixer.clipped,
      fix: { amplitude, rest, offsetHz, steeper },
    };
  }
}
