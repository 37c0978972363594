// Range and Doppler against time.

import { measuredVelocityMS, rangeBinKm } from "../../radar/beat.ts";
import { InputError, type Span } from "../../radar/checks.ts";
import { type Echo, isSure } from "../../radar/echo.ts";
import { binHz, type Radar } from "../../radar/radar.ts";
import { waveformKind } from "../../radar/waveform.ts";
import type { RunView } from "../../dsp/views.ts";
import type { Look } from "../options.ts";
import { frequencyUnit, rangeUnit, scaled, timePosition, type Unit } from "../parts/axes.ts";
import { OBSERVED } from "../parts/colors.ts";
import { cellLayers, type Placement } from "../parts/echo_cells.ts";
import {
  extent,
  figure,
  layer,
  notice,
  outline,
  type Part,
  type PlotSpec,
  position,
  type Size,
} from "../parts/figure.ts";
import { sized } from "../parts/layout.ts";
import type { PlotColor } from "../requests.ts";
import { type Timeline, timeline } from "../parts/timeline.ts";
import { withWidths } from "./width_plot.ts";

const SIZE = { width: 760, height: 340 };
const COLOR_NAMES = { snr: "SNR", velocity: "velocity (positive toward the radar)", width: "width", type: "type" };

/** What is plotted upward. */
interface Ordinate {
  readonly name: string;
  readonly unit: Unit;
  readonly searched: Span;
  centre(echo: Echo): number;
  halfHeight(echo: Echo): number;
  error(echo: Echo): number | undefined;
  cover?(echo: Echo): number | undefined;
}

function rangeOrdinate({ rangeKm, radar }: RunView): Ordinate {
  if (!rangeKm) throw new InputError("plain CW measures no range");
  const halfBinKm = rangeBinKm(radar) / 2;
  return {
    ...{ name: "Range", unit: rangeUnit(rangeKm), searched: rangeKm },
    centre: (echo) => echo.rangeKm,
    halfHeight: (echo) => Math.max(halfBinKm, echo.extentKm || 0),
    error: (echo) => echo.rangeErrKm,
    cover: (echo) => echo.extentBoundKm,
  };
}

function dopplerOrdinate({ dopplerHz, radar }: RunView): Ordinate {
  // A sawtooth resolves Doppler across the sweeps of a window, not within one sweep.
  const sawtooth = waveformKind(radar.waveform) === "sawtooth";
  return {
    ...{ name: "Doppler shift", unit: frequencyUnit(dopplerHz), searched: dopplerHz },
    centre: (echo) => echo.dopplerHz,
    halfHeight: (echo) => Math.max((sawtooth ? 1 / echo.durationS : binHz(radar)) / 2, echo.widthHz || 0),
    error: (echo) => echo.dopplerErrHz,
  };
}

/** Grey wherever the radar was observing. */
export function observedLayer({ observed }: Timeline, x: Part): Part {
  const values = observed.map(([start, end]) => ({ start, end }));
  return layer(values, { type: "rect", fill: OBSERVED }, { x: { ...x, field: "start" }, x2: { field: "end" } });
}

/** The same time channel without its labels, for a panel that stands on another. */
export function unlabelled(x: Part): Part {
  return { ...x, axis: { ...x.axis as Part, title: null, labels: false } };
}

/** A panel, its key, and the interval that it spans upward before scaling. */
function echoPanel(run: RunView, color: PlotColor, up: Ordinate, size: Size, look: Look, labelled = true) {
  const time = timeline(run.windows, size.width, look.timeS), { scale } = up.unit;
  let echoes = run.echoes.filter((echo) => Number.isFinite(up.centre(echo)));
  if (color === "type" && echoes.length > 0 && echoes.every((echo) => echo.type === undefined)) {
    throw new InputError("the echoes have no types: no step of the workflow classifies them");
  }
  const span = extent([...up.searched, ...echoes.map(up.centre)])!,
    frame = { ...size, x: time.span, y: scaled(span, up.unit) };
  if (color === "width") echoes = withWidths(echoes);
  const times = timePosition("start", frame.x, size.width), x = labelled ? times : unlabelled(times);
  const y = position("low", `${up.name} (${up.unit.name})`, frame.y, {
    tickCount: Math.max(3, Math.round(size.height / 42)),
  });
  const placement: Placement = {
    ...{ frame, channels: { x, y }, leastS: time.pitchS },
    edgesOf: (
      echo,
    ) => [(up.centre(echo) - up.halfHeight(echo)) * scale, (up.centre(echo) + up.halfHeight(echo)) * scale],
    errorOf: (echo) => up.error(echo)! * scale,
    coverOf: (echo) => (up.cover?.(echo) ?? 0) * scale,
  };
  const layers = [
    observedLayer(time, x),
    layer([], { type: "point" }, { x, y }),
    ...cellLayers(echoes, color, placement, look),
    outline(),
    ...echoes.length === 0 ? [notice("No echoes")] : [],
  ];
  const key = [
    "Grey: observed, no echo",
    time.observed.length > 1 && "White: no data",
    echoes.some((echo) => up.cover?.(echo)) && "Dark grey: the range that an echo may cover",
    !echoes.every(isSure) && "Diamonds: in doubt",
  ];
  return { panel: { ...size, layer: layers }, key: key.filter(Boolean).join(". "), span };
}

/** Every echo by range and time. */
export function rangeTimeSpec(run: RunView, color: PlotColor, look: Look = {}): PlotSpec {
  const { panel, key } = echoPanel(run, color, rangeOrdinate(run), sized(look, SIZE), look);
  return figure(`Range against time, by ${COLOR_NAMES[color]}`, [key], panel);
}

/** A Doppler panel with a second axis, in m/s, on its right. */
export function withVelocityAxis({ layer: layers, ...size }: Part, radar: Radar, [low, high]: Span): Part {
  const span: Span = [measuredVelocityMS(radar, low), measuredVelocityMS(radar, high)];
  const y = position("velocity", "Velocity toward the radar (m/s)", span, { orient: "right" });
  const axis = layer([], { type: "point" }, { y });
  return { ...size, layer: [{ layer: layers }, axis], resolve: { scale: { y: "independent" } } };
}

/** Every echo by Doppler shift and time. */
export function dopplerTimeSpec(run: RunView, color: PlotColor, look: Look = {}): PlotSpec {
  const { panel, key, span } = echoPanel(run, color, dopplerOrdinate(run), sized(look, SIZE), look);
  return figure(
    `Doppler shift against time, by ${COLOR_NAMES[color]}`,
    [key],
    withVelocityAxis(panel, run.radar, span),
  );
}

/** A panel for each of SNR, velocity, width and type that the rows have. The user's colours are those of the first. */
export function summarySpec(run: RunView, look: Look): PlotSpec {
  const { echoes } = run, up = run.rangeKm ? rangeOrdinate(run) : dopplerOrdinate(run);
  const colors: PlotColor[] = ["snr", "velocity"];
  if (echoes.some(({ widthMS }) => widthMS)) colors.push("width");
  if (echoes.some(({ type }) => type)) colors.push("type");
  const size = sized(look, { ...SIZE, height: 130 }), others = { ...look, colorLimits: undefined, colors: undefined };
  const panels = colors.map((color, i) => echoPanel(run, color, up, size, i ? others : look, i === colors.length - 1));
  const body = { vconcat: panels.map(({ panel }) => panel), spacing: 8, resolve: { scale: { color: "independent" } } };
  return figure("Summary", [panels[0].key], body);
}
