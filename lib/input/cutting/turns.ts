// Where the sweeps of a continuous capture begin: at sync edges, at a given time, or where its echoes show.

import { InputError } from "../../radar/checks.ts";
import { defineRadar, type Radar, type Receiver } from "../../radar/radar.ts";
import { cycleS, type Waveform, waveformKind } from "../../radar/waveform.ts";
import type { Layout } from "../../format/layout.ts";
import type { Run, SampleFile } from "../../format/samples.ts";
import { LENGTH_TOLERANCE, measuredRadar, type SweepCutter, type SyncRun, typicalLength } from "./sync.ts";
import { allRuns, type Sync, syncFollower } from "./sync_search.ts";
import { type CycleClock, findClock, steadyClock } from "./timing.ts";

/** A way to cut a capture. */
export interface Turns {
  readonly radar: Radar;
  /** Each goes after the path. */
  readonly warnings: readonly string[];
  /** Starts on a stretch. The result announces to the cutter the turns of each block, which ends at `frames`. */
  follow(stretch: Run, cutter: SweepCutter): (block: Float32Array[], frames: number) => void;
}

type Sampling = Partial<Receiver> & Pick<Receiver, "sampleRateHz">;

/** Enough runs to measure a ramp. */
const MOST_RUNS = 50_000;

/** A ramp this far from the workflow's is worth a warning. */
const UNEXPECTED = 0.25;

/** Cuts at the edges of a sync channel, with the ramp times that they show. */
export function syncTurns(file: SampleFile, sync: Sync, waveform: Waveform, receiver: Sampling, layout: Layout): Turns {
  const found: SyncRun[] = allRuns(file, sync).take(MOST_RUNS).toArray();
  const nominalS = waveform.segments[0].durationS;
  const expected = (high: boolean) =>
    Math.abs(typicalLength(found, high) / file.sampleRateHz / nominalS - 1) <= UNEXPECTED;
  const inverted = layout.invertSync ?? (!expected(true) && expected(false));
  const radar = measuredRadar(waveform, receiver, found.map((run) => ({ ...run, high: run.high !== inverted })));
  const { segments } = radar.waveform;
  const ms = (s: number) => `${Number((s * 1e3).toPrecision(4))} ms`;
  const warnings = [
    ...inverted && !layout.invertSync
      ? ["has a sync that is low for as long as the sweep lasts: read as inverted"]
      : [],
    ...expected(!inverted)
      ? []
      : [`has ramps of ${ms(segments[0].durationS)}, not ${ms(nominalS)}: used the measured time`],
  ];
  /** The ends of a stretch have no edge. What lies there is a sweep only if it is no longer than one. */
  function expectAtEnd(cutter: SweepCutter, high: boolean, from: number, to: number, atStart: boolean): void {
    const segment = high ? 0 : 1, frames = segments[segment]?.durationS * radar.sampleRateHz;
    const start = atStart ? to - frames : from;
    if (to - from <= (1 + LENGTH_TOLERANCE) * frames && start >= -1) cutter.expect(start, segment);
  }
  return {
    radar,
    warnings,
    follow(stretch, cutter) {
      const find = syncFollower(sync, inverted);
      let last: SyncRun | undefined;
      return (block, frames) => {
        const runs = find(block);
        // Only the first block's samples are sure to be there still.
        if (!last && runs.length && frames === block[0].length) {
          expectAtEnd(cutter, !runs[0].high, 0, runs[0].start, true);
        }
        cutter.expectRuns(runs);
        last = runs.at(-1) ?? last;
        if (last && frames === stretch.frames) expectAtEnd(cutter, !last.high, last.start + last.length, frames, false);
      };
    },
  };
}

function clockTurns(radar: Radar, warnings: string[], clockOf: (stretch: Run) => CycleClock, early: number): Turns {
  const { waveform } = radar, { segments } = waveform;
  const shares = segments.map((_, s) => cycleS({ segments: segments.slice(0, s) }) / cycleS(waveform));
  return {
    radar,
    warnings,
    follow(stretch, cutter) {
      const clock = clockOf(stretch);
      let cycle = Math.floor(-clock(0) / (clock(1) - clock(0))), segment = 0;
      while (clock(cycle) > 0) cycle--;
      return (_, frames) => {
        for (;;) {
          const turn = clock(cycle) + shares[segment] * (clock(cycle + 1) - clock(cycle));
          if (turn >= frames) return;
          if (turn >= -early) cutter.expect(Math.max(0, turn), segment);
          if (++segment === segments.length) [cycle, segment] = [cycle + 1, 0];
        }
      };
    },
  };
}

/** Cuts by the waveform's own times, from `layout.firstSweepS` or else from where the echoes turn. */
export function timedTurns(
  file: SampleFile,
  signal: readonly number[],
  waveform: Waveform,
  receiver: Sampling,
  { firstSweepS, swapped }: Layout,
): Turns {
  const radar = defineRadar(waveform, receiver), rateHz = file.sampleRateHz;
  const cycleFrames = cycleS(waveform) * rateHz;
  // The transmitter is taken to run on through a gap in the capture.
  const fromTime = (turnS: number) => (stretch: Run) =>
    steadyClock((turnS - stretch.offsetS) * rateHz % cycleFrames, cycleFrames);
  if (firstSweepS !== undefined || waveformKind(waveform) === "cw") {
    return clockTurns(radar, [], fromTime(firstSweepS ?? 0), 0.5);
  }
  if (radar.signal === "real") {
    throw new InputError(
      "no channel holds a sync square wave. Name it with --channels sync=N, or give --first-sweep-s or --sweeps-end-to-end",
    );
  }
  const iq = swapped ? signal.toReversed() : signal;
  const clocks = new Map(file.runs.map((stretch) => [stretch, findClock(file, stretch, iq, waveform)]));
  const [shown, found] = [...clocks].find(([, clock]) => clock) ?? [];
  if (!shown || !found) {
    const guess = "has no sync channel, and no echo shows its sweep timing: cut from its first sample, which may be " +
      "wrong. Give --first-sweep-s";
    return clockTurns(radar, [guess], fromTime(0), 0.5);
  }
  const period = cycleFrames * (1 + found.drift);
  const turnS = shown.offsetS + found.clock(Math.ceil(-found.clock(0) / period - 0.01)) / rateHz;
  const drift = found.drift ? `, and cycles differ from the waveform's by ${Math.round(1e6 * found.drift)} ppm` : "";
  const note =
    `has no sync channel: by its echoes a cycle begins at ${Number(Math.max(0, turnS).toPrecision(5))} s${drift}. ` +
    `That takes I and Q to be ${
      swapped ? "swapped" : "in order"
    }: if they are not, every Doppler shift is reversed (--swap-iq)`;
  // The timing is good to about a hundredth of a sweep, so a sweep that seems to begin that early is still whole.
  const early = 0.02 * cycleFrames / waveform.segments.length;
  return clockTurns(radar, [note], (stretch) => clocks.get(stretch)?.clock ?? fromTime(turnS)(stretch), early);
}
