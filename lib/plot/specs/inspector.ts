// One row or one trail, with all that speaks for and against it.

import { frequencyAxis } from "../../dsp/frames.ts";
import { square } from "../../dsp/numerics/statistics.ts";
import type { Flash, Measured, RunView } from "../../dsp/views.ts";
import { beatHz, beatHzPerKm, measuredVelocityMS, type PointEcho } from "../../radar/beat.ts";
import { InputError, type Span } from "../../radar/checks.ts";
import { type Echo, isSure } from "../../radar/echo.ts";
import { binHz, type Radar } from "../../radar/radar.ts";
import type { Trail } from "../../radar/trail.ts";
import { segmentLabel } from "../../radar/waveform.ts";
import type { Look } from "../options.ts";
import { timeLabel, windowLabel } from "../parts/axes.ts";
import { decibels, extent, figure, layer, panelTitle, type Part, type PlotSpec, position } from "../parts/figure.ts";
import { curve, heights, type Point } from "../parts/lines.ts";
import { rivalOf, rowLines, trailLines } from "../parts/words.ts";
import { SERIES } from "./fit_plot.ts";
import { decayPanel, trailNumbered } from "./meteor_plots.ts";

const SIZE = { width: 560, height: 130 };

/** The velocity of a beat frequency, for an echo at this range. */
function velocityAt(radar: Radar, segment: number, rangeKm: number): (hz: number) => number {
  return (hz) => measuredVelocityMS(radar, hz - beatHzPerKm(radar.waveform.segments[segment]) * (rangeKm || 0));
}

/** The single sweeps in which a trail was seen. */
export function flashesOfTrail(run: Pick<RunView, "windows" | "measuredAt">, trail: Trail): Flash[] {
  const during = run.windows.filter(({ timeS, durationS }) =>
    timeS < trail.timeS + trail.durationS && timeS + durationS > trail.timeS
  );
  return during.map(({ timeS }) => run.measuredAt!(timeS)).flatMap(({ radar, flashes }) =>
    flashes.filter(({ timeS, segment, hz }) => {
      const expectedHz = beatHz(radar.waveform.segments[segment], {
        rangeKm: trail.rangeKm || 0,
        dopplerHz: trail.dopplerHz ?? 0,
      });
      return timeS > trail.timeS - 1.5 / binHz(radar) && timeS < trail.timeS + trail.durationS &&
        Math.abs(hz - expectedHz) < 4 * binHz(radar);
    })
  );
}

/** The measured line of a single sweep, and the Lorentzian with its fitted energy and width. */
export function flashCurves(
  { hz, snr, halfWidth, power }: Flash,
  radar: Radar,
): { firstHz: number; power: readonly number[]; model: number[] } {
  const step = binHz(radar), firstHz = (Math.round(hz / step) - (power.length >> 1)) * step;
  const model = power.map((_, j) =>
    1 + snr / (Math.PI * halfWidth) / (1 + square(((firstHz - hz) / step + j) / halfWidth))
  );
  return { firstHz, power, model };
}

/** How far to each side of an echo its spectra are shown. */
export function reachHz(radar: Radar, { widthHz, lineWidthMS }: Pick<Echo, "widthHz" | "lineWidthMS">): number {
  return 5 * Math.max(widthHz || 0, (lineWidthMS || 0) / measuredVelocityMS(radar, 1)) + 16 * binHz(radar);
}

interface Spectrum {
  readonly title: string;
  readonly measured: Point[];
  readonly model: Point[];
  /** Velocities: the row's own, and those at which the rival pairing has lines. */
  readonly marks: readonly { x: number; name: string }[];
}

function spectrumOf(
  window: Measured,
  segment: number,
  echo: PointEcho,
  span: Span,
  flash?: Flash,
  rivals: readonly PointEcho[] = [],
): Spectrum {
  const { radar } = window,
    toMS = velocityAt(radar, segment, echo.rangeKm),
    step = measuredVelocityMS(radar, binHz(radar));
  const single = flash && flashCurves(flash, radar), firstHz = single?.firstHz ?? frequencyAxis(radar).first;
  const trace = (values?: ArrayLike<number>) =>
    values
      ? curve({ first: toMS(firstHz), step, count: values.length }, (i) => decibels(Math.max(0.1, values[i])), span, {
        name: "",
        scale: 1,
      }, SIZE.width)
      : [];
  const others = rivals.map((rival) => ({
    x: toMS(beatHz(radar.waveform.segments[segment], rival)),
    name: `rival at ${Number(rival.rangeKm.toPrecision(3))} km`,
  }));
  return {
    title: `${segmentLabel(radar.waveform, segment)}, ${
      flash ? "its strongest sweep" : `mean of ${window.looks[segment]}`
    }`,
    measured: trace(single?.power ?? window.snr[segment]),
    model: trace(single?.model ?? window.model?.[segment]),
    marks: [
      { x: measuredVelocityMS(radar, echo.dopplerHz), name: "" },
      ...others.filter(({ x }) => x > span[0] && x < span[1]),
    ],
  };
}

function panelsOf(spectra: readonly Spectrum[], span: Span): Part[] {
  const [low, high] = heights(spectra.flatMap(({ measured, model }) => [measured, model])) ?? [0, 0];
  const y = position(
    "y",
    "Over background (dB)",
    [Math.floor(Math.min(-3, low)), Math.ceil(Math.max(6, 1.15 * high))],
    { tickCount: 4 },
  );
  const color = { field: "series", type: "nominal", scale: SERIES, legend: { title: null, orient: "bottom" } };
  return spectra.map(({ title, measured, model, marks }, s) => {
    const x = position("x", s === spectra.length - 1 ? "Velocity toward the radar (m/s)" : null, span, {
      tickCount: 7,
    });
    const points = [measured, model, span.map((x) => ({ x, y: 0 }))].flatMap((each, n) =>
      each.map((point) => ({ ...point, series: SERIES.domain[n] }))
    );
    const named = marks.map((mark, i) => ({ ...mark, row: 3 + 12 * Math.max(0, i - 1) })).filter(({ name }) => name);
    return {
      ...SIZE,
      title: panelTitle(title),
      layer: [
        layer(marks.slice(0, 1), { type: "rule", color: "#000", strokeWidth: 0.6 }, { x }),
        layer(named, { type: "rule", color: "#000", strokeWidth: 0.6, strokeDash: [3, 3] }, { x }),
        layer(points, { type: "line", strokeWidth: 1, strokeJoin: "round" }, { x, y, color }),
        layer(named, { type: "text", align: "left", baseline: "top", dx: 3, y: { expr: "datum.row" }, fontSize: 10 }, {
          x,
          text: { field: "name" },
        }),
      ],
    };
  });
}

function spectraPanels(
  window: Measured,
  echo: PointEcho & Partial<Echo>,
  look: Look,
  flashes: readonly Flash[],
  rivals?: readonly PointEcho[],
): Part[] {
  const { radar } = window, reach = reachHz(radar, echo);
  const span = look.velocityMS ?? extent([-reach, reach].map((hz) => measuredVelocityMS(radar, echo.dopplerHz + hz)))!;
  const strongest = (segment: number) =>
    flashes.filter((flash) => flash.segment === segment).sort((a, b) => b.snr - a.snr)[0];
  return panelsOf(window.snr.map((_, s) => spectrumOf(window, s, echo, span, strongest(s), rivals)), span);
}

/** The row that is most in doubt: by its flags, and then by how badly the model follows it. */
function strangest(echoes: readonly Echo[]): Echo | undefined {
  const rank = (echo: Echo) =>
    (isSure(echo) ? 0 : 100 * (1 + (echo.flags?.length ?? 0))) + (echo.reducedChiSquare || 0);
  return echoes.reduce((most, echo) => rank(echo) > rank(most) ? echo : most, echoes[0]);
}

/** `shown` is the part of `run` within the limits. */
export function inspectorSpec(
  run: RunView,
  shown: RunView,
  look: Look & { row?: number | Echo; trail?: number | Trail },
): PlotSpec {
  if (!run.measuredAt) throw new InputError("the run holds no measured spectra");
  if (look.trail !== undefined) {
    const trail = trailNumbered(run, typeof look.trail === "number" ? look.trail : look.trail.trail),
      flashes = flashesOfTrail(run, trail);
    const window = run.windows.find(({ timeS, durationS }) =>
      timeS + durationS > (flashes[0]?.timeS ?? trail.timeS + trail.durationS / 2)
    ) ?? run.windows.at(-1)!;
    const panels = spectraPanels(
      run.measuredAt(window.timeS),
      { rangeKm: trail.rangeKm, dopplerHz: trail.dopplerHz ?? 0 },
      look,
      flashes,
    );
    const lines = trailLines(trail);
    return figure(`Trail ${trail.trail}, at ${timeLabel(trail.timeS)}`, lines, {
      vconcat: [...panels, { ...decayPanel(trail), ...SIZE }],
      spacing: 8,
    });
  }
  const row = typeof look.row === "number" ? run.echoes[look.row] : look.row ?? strangest(shown.echoes);
  if (!row) {
    throw new InputError(
      look.row === undefined ? "there is no row" : `the run has ${run.echoes.length} rows, which count from 0`,
    );
  }
  const window = run.measuredAt(row.timeS), trail = run.meteors?.find((each) => each.trail === row.trail);
  const flashes = trail ? flashesOfTrail({ windows: [window], measuredAt: run.measuredAt }, trail) : [];
  const index = run.echoes.indexOf(row),
    vconcat = spectraPanels(window, row, look, flashes, rivalOf(row, window)?.echoes);
  return figure(`${index < 0 ? "A row" : `Row ${index}`}: ${windowLabel(row)}`, rowLines(row, window), {
    vconcat,
    spacing: 8,
  });
}
