// The plot of each kind of value, when it is shown alone.

import {
  type Amplitudes,
  frequencyAxis,
  type RangeDopplerMap,
  type SnrSpectra,
  type Spectra,
  type SweepWindow,
} from "../dsp/frames.ts";
import type { RangeConvolution, RunView, WindowView } from "../dsp/views.ts";
import { powerTimeSpec } from "../plot/specs/power_time.ts";
import { measuredVelocityMS, rangeBinKm } from "../radar/beat.ts";
import { InputError, type Span } from "../radar/checks.ts";
import type { Echo } from "../radar/echo.ts";
import { binHz, type Radar, type Recording } from "../radar/radar.ts";
import { bandHz, cycleS, endHz, segmentLabel, spanS, type Waveform, waveformKind } from "../radar/waveform.ts";
import { edges, frequencyUnit, rangeUnit, scaled, windowLabel } from "../plot/parts/axes.ts";
import { LINE_COLORS } from "../plot/parts/colors.ts";
import { figure, layer, panelTitle, type PlotSpec, position, short } from "../plot/parts/figure.ts";
import { curve, heights, type Point, wholeBand } from "../plot/parts/lines.ts";
import { rangeDopplerSpec } from "../plot/specs/maps.ts";
import { iqSeriesSpec, spectrumSpec } from "../plot/specs/signal_plots.ts";
import { dopplerTimeSpec, rangeTimeSpec } from "../plot/specs/time_plots.ts";

const WIDTH = 760;
const LINE = { type: "line", strokeWidth: 1, strokeJoin: "round", clip: true, color: LINE_COLORS[0] };

/** The transmitted frequency through one cycle. */
export function waveformSpec(waveform: Waveform, subtitle: readonly string[] = []): PlotSpec {
  const [low, high] = bandHz(waveform);
  const band = high >= 1e9 ? { name: "GHz", scale: 1e-9 } : { name: "MHz", scale: 1e-6 };
  const time = cycleS(waveform) < 1 ? { name: "ms", scale: 1e3 } : { name: "s", scale: 1 };
  const margin = 0.08 * (high - low) || 1e-3 * high;
  let elapsedS = 0;
  const rows = waveform.segments.map((segment, s) => {
    const [start, end] = scaled([elapsedS, elapsedS + segment.durationS], time);
    elapsedS += spanS(segment);
    const [from, to] = scaled([segment.startHz, endHz(segment)], band);
    return { start, end, from, to, segment: segmentLabel(waveform, s) };
  });
  const lines = layer(rows, { type: "rule", strokeWidth: 2, strokeCap: "round", color: LINE_COLORS[0] }, {
    x: position("start", `Time in the cycle (${time.name})`, scaled([0, cycleS(waveform)], time), { tickCount: 10 }),
    y: position("from", `Frequency (${band.name})`, scaled([low - margin, high + margin], band), { format: ".9~r" }),
    x2: { field: "end" },
    y2: { field: "to" },
    tooltip: { field: "segment" },
  });
  return figure(`Waveform: ${waveformKind(waveform)}`, subtitle, { width: WIDTH, height: 180, ...lines });
}

/** A radar's waveform, under what it resolves. */
export function radarSpec(radar: Radar): PlotSpec {
  const binKm = rangeBinKm(radar), unit = rangeUnit([0, 5 * binKm]);
  const bin = [
    `${short(binHz(radar), 3)} Hz`,
    `${short(measuredVelocityMS(radar, binHz(radar)), 3)} m/s`,
    ...Number.isFinite(binKm) ? [`${short(binKm * unit.scale, 3)} ${unit.name}`] : [],
  ];
  const sampling = `${radar.samplesPerSweep} samples a sweep at ${radar.sampleRateHz} Hz`;
  return waveformSpec(radar.waveform, [`${sampling}. One bin: ${bin.join(", ")}`]);
}

/** A window's first sweep. */
export function sweepsSpec({ radar, sweeps }: Pick<SweepWindow, "radar" | "sweeps">): PlotSpec {
  return iqSeriesSpec({ radar, firstSweep: sweeps[0] } as RunView);
}

/** A recording's first sweep. The rest is not read. */
export async function recordingSpec(recording: Recording): Promise<PlotSpec> {
  for await (const sweep of recording.sweeps()) return sweepsSpec({ radar: recording.radar, sweeps: [sweep] });
  throw new InputError("Cannot show the recording: it has no whole sweep");
}

/** Averaged spectra, in dB. */
export function spectraSpec(spectra: Spectra): PlotSpec {
  return spectrumSpec({ timeS: spectra.timeS, durationS: spectra.durationS, spectra, echoes: [], maps: [] });
}

/** Limits that hold zero and all the curves. */
function linearLimits(curves: readonly (readonly Point[])[]): Span {
  const [low, high] = heights(curves) ?? [0, 0];
  return [1.08 * Math.min(0, low), 1.08 * Math.max(0, high) || 1];
}

/** Each segment's amplitudes or SNR against signed beat frequency. */
export function amplitudesSpec(frame: Amplitudes | SnrSpectra): PlotSpec {
  const { radar, values } = frame, band = wholeBand(radar), unit = frequencyUnit(band);
  const curves = values.map((segment) => curve(frequencyAxis(radar), (i) => segment[i], band, unit, WIDTH));
  const [title, quantity] = frame.stage === "snr"
    ? ["Spectral SNR", "Amplitude SNR"]
    : [frame.mirrorSubtracted ? "Amplitude less its mirror side" : "Amplitude", "Full scale = 1"];
  const y = position("y", quantity, linearLimits(curves), { tickCount: 4 });
  const vconcat = curves.map((points, s) => {
    const x = position("x", s === curves.length - 1 ? `Beat frequency (${unit.name})` : null, scaled(band, unit));
    const heading = panelTitle(segmentLabel(radar.waveform, s));
    return { title: heading, width: WIDTH, height: curves.length > 2 ? 100 : 130, ...layer(points, LINE, { x, y }) };
  });
  return figure(title, [windowLabel(frame)], { vconcat, spacing: 10 });
}

/** The convolution against range. */
export function convolutionSpec({ rangeKm, values }: RangeConvolution): PlotSpec {
  const span = edges(rangeKm), unit = rangeUnit(span);
  const points = curve(rangeKm, (i) => values[i], span, unit, WIDTH);
  const x = position("x", `Range (${unit.name})`, scaled(span, unit));
  const y = position("y", "Share of the greatest possible", linearLimits([points]), { tickCount: 4 });
  return figure("Convolution of up and down", [], { width: WIDTH, height: 180, ...layer(points, LINE, { x, y }) });
}

/** Maps side by side, on one colour scale. */
export function mapsSpec(maps: readonly RangeDopplerMap[], echoes: readonly Echo[] = []): PlotSpec {
  const oneWindow = maps.every((map) => map.timeS === maps[0].timeS);
  const named = oneWindow ? maps : maps.map((map) => ({ ...map, label: `${map.label}, ${windowLabel(map)}` }));
  const { timeS, durationS } = maps[0];
  const spec = rangeDopplerSpec({ timeS, durationS, maps: named, echoes } as WindowView);
  return oneWindow ? spec : { ...spec, title: { ...spec.title as object, subtitle: [] } };
}

/** What a run measured and found over time, under its facts. A run without windows has no time to plot. */
export function overviewSpec(run: RunView): PlotSpec | undefined {
  if (run.windows.length === 0) return undefined;
  const spec = run.measuredAt || run.spectrogram
    ? powerTimeSpec(run)
    : (run.rangeKm ? rangeTimeSpec : dopplerTimeSpec)(run, "snr");
  const title = spec.title as { subtitle?: string[] };
  const facts = run.facts.filter(([name]) => name !== "Time").map(([name, value]) => `${name}: ${value}`);
  return { ...spec, title: { ...title, text: run.title, subtitle: [...facts, ...title.subtitle ?? []] } };
}
