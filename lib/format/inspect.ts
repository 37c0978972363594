import { advance, cadenceS } from "../radar/cadence.ts";
import type { Radar, Sweep } from "../radar/radar.ts";
import { counted } from "./files.ts";
import { openFile } from "./open.ts";
import { type RdatFile, rdatSweeps } from "./rdat_reader.ts";
import { repaired } from "./repair.ts";
import { wavBlocks, type WavFile } from "./wav.ts";
import { describeSync } from "./wav_sweeps.ts";

/** What a file holds, and what is wrong with it. */
export interface Inspection {
  format: string;
  sampleRateHz: number;
  channels: number;
  /** In the whole file. */
  frames: number;
  /** For each channel, with full scale at 1. */
  rms: number[];
  peak: number[];
  /** Where the file marks sweeps: their number, the Unix time of the first, and the end of the last. */
  sweeps?: number;
  startS?: number;
  endS?: number;
  radar?: Radar;
  /** A WAV file's sync channel, and the mean time between its edges. */
  sync?: { channel: number; rampS: number };
  /** What the writer stored with the recording. */
  notes?: Record<string, unknown>;
  warnings: string[];
}

const CLIPPED = 0.999;

class Level {
  count = 0;
  squares = 0;
  peak = 0;
  clipped = 0;

  add(samples: Float32Array, first: number, stride: number): void {
    for (let i = first; i < samples.length; i += stride) {
      const size = Math.abs(samples[i]);
      this.count++;
      this.squares += size * size;
      if (size > this.peak) this.peak = size;
      if (size >= CLIPPED) this.clipped++;
    }
  }
}

function summarise(path: string, levels: Level[], warnings: string[], exempt?: number) {
  levels.forEach(({ clipped, count, peak }, c) => {
    if (c === exempt || !count) return;
    if (clipped) warnings.push(`${path} reaches full scale in ${counted(clipped, "sample")} of channel ${c}`);
    if (!peak) warnings.push(`${path} is silent in channel ${c}`);
  });
  return {
    channels: levels.length,
    frames: levels[0].count,
    rms: levels.map(({ squares, count }) => Math.sqrt(squares / (count || 1))),
    peak: levels.map(({ peak }) => peak),
    warnings,
  };
}

function inspectWav(file: WavFile): Inspection {
  const levels = Array.from({ length: file.channels }, () => new Level());
  for (const block of wavBlocks(file)) block.forEach((samples, c) => levels[c].add(samples, 0, 1));
  const sync = describeSync(file);
  return {
    format: `WAV, ${8 * file.sampleBytes}-bit ${file.encoding}`,
    sampleRateHz: file.sampleRateHz,
    ...summarise(file.path, levels, [...file.warnings], sync?.channel),
    ...sync && {
      sweeps: sync.runs,
      startS: sync.firstS,
      endS: sync.endS,
      sync: { channel: sync.channel, rampS: (sync.endS - sync.firstS) / sync.runs },
    },
  };
}

async function inspectRdat(file: RdatFile): Promise<Inspection> {
  const { radar, path } = file;
  const levels = [new Level(), new Level()];
  const warnings: string[] = [];
  const warn = (message: string) => void warnings.push(message);
  let sweeps = 0, startS = Infinity, endS = -Infinity;
  async function* measured(): AsyncGenerator<Sweep> {
    for await (const sweep of rdatSweeps(file, warn)) {
      sweeps++;
      levels.forEach((level, c) => level.add(sweep.iq, c, 2));
      startS = Math.min(startS, sweep.timeS);
      endS = Math.max(endS, sweep.timeS + radar.waveform.segments[sweep.segment].durationS);
      yield sweep;
    }
  }
  const periodS = await cadenceS(radar, rdatSweeps(file, () => {}));
  let previous: Sweep | undefined, breaks = 0, missing = 0;
  for await (const sweep of file.extension ? measured() : repaired(file, measured(), warn)) {
    const steps = previous ? advance(radar.waveform, periodS, previous, sweep) : 1;
    if (steps === undefined) breaks++;
    else missing += steps - 1;
    previous = sweep;
  }
  if (missing) warn(`${path} lacks ${counted(missing, "sweep")} between others`);
  if (breaks) warn(`${path} has ${counted(breaks, "break")} in its time stamps`);
  return {
    format: `2004 layout, ${8 * file.sampleBytes}-bit${file.gzipped ? ", gzip" : ""}` +
      (file.extension ? `, format ${file.extension.format} from ${file.extension.software}` : ""),
    sampleRateHz: radar.sampleRateHz,
    ...summarise(path, levels, warnings, radar.signal === "real" ? 1 : undefined),
    sweeps,
    ...sweeps > 0 && { startS, endS },
    radar,
    notes: file.extension?.notes,
  };
}

/** Reads a whole recording and describes it. No workflow is needed. */
export async function inspectRecording(path: string): Promise<Inspection> {
  const file = await openFile(path);
  return file.wav ? inspectWav(file.wav) : inspectRdat(file.rdat);
}
