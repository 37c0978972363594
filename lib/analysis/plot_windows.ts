// What is kept of a run for its plots, in bounded memory.

import { axisOver } from "../dsp/convolution/map.ts";
import { backgroundOf } from "../dsp/fit/background/background.ts";
import { LineShape } from "../dsp/fit/model/shape.ts";
import type { Spectra } from "../dsp/frames.ts";
import { medianInPlace } from "../dsp/numerics/statistics.ts";
import type { RunView, Spectrogram } from "../dsp/views.ts";
import type { Span } from "../radar/checks.ts";
import type { Echo } from "../radar/echo.ts";
import { binHz } from "../radar/radar.ts";
import { waveformKind } from "../radar/waveform.ts";
import type { Searched } from "../workflow/apply.ts";
import type { Detector } from "../workflow/steps/step.ts";

/** Keeps at most `most` items that stand for equal stretches of a series, merging neighbours as it grows. */
class Thinned<T> {
  items: T[] = [];
  #stride = 1;
  #seen = 0;

  constructor(readonly most: number, readonly merge: (a: T, b: T) => T) {}

  /** Returns whether the item itself is kept. */
  add(item: T): boolean {
    if (this.#seen === this.most * this.#stride) {
      const { items } = this;
      this.items = items.filter((_, i) => i % 2 === 0).map((a, i) => this.merge(a, items[2 * i + 1]));
      this.#stride *= 2;
    }
    const at = Math.floor(this.#seen++ / this.#stride);
    this.items[at] = at < this.items.length ? this.merge(this.items[at], item) : item;
    return this.items[at] === item;
  }
}

const MOST_DETAILS = 120, MOST_COLUMNS = 2400;

/** For the spectra of the windows that are kept in full. */
const MOST_DETAIL_BYTES = 60e6;

/** An even number, since neighbours are merged in pairs. */
function detailsThatFit({ values }: Spectra): number {
  const pairs = Math.floor(MOST_DETAIL_BYTES / 2 / (values.length * values[0].byteLength));
  return Math.min(MOST_DETAILS, 2 * Math.max(1, pairs));
}

function stronger(a: Searched, b: Searched): Searched {
  const peak = ({ strengths }: Searched) => strengths.reduce((most, db) => Math.max(most, db), -Infinity);
  return peak(b) > peak(a) ? b : a;
}

type Column = Spectrogram["columns"][number];

function mergeColumns(a: Column, b: Column): Column {
  const snr = a.snr.map((value, i) => Math.max(value, b.snr[i]));
  // Across a break the column keeps its own length, so that the gap stays blank.
  const adjacent = b.timeS - a.timeS - a.durationS < b.durationS;
  return { timeS: a.timeS, durationS: adjacent ? b.timeS + b.durationS - a.timeS : a.durationS, snr };
}

/** The window with the strongest echo in each stretch of the run, and for plain CW its spectrogram. */
export class PlotWindows {
  #kept?: Thinned<Searched>;
  readonly #columns = new Thinned<Column>(MOST_COLUMNS, mergeColumns);
  #axis?: Spectrogram["dopplerHz"];

  /** `cwDopplerHz` is the span of the spectrogram, if one is wanted. */
  constructor(readonly cwDopplerHz?: Span) {}

  /** Returns whether the window's arrays are kept. */
  add(window: Searched): boolean {
    if (this.cwDopplerHz && waveformKind(window.spectra.radar.waveform) === "cw") {
      this.#addColumn(window.spectra, this.cwDopplerHz);
    }
    return (this.#kept ??= new Thinned(detailsThatFit(window.spectra), stronger)).add(window);
  }

  #addColumn(spectra: Spectra, span: Span): void {
    const { radar, values, measure, timeS, durationS, taper } = spectra;
    const axis = this.#axis ??= axisOver(span, binHz(radar));
    const power = measure === "magnitude" ? values[0].map((value) => value * value) : values[0];
    const noise = medianInPlace(power.slice());
    // Hum counts as noise, or its harmonics would outshine the echoes among them.
    const { lines } = backgroundOf({ ...spectra, values: [power] }, LineShape.of(taper), { ripple: false });
    const snr = new Float32Array(axis.count).map((_, i) => {
      const bin = (power.length >> 1) + Math.round((axis.first + i * axis.step) / binHz(radar));
      return power[bin] / (noise + lines[bin]) || 0;
    });
    this.#columns.add({ timeS, durationS, snr });
  }

  /** The parts of a run's view that come from single windows. The highlight has the most echo power. */
  views(echoes: readonly Echo[], detector?: Detector): Pick<RunView, "details" | "highlight" | "spectrogram"> {
    const byTime = Map.groupBy(echoes, (echo) => echo.timeS);
    const details = (this.#kept?.items ?? []).map(({ spectra, frame }) => {
      const { timeS, durationS } = spectra;
      const rows = byTime.get(timeS) ?? [];
      const view = () => ({ timeS, durationS, spectra, echoes: rows, maps: [], ...detector?.view(frame, rows) });
      return { timeS, durationS, view };
    });
    const interest = details.map(({ timeS }) =>
      (byTime.get(timeS) ?? []).reduce((sum, e) => sum + 10 ** (e.snrDb / 10), 0)
    );
    return {
      details,
      highlight: Math.max(0, interest.indexOf(Math.max(...interest))),
      spectrogram: this.#axis && { dopplerHz: this.#axis, columns: this.#columns.items },
    };
  }
}
