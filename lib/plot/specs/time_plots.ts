// Range and Doppler against time.

import { measuredVelocityMS, rangeBinKm } from "../../radar/beat.ts";
import { InputError, type Span } from "../../radar/checks.ts";
import { type Echo, isSure } from "../../radar/echo.ts";
import { binHz, type Radar } from "../../radar/radar.ts";
import { waveformKind } from "../../radar/waveform.ts";
import type { RunView, Spectrogram } from "../../dsp/views.ts";
import { edges, frequencyUnit, rangeUnit, scaled, timePosition, type Unit } from "../parts/axes.ts";
import { gradientChannel, legendLayer, OBSERVED, snrGradient } from "../parts/colors.ts";
import { cellLayers } from "../parts/echo_cells.ts";
import { extent, figure, layer, notice, outline, type Part, type PlotSpec, position } from "../parts/figure.ts";
import { pack, pngUrl } from "../parts/png.ts";
import { cellsOf, imageLayer, paintPower, powerPalette } from "../parts/raster.ts";
import type { PlotColor } from "../requests.ts";
import { type Timeline, timeline, widened } from "../parts/timeline.ts";

const SIZE = { width: 760, height: 340 };
const COLOR_NAMES = { snr: "SNR", velocity: "velocity (positive toward the radar)", type: "type" };

/** What is plotted upward. */
interface Ordinate {
  readonly name: string;
  readonly unit: Unit;
  readonly searched: Span;
  centre(echo: Echo): number;
  halfHeight(echo: Echo): number;
}

function observedLayer({ observed }: Timeline, x: Part): Part {
  const values = observed.map(([start, end]) => ({ start, end }));
  return layer(values, { type: "rect", fill: OBSERVED }, { x, x2: { field: "end" } });
}

function key({ observed }: Timeline, ambiguous: boolean): string {
  const parts = [
    "Grey: observed, no echo",
    observed.length > 1 && "White: no data",
    ambiguous && "Diamonds: in doubt",
  ];
  return parts.filter(Boolean).join(". ");
}

/** The panel's layers, its key, and the interval that it spans upward before scaling. */
function echoPanel(run: RunView, color: PlotColor, up: Ordinate): { layers: Part[]; key: string; span: Span } {
  const time = timeline(run.windows, SIZE.width);
  const echoes = run.echoes.filter((echo) => Number.isFinite(up.centre(echo)));
  if (color === "type" && echoes.length > 0 && echoes.every((echo) => echo.type === undefined)) {
    throw new InputError("the echoes have no types: no step of the workflow classifies them");
  }
  const span = extent([...up.searched, ...echoes.map(up.centre)])!;
  const frame = { ...SIZE, x: time.span, y: scaled(span, up.unit) };
  const x = timePosition("start", frame.x, SIZE.width);
  const y = position("low", `${up.name} (${up.unit.name})`, frame.y);
  const edgesOf = (echo: Echo): Span => {
    const centre = up.centre(echo) * up.unit.scale, half = up.halfHeight(echo) * up.unit.scale;
    return [centre - half, centre + half];
  };
  const layers = [
    observedLayer(time, x),
    layer([], { type: "point" }, { x, y }),
    ...cellLayers(echoes, color, { frame, channels: { x, y }, leastS: time.pitchS, edgesOf }),
    outline(SIZE),
    ...echoes.length === 0 ? [notice("No echoes", SIZE)] : [],
  ];
  return { layers, key: key(time, !echoes.every(isSure)), span };
}

/** Every echo by range and time. */
export function rangeTimeSpec(run: RunView, color: PlotColor): PlotSpec {
  if (!run.rangeKm) throw new InputError("plain CW measures no range");
  const halfBinKm = rangeBinKm(run.radar) / 2;
  const { layers, key } = echoPanel(run, color, {
    name: "Range",
    unit: rangeUnit(run.rangeKm),
    searched: run.rangeKm,
    centre: (echo) => echo.rangeKm,
    halfHeight: (echo) => Math.max(halfBinKm, echo.extentKm || 0),
  });
  return figure(`Range against time, by ${COLOR_NAMES[color]}`, [key], { ...SIZE, layer: layers });
}

/** A Doppler panel with a second axis, in m/s, on its right. */
function withVelocityAxis(layers: Part[], radar: Radar, [low, high]: Span): Part {
  const span: Span = [measuredVelocityMS(radar, low), measuredVelocityMS(radar, high)];
  const y = position("velocity", "Velocity toward the radar (m/s)", span, { orient: "right" });
  const axis = layer([], { type: "point" }, { y });
  return { ...SIZE, layer: [{ layer: layers }, axis], resolve: { scale: { y: "independent" } } };
}

function spectrogramSpec(run: RunView, { dopplerHz, columns }: Spectrogram): PlotSpec {
  const time = timeline(run.windows, SIZE.width);
  const frame = { ...SIZE, x: time.span, y: edges(dopplerHz) };
  const across = columns.map(({ timeS, durationS }) => widened([timeS, timeS + durationS], time.pitchS, time.span));
  const grid = { strips: "columns", across, along: cellsOf(dopplerHz), strip: (i: number) => columns[i].snr } as const;
  const raster = paintPower(grid, frame);
  const gradient = snrGradient(raster.db);
  const unit = frequencyUnit(frame.y);
  const x = timePosition("start", frame.x, SIZE.width);
  const y = position("low", `Doppler shift (${unit.name})`, scaled(frame.y, unit));
  // A column of a long run may join windows from both sides of a gap.
  const gaps = time.observed.slice(1).map(([end], i) => ({ start: time.observed[i][1], end }));
  const layers = [
    observedLayer(time, x),
    imageLayer(pngUrl(pack(raster), powerPalette(gradient)), SIZE),
    layer(gaps.filter(({ start, end }) => end > start), { type: "rect", fill: "white" }, { x, x2: { field: "end" } }),
    layer([], { type: "point" }, { x, y }),
    legendLayer(gradientChannel(gradient)),
    outline(SIZE),
  ];
  const subtitle = ["Mains hum counts as noise", ...gaps.length > 0 ? ["White: no data"] : []];
  return figure("Doppler shift against time, by SNR", subtitle, withVelocityAxis(layers, run.radar, frame.y));
}

/** Every echo by Doppler shift and time, or the run's spectrogram if it has one. */
export function dopplerTimeSpec(run: RunView, color: PlotColor): PlotSpec {
  if (run.spectrogram) return spectrogramSpec(run, run.spectrogram);
  // A sawtooth resolves Doppler across the sweeps of a window, not within one sweep.
  const sawtooth = waveformKind(run.radar.waveform) === "sawtooth";
  const { layers, key, span } = echoPanel(run, color, {
    name: "Doppler shift",
    unit: frequencyUnit(run.dopplerHz),
    searched: run.dopplerHz,
    centre: (echo) => echo.dopplerHz,
    halfHeight: (echo) => Math.max((sawtooth ? 1 / echo.durationS : binHz(run.radar)) / 2, echo.widthHz || 0),
  });
  const title = `Doppler shift against time, by ${COLOR_NAMES[color]}`;
  return figure(title, [key], withVelocityAxis(layers, run.radar, span));
}
