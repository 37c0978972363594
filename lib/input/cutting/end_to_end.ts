// A file that holds only the sampled part of each sweep, with nothing to mark where one ends.

import type { FileSetup } from "../../format/layout.ts";
import { frameReader, type Mark, type SampleFile, withoutNaN } from "../../format/samples.ts";
import { counted } from "../../radar/checks.ts";
import { COOPER_RECEIVER } from "../../radar/cooper.ts";
import { defineRadar, type Radar, type Receiver } from "../../radar/radar.ts";
import { cycleS, waveformKind } from "../../radar/waveform.ts";
import { cyclePhase } from "./cycle_phase.ts";

/** The sweeps of such a file. Each warning goes after the path. */
export interface EndToEnd {
  readonly radar: Radar;
  readonly warnings: readonly string[];
  marks(startS: number): Iterable<Mark>;
}

/** Sweeps from the start of each stretch. A cycle begins at `first`, counted from there. */
function cutFrom(file: SampleFile, radar: Radar, first: number, warnings: readonly string[]): EndToEnd {
  const { samplesPerSweep: n, waveform } = radar, { segments } = waveform, count = segments.length;
  const turnsS = segments.map((_, s) => cycleS({ segments: segments.slice(0, s) })), before = Math.floor(first / n);
  const turnS = (sweep: number) => Math.floor(sweep / count) * cycleS(waveform) + turnsS.at(sweep % count)!;
  return {
    radar,
    warnings,
    *marks(startS) {
      for (const run of file.runs) {
        for (let sweep = -before; first + (sweep + 1) * n <= run.frames; sweep++) {
          const timeS = startS + run.offsetS + turnS(sweep) - turnS(-before);
          yield { first: run.first + first + sweep * n, segment: (sweep % count + count) % count, timeS };
        }
      }
    },
  };
}

/** The first cycles are enough to tell two periods apart. */
const LOOK_CYCLES = 32, MOST_LOOK_FRAMES = 2 ** 20;

/** Where a cycle begins, if a capture repeats with the samples of its sweeps and not with their time. */
function repeatsWithSamples(file: SampleFile, signal: readonly number[], radar: Radar): number | undefined {
  const { waveform, samplesPerSweep, sampleRateHz } = radar, [run] = file.runs;
  const segments = waveform.segments.map((s) => ({ ...s, durationS: samplesPerSweep / sampleRateHz, pauseS: 0 }));
  if (cycleS({ segments }) > 0.995 * cycleS(waveform)) return undefined;
  const frames = Math.min(
    run.frames,
    MOST_LOOK_FRAMES,
    Math.ceil(LOOK_CYCLES * cycleS(waveform) * sampleRateHz) + 1024,
  );
  const block = frameReader(file)(run.first, frames),
    [i, q = new Float32Array(frames)] = signal.map((c) => withoutNaN(block[c]));
  const packed = cyclePhase(i, q, { segments }, sampleRateHz);
  return packed && packed.score > 1.3 * (cyclePhase(i, q, waveform, sampleRateHz)?.score ?? 0)
    ? packed.frame
    : undefined;
}

/** A file's sweeps if they lie end to end: because its layout says so, or because its echoes show it. */
export function endToEnd(
  file: SampleFile,
  signal: readonly number[],
  setup: FileSetup,
  receiver: Partial<Receiver>,
): EndToEnd | undefined {
  const { layout = {} } = setup, waveform = setup.waveform!, stated = defineRadar(waveform, receiver);
  if (layout.sweepsEndToEnd) {
    const first = Math.round((layout.firstSweepS ?? 0) * stated.sampleRateHz),
      spare = (file.frames - first) % stated.samplesPerSweep;
    const note = `has ${
      counted(spare, "frame")
    } more than whole sweeps of ${stated.samplesPerSweep}: check samplesPerSweep`;
    return cutFrom(file, stated, first, spare ? [note] : []);
  }
  if (layout.sweepsEndToEnd === false || file.read || waveformKind(waveform) === "cw") return undefined;
  // Our own files are made with the default delay, and a continuous capture is cut without one.
  const room = waveform.segments[0].durationS > 4 * COOPER_RECEIVER.delayS && !setup.receiver?.samplesPerSweep;
  const radar = room
    ? defineRadar(waveform, { ...receiver, delayS: setup.receiver?.delayS ?? COOPER_RECEIVER.delayS })
    : stated;
  const n = radar.samplesPerSweep, ordered = layout.swapped ? signal.toReversed() : signal;
  // A file of whole sweeps has not been trimmed. Any other is left alone if its timing is stated.
  const whole = file.frames % n === 0;
  const frame = whole || layout.firstSweepS === undefined ? repeatsWithSamples(file, ordered, radar) : undefined;
  if (frame === undefined) return undefined;
  // Without Q, an up sweep cannot be told from a down sweep.
  const first = whole ? (signal.length > 1 ? n * Math.round(frame / n) : 0) : Math.round(frame);
  return cutFrom(file, radar, first, [
    `repeats every ${counted(n, "frame")}, as our WAV files do once an editor has dropped their "fmcw" chunk: cut as ` +
    "sweeps end to end, without their times. Use the original if you have it",
  ]);
}
