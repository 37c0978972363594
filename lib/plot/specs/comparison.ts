// Two sets of rows, one over the other, and the differences of those that match.

import type { Comparison } from "../../dsp/echoes/compare.ts";
import { measuredVelocityMS } from "../../radar/beat.ts";
import { counted, type Span } from "../../radar/checks.ts";
import { type Echo, isSure } from "../../radar/echo.ts";
import { isShown, type Look, narrowed } from "../options.ts";
import { rangeUnit, scaled, timePosition } from "../parts/axes.ts";
import { LINE_COLORS, usualLargest } from "../parts/colors.ts";
import { extent, figure, layer, type Part, type PlotSpec, position } from "../parts/figure.ts";
import { sized } from "../parts/layout.ts";
import { doubtMarks, errorBars, spaced, type Spot, spotLayer } from "../parts/marks.ts";
import { timeline } from "../parts/timeline.ts";
import { unlabelled } from "./time_plots.ts";

/** What the run and the reference are called. */
export type Names = readonly [run: string, reference: string];

export function comparisonFigure(comparison: Comparison, look: Look, [ours, theirs]: Names): PlotSpec {
  const run = narrowed(comparison.run, look),
    shown = (rows: readonly Echo[]) => rows.filter((row) => isShown(look, row));
  const matched = comparison.matched.filter(([row]) => isShown(look, row));
  const groups = [shown(comparison.onlyInReference), shown(comparison.onlyInRun), matched.map(([row]) => row)];
  const names = [`only ${theirs}`, `only ${ours}`, "both"].map((name, i) =>
    `${name}: ${counted(groups[i].length, "row")}`
  );
  const size = sized(look, { width: 680, height: 190 }), { span } = timeline(run.windows, size.width, look.timeS);
  const times = timePosition("atX", span, size.width), colors = [LINE_COLORS[1], "#009e73", LINE_COLORS[0]];
  const unit = rangeUnit(run.rangeKm ?? [0, Infinity]), perHz = measuredVelocityMS(run.radar, 1);
  const quantities = [
    {
      name: "Range",
      unit: unit.name,
      of: (e: Echo) => e.rangeKm * unit.scale,
      error: (e: Echo) => e.rangeErrKm! * unit.scale,
      limits: look.rangeKm && scaled(look.rangeKm, unit),
    },
    {
      name: "Velocity",
      unit: "m/s",
      of: (e: Echo) => e.velocityMS,
      error: (e: Echo) => e.dopplerErrHz! * perHz,
      limits: look.velocityMS,
    },
  ].slice(run.rangeKm ? 0 : 1);

  function panel(title: string, limits: Span, height: number, spots: (Spot & { row: Echo })[][], last = false): Part {
    const frame = { ...size, height, x: span, y: limits };
    const channels = {
      x: last ? times : unlabelled(times),
      y: position("atY", title, limits, { tickCount: Math.max(3, height / 40) }),
    };
    const marks = spots.flatMap((group, g) => [
      ...errorBars(group, frame, channels, colors[g]),
      ...spotLayer(spaced(group, frame, 3), {
        filled: true,
        fill: colors[g],
        size: 22,
        shape: ["cross", "square", "circle"][g],
      }, channels),
    ]);
    const color = {
      field: "name",
      type: "nominal",
      scale: { domain: names, range: colors },
      legend: { title: null, orient: "bottom", labelLimit: 0 },
    };
    const doubts = doubtMarks(spots.flat().filter(({ row }) => !isSure(row)), frame, channels);
    return {
      width: size.width,
      height,
      layer: [layer([], { type: "circle" }, { ...channels, color }), ...marks, ...doubts],
    };
  }
  const at = (row: Echo, y: number, yErr: number) => ({ x: row.timeS + row.durationS / 2, y, yErr, row });
  const values = quantities.map(({ name, unit, of, error, limits }) => {
    const [low, high] = extent(groups.flat().map(of)) ?? [0, 1], margin = 0.08 * (high - low) || 1;
    return panel(
      `${name} (${unit})`,
      limits ?? [low - margin, high + margin],
      size.height,
      groups.map((rows) => rows.map((row) => at(row, of(row), error(row)))),
    );
  });
  const differences = quantities.map(({ unit, of, error }, i) => {
    const spots = matched.map(([row, other]) =>
      at(row, of(row) - of(other), Math.hypot(error(row) || 0, error(other) || 0))
    );
    const most = 1.5 * usualLargest(spots.map(({ y, yErr }) => Math.abs(y) + yErr)) || 1;
    return panel(
      `Difference (${unit})`,
      [-most, most],
      Math.round(size.height / 2),
      [[], [], spots],
      i === quantities.length - 1,
    );
  });
  const key = `Differences are ${ours} less ${theirs}. Bars: standard errors. Diamonds: in doubt`;
  return figure(`Rows of ${ours} and of ${theirs}`, [key], { vconcat: [...values, ...differences], spacing: 8 });
}
