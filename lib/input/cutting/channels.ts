// Which channels of a capture hold what.

import { interleaved } from "../../dsp/numerics/arrays.ts";
import { medianInPlace } from "../../dsp/numerics/statistics.ts";
import { sweepSpectrum } from "../../dsp/spectra/sweep_spectrum.ts";
import type { FileSetup } from "../../format/layout.ts";
import { probes, type SampleFile } from "../../format/samples.ts";
import { counted, InputError } from "../../radar/checks.ts";
import { antennaChannels } from "../../radar/radar.ts";
import { cycleS } from "../../radar/waveform.ts";
import { findSync, type Sync } from "./sync_search.ts";

/** Whether a capture has no Q: it is mono, or stereo with a square wave in one channel. */
function isReal(file: SampleFile, { layout = {}, receiver, waveform }: FileSetup): boolean {
  if (receiver?.signal) return receiver.signal === "real";
  if (file.channels === (receiver?.antennas ?? 1) && !file.complex) return true;
  if (file.channels === 1 || layout.beat !== undefined) return true;
  if (file.channels > 2 || file.complex || layout.i !== undefined || layout.q !== undefined) return false;
  if (layout.sync !== undefined) return true;
  if (!waveform?.segments.some((s) => s.slopeHzPerS) || layout.sweepsEndToEnd || alike(file)) return false;
  return findSync(file, [0, 1], cycleS(waveform)) !== undefined;
}

/** Whether two channels change equally fast from frame to frame, as I and Q do. A sync hardly changes at all. */
function alike(file: SampleFile): boolean {
  const blocks = probes(file, 4, Math.min(file.frames, 4096));
  const [a, b] = [0, 1].map((c) => {
    const steps: number[] = [];
    let peak = 0;
    for (const { [c]: x } of blocks) {
      for (let i = 1; i < x.length; i += 7) {
        steps.push(Math.abs(x[i] - x[i - 1])), peak = Math.max(peak, Math.abs(x[i]));
      }
    }
    return medianInPlace(Float32Array.from(steps)) / peak;
  });
  return Math.max(a, b) < 2 * Math.min(a, b);
}

/** The channels of every antenna's signal, and the sync if there is one. A file of one or two has one antenna. */
export function chooseChannels(file: SampleFile, setup: FileSetup): { signal: number[]; real: boolean; sync?: Sync } {
  const { layout = {}, waveform } = setup,
    real = isReal(file, setup);
  if (real ? layout.i !== undefined || layout.q !== undefined : layout.beat !== undefined) {
    throw new InputError(`the beat channel goes with receiver.signal "real", and channels i and q with "iq"`);
  }
  const first = real ? [layout.beat] : [layout.i ?? (layout.q === 0 ? 1 : 0), layout.q ?? (layout.i === 1 ? 0 : 1)];
  const wanted = setup.receiver?.antennas ?? 1,
    antennas = file.channels > 2 || (real && file.channels === wanted) ? wanted : 1;
  const named = antennas === 1 ? first : antennaChannels(
    first.map((c) => c ?? (layout.sync === 0 ? 1 : 0)),
    antennas,
    layout.sync,
    layout.antennaChannels,
  );
  const used = [...named, layout.sync].filter((channel) => channel !== undefined);
  if (Math.max(...used) >= file.channels) {
    const hint = file.channels === 1 && !real ? `. For a signal without Q, set receiver.signal to "real"` : "";
    throw new InputError(
      `it has ${counted(file.channels, "channel")}, and channel ${Math.max(...used)} is needed${hint}`,
    );
  }
  if (new Set(used).size < used.length) throw new InputError("one channel is given two jobs");
  const sought = (real || layout.firstSweepS === undefined) && !layout.sweepsEndToEnd && file.channels > 1 &&
    waveform?.segments.some((s) => s.slopeHzPerS);
  const free = Array.from({ length: sought ? file.channels : 0 }, (_, c) => c).filter((c) => !used.includes(c));
  const sync = findSync(file, layout.sync === undefined ? free : [layout.sync], waveform && cycleS(waveform));
  if (layout.sync !== undefined && !sync) throw new InputError(`channel ${layout.sync} has no regular sync edges`);
  const signal = named.map((channel) => channel ?? (sync?.channel === 0 ? 1 : 0));
  return { signal, real, sync: layout.firstSweepS === undefined || layout.sync !== undefined ? sync : undefined };
}

const BINS = 256;

/** A channel's power away from 0 Hz, and its strongest line over its median. */
function liveliness(blocks: readonly Float32Array[]): { power: number; contrast: number } {
  const sums = new Float64Array(BINS / 2 - 4);
  for (const block of blocks) {
    const bins = sweepSpectrum(interleaved(block), BINS, 1);
    for (let k = 0; k < sums.length; k++) sums[k] += bins[2 * k + 8] ** 2 + bins[2 * k + 9] ** 2;
  }
  return { power: sums.reduce((a, b) => a + b), contrast: Math.max(...sums) / medianInPlace(sums) || 0 };
}

/** A note, to go after the path, if the channels in use are empty and another is not. */
export function unusedChannelNotes(file: SampleFile, signal: readonly number[], sync?: Sync): string[] {
  const others = Array.from({ length: file.channels }, (_, c) => c).filter((c) =>
    !signal.includes(c) && c !== sync?.channel
  );
  const blocks = others.length ? probes(file, 64, BINS) : [];
  if (blocks.length < 16) return [];
  const of = (c: number) => liveliness(blocks.map((block) => block[c])), used = signal.map(of);
  const lively = others.filter((c) => {
    const { power, contrast } = of(c);
    return used.every((own) => power > 100 * own.power || (own.contrast < 2 && contrast > 3));
  }).filter((c) => !findSync(file, [c], undefined, true));
  if (!lively.length || signal.length > 2) return [];
  const flag = signal.length > 1 && lively.length > 1 ? `i=${lively[0]},q=${lively[1]}` : `beat=${lively[0]}`;
  return [
    `has far more signal in channel ${lively.join(" and ")}, which is not used, than in channel ${
      signal.join(" and ")
    }: ` +
    `try --channels ${flag}`,
  ];
}
