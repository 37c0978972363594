// The single windows of a run, for one that has just ended and for one that is reopened.

import { measure, type RunSettings } from "../dsp/evidence/measured.ts";
import type { WindowNotes } from "../dsp/evidence/notes.ts";
import { bySegment, type WindowArrays, windowView } from "../dsp/evidence/window_view.ts";
import { axisOver } from "../dsp/convolution/map.ts";
import type { WindowTime } from "../dsp/frames.ts";
import { Thinned } from "../dsp/numerics/thinned.ts";
import type { Measured, RunView, Spectrogram } from "../dsp/views.ts";
import { InputError, type Span } from "../radar/checks.ts";
import type { Echo } from "../radar/echo.ts";
import { binHz, type Radar } from "../radar/radar.ts";
import { isoTime, parseUtc, type Time } from "../radar/time.ts";
import type { Block, BlockStore } from "./blocks.ts";

/** At most this many windows are a run's `details`. */
export const MOST_DETAILS = 120;
const MOST_COLUMNS = 2400;
/** What has been measured is remembered up to this size, since several plots ask for it. */
const REMEMBERED_BYTES = 48e6;
/** A time that was printed to the millisecond still finds its window. */
const PRINTED_S = 6e-4;

/** What the views of a run are made from. */
export interface ViewSources extends Pick<RunView, "windows" | "echoes" | "radar" | "rangeKm" | "dopplerHz"> {
  readonly blocks: BlockStore;
  readonly notes: ReadonlyMap<number, WindowNotes>;
  /** The windows that are to be `details`, with their arrays if those are at hand. */
  readonly kept: readonly (WindowTime & { readonly arrays?: WindowArrays })[];
  settings(radar: Radar): RunSettings;
}

function arraysIn(block: Block, row: number, { regions, maxPercentDifference }: WindowNotes): WindowArrays {
  const { radar, measure, taper } = block, size = radar.samplesPerSweep, { segments } = radar.waveform;
  const cut = (all: Float32Array) =>
    segments.map((_, s) => all.slice((row * segments.length + s) * size, (row * segments.length + s + 1) * size));
  const looks = segments.map((_, s) => block.looks[row * segments.length + s]);
  const facts = { radar, timeS: block.timeS[row], durationS: block.durationS[row], looks };
  return {
    spectra: {
      ...facts,
      stage: "spectra",
      measure,
      taper,
      independentAntennas: radar.antennas,
      values: cut(block.spectra),
    },
    snr: block.snr && { ...facts, stage: "snr", values: cut(block.snr), regions, maxPercentDifference },
  };
}

function mergeColumns(a: Spectrogram["columns"][number], b: typeof a): typeof a {
  const snr = a.snr.map((value, i) => Math.max(value, b.snr[i]));
  // Across a break the column keeps its own length, so that the gap stays blank.
  const adjacent = b.timeS - a.timeS - a.durationS < b.durationS;
  return { timeS: a.timeS, durationS: adjacent ? b.timeS + b.durationS - a.timeS : a.durationS, snr };
}

function spectrogramOf(windows: Iterable<Measured>, span: Span, first: Radar): Spectrogram {
  const dopplerHz = axisOver(span, binHz(first)), columns = new Thinned(MOST_COLUMNS, mergeColumns);
  for (const { timeS, durationS, radar, snr: [ratios] } of windows) {
    const bin = (i: number) => (ratios.length >> 1) + Math.round((dopplerHz.first + i * dopplerHz.step) / binHz(radar));
    columns.add({ timeS, durationS, snr: new Float32Array(dopplerHz.count).map((_, i) => ratios[bin(i)] || 0) });
  }
  return { dopplerHz, columns: columns.items };
}

/** The parts of a run's view that come from single windows. The highlight has the most echo power. */
export function viewsOf(
  sources: ViewSources,
): Pick<RunView, "details" | "highlight" | "spectrogram" | "measuredAt" | "viewAt"> {
  const { windows, blocks, kept, settings } = sources, byTime = Map.groupBy(sources.echoes, (echo) => echo.timeS);
  const rowsOf = (timeS: number): Echo[] => byTime.get(timeS) ?? [],
    notesOf = (timeS: number) => sources.notes.get(timeS) ?? {};
  const places = new Map(
    blocks.flatMap((entry) => Array.from(entry.timeS, (timeS, row) => [timeS, { entry, row }] as const)),
  );
  const atHand = new Map(kept.map(({ timeS, arrays }) => [timeS, arrays]));
  const remembered = new Map<number, Measured>();
  let open: { entry: BlockStore[number]; block: Block } | undefined, rememberedBytes = 0;

  function startOf(time: Time): number {
    const timeS = parseUtc("time", time);
    if (places.has(timeS)) return timeS;
    const window = windows.findLast((w) => w.timeS - PRINTED_S <= timeS && timeS < w.timeS + w.durationS);
    if (window) return window.timeS;
    throw new InputError(`No window of the run holds ${isoTime(timeS)}`);
  }

  function arraysAt(timeS: number): WindowArrays {
    if (atHand.get(timeS)) return atHand.get(timeS)!;
    const { entry, row } = places.get(timeS)!;
    if (open?.entry !== entry) open = { entry, block: entry.read() };
    return arraysIn(open.block, row, notesOf(timeS));
  }

  function measuredAt(time: Time): Measured {
    const timeS = startOf(time);
    if (remembered.has(timeS)) return remembered.get(timeS)!;
    const spectra = bySegment(arraysAt(timeS).spectra);
    const measured = measure(spectra, rowsOf(timeS), notesOf(timeS), settings(spectra.radar));
    rememberedBytes += 2 * measured.snr.length * measured.snr[0].byteLength;
    if (rememberedBytes < REMEMBERED_BYTES) remembered.set(timeS, measured);
    return measured;
  }

  function viewAt(time: Time) {
    const timeS = startOf(time), arrays = arraysAt(timeS);
    return windowView(arrays, rowsOf(timeS), notesOf(timeS), settings(arrays.spectra.radar));
  }

  const interest = kept.map(({ timeS }) => rowsOf(timeS).reduce((sum, echo) => sum + 10 ** (echo.snrDb / 10), 0));
  const all = windows.values().map(({ timeS }) => measuredAt(timeS));
  return {
    details: kept.map(({ timeS, durationS }) => ({ timeS, durationS, view: () => viewAt(timeS) })),
    highlight: Math.max(0, interest.indexOf(Math.max(...interest))),
    spectrogram: sources.rangeKm || !blocks.length ? undefined : spectrogramOf(all, sources.dopplerHz, sources.radar),
    measuredAt,
    viewAt,
  };
}
