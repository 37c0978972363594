// The fitted model over the measured spectra, and what is left.

import { beatHz, beatHzPerKm } from "../../radar/beat.ts";
import { InputError, type Span } from "../../radar/checks.ts";
import { binHz } from "../../radar/radar.ts";
import { segmentLabel } from "../../radar/waveform.ts";
import { frequencyAxis } from "../../dsp/frames.ts";
import type { RunView, WindowView } from "../../dsp/views.ts";
import type { Look } from "../options.ts";
import { frequencyUnit, scaled, windowLabel } from "../parts/axes.ts";
import { LINE_COLORS } from "../parts/colors.ts";
import { decibels, extent, figure, layer, type PlotSpec, position } from "../parts/figure.ts";
import { curve, decibelLimits, heights, searchedBand, visibleBand, wholeBand } from "../parts/lines.ts";
import { powerOf } from "./signal_plots.ts";

const WIDTH = 400;
export const SERIES = { domain: ["measured", "fit", "background"], range: ["#777777", LINE_COLORS[1], LINE_COLORS[0]] };

/** Five standard deviations and twenty bins about every echo. Without echoes, all that was searched. */
function zoom(run: RunView, { spectra: { radar }, echoes }: WindowView, s: number): Span {
  const segment = radar.waveform.segments[s];
  const span = extent(echoes.flatMap(({ rangeKm, dopplerHz, widthHz, extentKm }) => {
    const centre = beatHz(segment, { rangeKm: rangeKm || 0, dopplerHz });
    const reach = 5 * Math.hypot(widthHz || 0, beatHzPerKm(segment) * (extentKm || 0)) + 20 * binHz(radar);
    return [centre - reach, centre + reach];
  }));
  return span ? visibleBand(radar, span) : searchedBand(run, radar, s);
}

/** For each segment: the spectrum with the fit, and below it the residuals in standard deviations. */
export function fitSpec(run: RunView, view: WindowView, look: Look = {}): PlotSpec {
  const { spectra, fit } = view, { radar } = spectra;
  if (!fit) throw new InputError("the run has no fit: only the fit method gives one");
  const unit = frequencyUnit(wholeBand(radar));
  const segments = spectra.values.map((values, s) => {
    const band = look.rangeKm || look.dopplerHz ? searchedBand(run, radar, s) : zoom(run, view, s);
    const trace = (value: (i: number) => number) => curve(frequencyAxis(radar), value, band, unit, WIDTH);
    const power = (i: number) => powerOf(spectra, values[i]);
    const levels = [power, (i: number) => fit.model[s][i], (i: number) => fit.background[s][i]]
      .map((value) => trace((i) => decibels(value(i))));
    // The mean of n periodograms scatters by 1 / sqrt(n) of its expected value.
    const residuals = trace((i) => (power(i) / fit.model[s][i] - 1) * Math.sqrt(spectra.looks[s]));
    return { band: scaled(band, unit), levels, residuals };
  });

  const most = Math.ceil(Math.max(4, ...(heights(segments.map((s) => s.residuals)) ?? []).map(Math.abs)));
  const power = position("y", "Power (dBFS)", decibelLimits(segments.flatMap((s) => s.levels)), { tickCount: 5 });
  const residual = position("y", "Residual (σ)", [-most, most], { tickCount: 4 });
  const color = { field: "series", type: "nominal", scale: SERIES, legend: { title: null, orient: "bottom" } };
  const line = { type: "line", clip: true, strokeJoin: "round", strokeWidth: 0.8 };
  const concat = segments.map(({ band, levels, residuals }, s) => {
    const unlabelled = position("x", null, band, { labels: false, tickCount: 5 });
    const x = position("x", `Beat frequency (${unit.name})`, band, { tickCount: 5 });
    const curves = [0, 2, 1].map((n) => ({
      ...layer(levels[n], { ...line, strokeWidth: n === 1 ? 1.4 : 0.8 }, { x: unlabelled, y: power, color }),
      transform: [{ calculate: `'${SERIES.domain[n]}'`, as: "series" }],
    }));
    const guides = layer([{ y: -2 }, { y: 0 }, { y: 2 }], { type: "rule", color: "#ccc" }, { y: residual });
    const scatter = layer(residuals, { ...line, color: "#333" }, { x, y: residual });
    return {
      spacing: 6,
      vconcat: [
        { title: segmentLabel(radar.waveform, s), width: WIDTH, height: 170, layer: curves },
        { width: WIDTH, height: 80, layer: [guides, scatter] },
      ],
    };
  });
  const subtitle = [windowLabel(view), "Grey rules: 0 and ±2 standard deviations"];
  return figure("Fit and residuals", subtitle, { columns: 2, concat });
}
