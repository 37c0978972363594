// Spectral width against velocity, the plane in which the types of echo are defined, and their histograms.

import { velocityMS } from "../../radar/beat.ts";
import { counted, InputError, type Span } from "../../radar/checks.ts";
import { type Echo, ECHO_TYPES, isSure } from "../../radar/echo.ts";
import type { RunView } from "../../dsp/views.ts";
import type { Look } from "../options.ts";
import { drawnType, TYPE_COLORS, typeChannel } from "../parts/colors.ts";
import {
  extent,
  figure,
  type Frame,
  layer,
  notice,
  panelTitle,
  type Part,
  type PlotSpec,
  position,
  short,
} from "../parts/figure.ts";
import { sized } from "../parts/layout.ts";
import { doubtMarks, errorBars, spaced } from "../parts/marks.ts";

const SIZE = { width: 560, height: 380 };
const MOST_POINTS = 3000;
const WIDTH_KINDS = { domain: ["measured", "upper bound"], range: ["circle", "triangle-down"] };
const VELOCITY_TITLE = "Velocity toward the radar (m/s)";
const BARS = 40;

/** The echoes that have a width. It throws if there are echoes and none has. */
export function withWidths(echoes: readonly Echo[]): Echo[] {
  const some = echoes.filter((echo) => Number.isFinite(echo.widthMS) && Number.isFinite(echo.velocityMS));
  if (some.length || !echoes.length) return some;
  throw new InputError("the echoes have no widths: only the fit method measures them");
}

/** The velocities and the widths that the axes span. */
function spansOf(run: RunView, look: Look): [Span, Span] {
  const searchedMS = velocityMS(run.radar.waveform, Math.max(...run.dopplerHz.map(Math.abs)));
  const fastest = 1.1 * (extent(run.echoes.map((echo) => Math.abs(echo.velocityMS)))?.[1] ?? 0) || searchedMS;
  const widest = 1.1 * (extent(run.echoes.map((echo) => echo.widthMS!))?.[1] ?? 0) || fastest / 2;
  return [look.velocityMS ?? [-fastest, fastest], [0, widest]];
}

/** One point for each echo that has a width. */
export function widthVelocitySpec(run: RunView, look: Look = {}): PlotSpec {
  const echoes = withWidths(run.echoes), size = sized(look, SIZE), [speeds, widths] = spansOf(run, look);
  const frame: Frame = { ...size, x: speeds, y: widths }, perHz = velocityMS(run.radar.waveform, 1);
  const spots = echoes.map((echo) => (
    { x: echo.velocityMS, y: echo.widthMS!, xErr: perHz * echo.dopplerErrHz!, yErr: perHz * echo.widthErrHz!, echo }
  ));
  // The commonest type is drawn first, so that it buries no other.
  const groups = [...Map.groupBy(spots, ({ echo }) => `${drawnType(echo)} ${!echo.widthIsUpperBound}`).values()].sort((
    a,
    b,
  ) => b.length - a.length);
  let kept = groups.flat();
  for (let pixels = 2; kept.length > MOST_POINTS; pixels *= 1.4) {
    kept = groups.flatMap((group) => spaced(group, frame, pixels));
  }
  const values = kept.map(({ x, y, echo }) => (
    {
      velocity: short(x, 5),
      width: short(y, 5),
      value: drawnType(echo),
      kind: WIDTH_KINDS.domain[echo.widthIsUpperBound ? 1 : 0],
    }
  ));
  const channels = {
    x: position("velocity", VELOCITY_TITLE, frame.x, { grid: true, tickCount: 8 }),
    y: position("width", "Width, one standard deviation (m/s)", frame.y, { grid: true, tickCount: 8 }),
  };
  const points = layer(values, { type: "point", filled: true, size: kept.length > 500 ? 22 : 45, opacity: 0.8 }, {
    ...channels,
    color: typeChannel(),
    shape: { field: "kind", type: "nominal", scale: WIDTH_KINDS, legend: { title: "Width" } },
  });
  const doubts = doubtMarks(spots.filter(({ echo }) => !isSure(echo)), frame, channels);
  const key = [
    `Bars: standard errors${doubts.length ? ". Diamonds: in doubt" : ""}`,
    kept.length < echoes.length ? `${echoes.length} echoes; close ones of one type are drawn once` : "",
  ];
  const layers = [
    ...errorBars(spots, frame, channels, "#aaa"),
    points,
    ...doubts,
    ...echoes.length ? [] : [notice("No echoes")],
  ];
  return figure("Width against velocity", key, { ...size, layer: layers });
}

function histogram(
  rows: readonly Echo[],
  key: "velocityMS" | "widthMS",
  [low, high]: Span,
  title: string | null,
): Part {
  const step = (high - low) / BARS, color = TYPE_COLORS[drawnType(rows[0] ?? {})];
  const bins = Map.groupBy(
    rows.filter((row) => Number.isFinite(row[key])),
    (row) => Math.floor((row[key]! - low) / step),
  );
  const values = [...bins].map(([bin, some]) => {
    const count = some.length, error = Math.sqrt(count), from = low + bin * step;
    return {
      from,
      to: from + step,
      middle: from + step / 2,
      count,
      sure: some.filter(isSure).length,
      least: count - error,
      most: count + error,
    };
  });
  const x = position("from", title, [low, high], { tickCount: 6 });
  const y = position("count", key === "velocityMS" ? "Rows" : null, [
    0,
    1.05 * Math.max(1, ...values.map(({ most }) => most)),
  ], { tickCount: 3, tickMinStep: 1 });
  const bars = (field: string, opacity: number) =>
    layer(values, { type: "rect", color, opacity }, { x, x2: { field: "to" }, y: { ...y, field }, y2: { datum: 0 } });
  const errors = layer(values, { type: "rule", color: "#555", strokeWidth: 0.7 }, {
    x: { ...x, field: "middle" },
    y: { ...y, field: "least" },
    y2: { field: "most" },
  });
  return { width: 340, height: 80, layer: [bars("count", 0.3), bars("sure", 1), errors] };
}

/** A row of histograms for each type that the run has. */
export function histogramsSpec(run: RunView, look: Look): PlotSpec {
  const byType = Map.groupBy(run.echoes, drawnType), types = ECHO_TYPES.filter((type) => byType.has(type));
  const [speeds, widths] = spansOf(run, look), hasWidths = run.echoes.some(({ widthMS }) => widthMS);
  const concat = (types.length ? types : [undefined]).flatMap((type, i, all) => {
    const rows = byType.get(type!) ?? [],
      last = i === all.length - 1,
      bounds = rows.filter((row) => row.widthIsUpperBound).length;
    const name = type ? `${/^I/.test(type) ? `Type ${type}` : type}: ${counted(rows.length, "row")}` : "No echoes";
    const left = { title: panelTitle(name), ...histogram(rows, "velocityMS", speeds, last ? VELOCITY_TITLE : null) };
    const title = panelTitle(bounds ? `${bounds === rows.length ? "All" : counted(bounds)} are upper bounds` : " ");
    return hasWidths ? [left, { title, ...histogram(rows, "widthMS", widths, last ? "Width (m/s)" : null) }] : [left];
  });
  return figure("Velocity and width by type", ["Pale: rows in doubt. Bars: Poisson errors"], {
    columns: hasWidths ? 2 : 1,
    spacing: 10,
    concat,
  });
}
