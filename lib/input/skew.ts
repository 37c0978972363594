// Some sound cards deliver one channel a frame late, which puts an echo's power on the wrong side of 0 Hz.

import { interleaved } from "../dsp/numerics/arrays.ts";
import { qLateFrames } from "../dsp/spectra/skew.ts";
import type { Layout } from "../format/layout.ts";
import { probes, type SampleFile } from "../format/samples.ts";
import { counted } from "../radar/checks.ts";
import { mapSignals, type Recording, type Sweep } from "../radar/radar.ts";
import { derived, signalOf } from "./cutting/tuning.ts";

/** The delay is judged from about this many frames. */
const LOOK_FRAMES = 2 ** 16, MOST_SWEEPS = 32;

function note(late: number): string {
  return `has its Q channel ${counted(Math.abs(late), "frame")} ${late > 0 ? "late" : "early"}: corrected. ` +
    "To leave it as it is, give --q-late-frames 0";
}

/** A continuous capture with its Q in time with its I. A note on that goes after the path. */
export function aligned(
  file: SampleFile,
  signal: readonly number[],
  layout: Layout = {},
): { file: SampleFile; notes: string[] } {
  const [i, q] = signal, qs = signal.filter((_, at) => at % 2);
  if (q === undefined) return { file, notes: [] };
  const look = () =>
    probes(file, 8, Math.min(LOOK_FRAMES / 8, file.frames)).map((block) => interleaved(block[i], block[q]));
  const late = layout.qLateFrames ?? (file.frames < 1024 ? 0 : qLateFrames(look()));
  if (!late) return { file, notes: [] };
  const moved = derived(file, 1, file.channels, (run) => {
    const all = signalOf(file, run), own = signalOf(file, run, qs);
    return (first, frames) => {
      const moved = own(first + late, frames);
      return all(first, frames).map((samples, c) => moved[qs.indexOf(c)] ?? samples);
    };
  });
  return { file: moved, notes: layout.qLateFrames ? [] : [note(late)] };
}

function shifted(sweep: Sweep, late: number): Sweep {
  return mapSignals(sweep, (iq) => iq.map((value, at) => at % 2 ? iq[at + 2 * late] ?? value : value));
}

/** The same for a recording that is in sweeps already. */
export function withQInTime(recording: Recording, path: string, layout: Layout = {}): Recording {
  if (recording.radar.signal === "real" || layout.qLateFrames === 0) return recording;
  const looked = Math.min(MOST_SWEEPS, Math.ceil(LOOK_FRAMES / recording.radar.samplesPerSweep));
  return {
    ...recording,
    async *sweeps(warn = () => {}) {
      const held: Sweep[] = [];
      let late = layout.qLateFrames;
      const judge = () => qLateFrames(held.map(({ iq }) => iq));
      const ready = () => held.splice(0).map((sweep) => late ? shifted(sweep, late) : sweep);
      for await (const sweep of recording.sweeps(warn)) {
        if (held.push(sweep) >= looked) late ??= judge();
        if (late !== undefined) yield* ready();
      }
      late ??= judge();
      yield* ready();
      if (late && !layout.qLateFrames) warn(`${path} ${note(late)}`);
    },
  };
}
