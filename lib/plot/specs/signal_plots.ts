// The samples of a sweep, and the spectra of a window.

import { InputError, type Span } from "../../radar/checks.ts";
import type { Radar } from "../../radar/radar.ts";
import { segmentLabel } from "../../radar/waveform.ts";
import { frequencyAxis, type Spectra } from "../../dsp/frames.ts";
import type { RangeConvolution, RunView, WindowView } from "../../dsp/views.ts";
import { edges, frequencyUnit, rangeUnit, scaled, timeLabel, windowLabel } from "../parts/axes.ts";
import { LINE_COLORS } from "../parts/colors.ts";
import { decibels, figure, layer, panelTitle, type Part, type PlotSpec, position } from "../parts/figure.ts";
import { curve, decibelLimits, heights, type Point, searchedBand, wholeBand } from "../parts/lines.ts";

const WIDTH = 760;
const LINE = { type: "line", strokeWidth: 0.8, strokeJoin: "bevel", clip: true, color: LINE_COLORS[0] };

function panel(title: string, height: number, points: readonly Point[], x: Part, y: Part, mark: Part = {}): Part {
  return { title: panelTitle(title), width: WIDTH, height, ...layer(points, { ...LINE, ...mark }, { x, y }) };
}

/** Each channel of the first sweep. */
export function iqSeriesSpec({ radar, firstSweep }: RunView): PlotSpec {
  if (!firstSweep) throw new InputError("the recording has no whole sweep");
  const axis = { first: radar.delayS, step: 1 / radar.sampleRateHz, count: firstSweep.iq.length / 2 };
  const span = edges(axis), ms = { name: "ms", scale: 1e3 };
  const names = radar.signal === "real" ? ["Beat"] : ["I", "Q"];
  const curves = names.map((_, channel) => curve(axis, (i) => firstSweep.iq[2 * i + channel], span, ms, WIDTH));
  const most = 1.05 * Math.max(...(heights(curves) ?? [0]).map(Math.abs)) || 1;
  const vconcat = names.map((name, i) => {
    const x = position("x", i === names.length - 1 ? "Time from the turn (ms)" : null, scaled(span, ms));
    const y = position("y", `${name} (full scale = 1)`, [-most, most], { tickCount: 5 });
    return { width: WIDTH, height: 190, ...layer(curves[i], { ...LINE, color: LINE_COLORS[i] }, { x, y }) };
  });
  const subtitle = `${segmentLabel(radar.waveform, firstSweep.segment)}, at ${timeLabel(firstSweep.timeS)}`;
  const title = radar.signal === "real" ? "Samples of the first sweep" : "I and Q of the first sweep";
  return figure(title, [subtitle], { vconcat, spacing: 10 });
}

/** A value of the spectra as a power. */
export function powerOf({ measure }: Spectra, value: number): number {
  return measure === "magnitude" ? value * value : value;
}

/** The averaged spectrum of each segment: all of it, or what a run searched. */
export function spectrumSpec(view: WindowView, searched?: RunView): PlotSpec {
  const { spectra } = view, { radar, values, looks } = spectra;
  const bands = values.map((_, s) => searched ? searchedBand(searched, radar, s) : wholeBand(radar)),
    unit = frequencyUnit(wholeBand(radar));
  const curves = values.map((segment, s) =>
    curve(frequencyAxis(radar), (i) => decibels(powerOf(spectra, segment[i])), bands[s], unit, WIDTH)
  );
  const y = position("y", "Power (dBFS)", decibelLimits(curves), { tickCount: 5 });
  const vconcat = curves.map((points, s) => {
    const x = position("x", s === curves.length - 1 ? `Beat frequency (${unit.name})` : null, scaled(bands[s], unit), {
      tickCount: 10,
    });
    const title = `${segmentLabel(radar.waveform, s)}, ${looks[s] === 1 ? "1 sweep" : `mean of ${looks[s]} sweeps`}`;
    return panel(title, curves.length > 2 ? 110 : 170, points, x, y);
  });
  return figure("Spectrum", [windowLabel(view)], { vconcat, spacing: 10 });
}

/** Reads a spectrum. For a real signal, a frequency takes the greater of its two sides. */
function folded(radar: Radar, values: Float32Array): (i: number) => number {
  const zero = radar.samplesPerSweep >> 1;
  return radar.signal === "real" ? (i) => Math.max(values[i], values[2 * zero - i] ?? 0) : (i) => values[i];
}

function fromZero(curves: readonly (readonly Point[])[]): Span {
  return [0, 1.08 * Math.max(0, heights(curves)?.[1] ?? 0) || 1];
}

function convolutionPanel({ rangeKm, values }: RangeConvolution, searched: Span | undefined, height: number): Part {
  const span = searched ?? edges(rangeKm), unit = rangeUnit(span);
  const points = curve(rangeKm, (i) => values[i], span, unit, WIDTH);
  const x = position("x", `Range (${unit.name})`, scaled(span, unit));
  const y = position("y", "Share", fromZero([points]), { tickCount: 4 });
  return panel("Convolution of up and down, as a share of its greatest possible value", height, points, x, y, {
    color: LINE_COLORS[1],
    strokeWidth: 1,
  });
}

/** The SNR of each segment, and the convolution (Cooper 2006, figure 5.7). */
export function snrSpec(run: RunView, view: WindowView): PlotSpec {
  if (!view.snr || !view.convolution) throw new InputError("only the convolution method gives a convolution");
  const { radar, values } = view.snr;
  const bands = values.map((_, s) => searchedBand(run, radar, s));
  const unit = frequencyUnit(wholeBand(radar)), height = values.length > 2 ? 110 : 130;
  const curves = values.map((snr, s) => curve(frequencyAxis(radar), folded(radar, snr), bands[s], unit, WIDTH));
  const y = position("y", "Amplitude SNR", fromZero(curves), { tickCount: 4 });
  const panels = curves.map((points, s) => {
    const [low, high] = scaled(bands[s], unit);
    // In an up sweep the beat falls with range. Its axis runs backward, so that range grows rightward in every panel.
    const backward = radar.signal === "iq" && radar.waveform.segments[s].slopeHzPerS > 0;
    const title = s === curves.length - 1 ? `Beat frequency (${unit.name})` : null;
    const x = position("x", title, backward ? [high, low] : [low, high], { tickCount: 10 });
    return panel(segmentLabel(radar.waveform, s), height, points, x, y, { strokeWidth: 1 });
  });
  const vconcat = [...panels, convolutionPanel(view.convolution, run.rangeKm, height)];
  return figure("Spectral SNR and convolution", [windowLabel(view)], { vconcat, spacing: 10 });
}
