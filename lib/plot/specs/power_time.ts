// What was measured against time, with what was found in it.

import type { Axis } from "../../dsp/frames.ts";
import type { Measured, RunView } from "../../dsp/views.ts";
import { beatHz, beatHzPerKm } from "../../radar/beat.ts";
import { InputError, type Span } from "../../radar/checks.ts";
import { type Echo, isSure } from "../../radar/echo.ts";
import { binHz, type Radar } from "../../radar/radar.ts";
import { segmentLabel } from "../../radar/waveform.ts";
import type { Look } from "../options.ts";
import { frequencyUnit, rangeUnit, scaled, timePosition } from "../parts/axes.ts";
import { chosen, gradientChannel, legendLayer, snrGradient } from "../parts/colors.ts";
import { extent, figure, layer, outline, panelTitle, type PlotSpec, position, type Size } from "../parts/figure.ts";
import { sized } from "../parts/layout.ts";
import { doubtMarks, errorBars, spaced, spotLayer } from "../parts/marks.ts";
import { pack, pngUrl } from "../parts/png.ts";
import { DENSITY, imageLayer, paintPower, powerPalette, type Strip } from "../parts/raster.ts";
import { type Timeline, timeline, widened } from "../parts/timeline.ts";
import { observedLayer, unlabelled, withVelocityAxis } from "./time_plots.ts";

/** The parts of a run that are drawn. */
export type MeasuredRun = Pick<
  RunView,
  "radar" | "windows" | "echoes" | "meteors" | "rangeKm" | "dopplerHz" | "measuredAt" | "spectrogram"
>;

/** A single sweep is drawn at least this many pixels wide, and its line this far over the background. */
const FLASH_PIXELS = 3, FLASH_SNR = 5;
const DOT = "#ff2a4d";

/** The steepest segment that goes each way, or the only one. */
export function shownSegments({ waveform: { segments } }: Radar): { sweep?: "up" | "down"; segment: number }[] {
  const slopes = segments.map(({ slopeHzPerS }) => slopeHzPerS),
    [most, least] = [Math.max(...slopes), Math.min(...slopes)];
  const both = [
    ...most > 0 ? [{ sweep: "up", segment: slopes.indexOf(most) } as const] : [],
    ...least < 0 ? [{ sweep: "down", segment: slopes.indexOf(least) } as const] : [],
  ];
  return both.length ? both : [{ segment: 0 }];
}

/** Beat frequency over this is the range of an echo at rest; or for plain CW, itself. */
const hzPerUnit = (radar: Radar, segment: number) => beatHzPerKm(radar.waveform.segments[segment]) || 1;

function* stripsOf(measured: Measured, segment: number, time: Timeline, pixelS: number): Generator<Strip> {
  const { radar, timeS, durationS, snr, flashes } = measured, step = binHz(radar) / hzPerUnit(radar, segment);
  const axis = (firstBin: number, count: number): Axis => ({ first: firstBin * step, step, count });
  // What is under the background is still something measured.
  const values = snr[segment].slice();
  for (let i = 0; i < values.length; i++) if (!(values[i] > 1)) values[i] = 1;
  yield {
    across: widened([timeS, timeS + durationS], time.pitchS, time.span),
    along: axis(-(values.length >> 1), values.length),
    values,
  };
  for (const { timeS, hz, power } of flashes.filter((flash) => flash.segment === segment)) {
    if (timeS < time.span[0] || timeS > time.span[1]) continue;
    const along = axis(Math.round(hz / binHz(radar)) - (power.length >> 1), power.length);
    const across = widened([timeS, timeS + 1 / binHz(radar)], FLASH_PIXELS * pixelS, time.span);
    yield { across, along, values: power.map((value) => value > FLASH_SNR ? value : 0) };
  }
}

function* runStrips(run: MeasuredRun, sweep: string | undefined, time: Timeline, pixelS: number): Generator<Strip> {
  if (!run.measuredAt) {
    const { dopplerHz: along, columns } = run.spectrogram!;
    for (const { timeS, durationS, snr: values } of columns) {
      yield { across: widened([timeS, timeS + durationS], time.pitchS, time.span), along, values };
    }
    return;
  }
  for (const { timeS } of run.windows) {
    const measured = run.measuredAt(timeS), shown = shownSegments(measured.radar).find((each) => each.sweep === sweep);
    if (shown) yield* stripsOf(measured, shown.segment, time, pixelS);
  }
}

/** For plain CW: the Doppler shifts that hold the sure rows and the trails, which mostly lie close to the carrier. */
export function nearCarrier({ radar, echoes, meteors = [], dopplerHz }: MeasuredRun): Span {
  const found = [...echoes.filter(isSure), ...meteors].map((each) =>
    Math.abs(each.dopplerHz ?? 0) + 3 * ((each as Echo).widthHz || 0)
  );
  const reach = found.length ? 1.2 * extent(found)![1] + 12 * binHz(radar) : Infinity;
  return [Math.max(dopplerHz[0], -reach), Math.min(dopplerHz[1], reach)];
}

/** How to draw it, beyond what every plot takes. */
export interface PowerTimeLook extends Look {
  readonly sweep?: "up" | "down";
  readonly rows?: boolean;
  /** The size of a panel and the pixels of its image for each CSS pixel, in place of the usual. */
  readonly panel?: Size & { readonly density: number };
}

/** Power over the background against time, and against range or for plain CW Doppler shift. */
export function powerTimeSpec(run: MeasuredRun, look: PowerTimeLook = {}): PlotSpec {
  const { radar, rangeKm } = run,
    sweeps = shownSegments(radar).filter(({ sweep }) => !look.sweep || sweep === look.sweep);
  if (!run.measuredAt && !run.spectrogram) throw new InputError("the run holds no measured spectra");
  if (!sweeps.length) throw new InputError(`the waveform has no ${look.sweep} sweep`);
  const { density, ...size } = look.panel ??
    { ...sized(look, { width: 760, height: sweeps.length > 1 ? 260 : 340 }), density: DENSITY };
  const time = timeline(run.windows, size.width, look.timeS), pixelS = (time.span[1] - time.span[0]) / size.width;
  const span: Span = rangeKm ?? look.dopplerHz ?? nearCarrier(run);
  const unit = rangeKm ? rangeUnit(span) : frequencyUnit(span),
    frame = { ...size, x: time.span, y: scaled(span, unit) };
  const rasters = sweeps.map(({ sweep }) =>
    paintPower("columns", runStrips(run, sweep, time, pixelS), { ...frame, y: span }, density, 1)
  );
  const automatic = snrGradient([
    0,
    Math.max(10, Math.min(35, ...extent(rasters.flatMap(({ db }) => db ?? []))?.slice(1) ?? [])),
  ]);
  const gradient = chosen({ ...automatic, title: "Power (dB)" }, look), palette = powerPalette(gradient);
  const times = timePosition("start", frame.x, size.width), tickCount = Math.max(3, Math.round(size.height / 42));
  const y = position("low", `${rangeKm ? "Range" : "Doppler shift"} (${unit.name})`, frame.y, { tickCount });
  const [echoes, trails] = look.rows === false
    ? [[], []]
    : [run.echoes.filter(({ trail }) => !trail), run.meteors ?? []];
  // A column of a long run may reach over a gap.
  const gaps = time.observed.slice(1).map(([end], i) => ({ start: time.observed[i][1], end })).filter((gap) =>
    gap.end > gap.start
  );

  const panels = sweeps.map(({ segment }, i) => {
    const x = i === sweeps.length - 1 ? times : unlabelled(times),
      channels = { x, y },
      perHz = unit.scale / hzPerUnit(radar, segment);
    const spot = (
      row: { timeS: number; rangeKm: number; dopplerHz?: number; dopplerErrHz?: number },
      durationS = 0,
    ) => ({
      x: row.timeS + durationS / 2,
      y: perHz * beatHz(radar.waveform.segments[segment], { rangeKm: row.rangeKm || 0, dopplerHz: row.dopplerHz ?? 0 }),
      yErr: Math.abs(perHz * row.dopplerErrHz!),
    });
    const spots = (sure: boolean) =>
      echoes.filter((echo) => isSure(echo) === sure).map((echo) => spot(echo, echo.durationS));
    const rings = (sure: boolean) =>
      spaced(trails.filter(({ flags }) => !flags.length === sure).map((trail) => spot(trail)), frame, 14);
    const layers = [
      observedLayer(time, x),
      imageLayer(pngUrl(pack(rasters[i]), palette), frame, channels),
      ...gaps.length ? [layer(gaps, { type: "rect", fill: "white" }, { x, x2: { field: "end" } })] : [],
      ...errorBars([...spots(true), ...spots(false)], frame, channels, DOT),
      ...spotLayer(spaced(spots(true), frame, 6), { filled: true, size: 7, fill: DOT }, channels),
      ...doubtMarks(spots(false), frame, channels),
      ...[true, false].flatMap((sure) =>
        spotLayer(
          rings(sure),
          { size: 150, stroke: "white", strokeWidth: 0.7, strokeDash: sure ? [] : [2, 2] },
          channels,
        )
      ),
      legendLayer(gradientChannel(gradient)),
      outline(),
    ];
    return {
      ...size,
      ...sweeps.length > 1 && { title: panelTitle(segmentLabel(radar.waveform, segment)) },
      layer: layers,
    };
  });
  const key = [
    echoes.length && "Dots: rows",
    !echoes.every(isSure) && "Diamonds: in doubt",
    trails.length && `Rings: meteors${trails.some(({ flags }) => flags.length) ? ", dashed if in doubt" : ""}`,
    gaps.length && "White: no data",
  ];
  const shifted = `Ranges are those of echoes at rest: a Doppler shift moves an echo, and its dot, ${
    sweeps.length > 1 ? "opposite ways in the two panels" : "in range"
  }`;
  const subtitle = [rangeKm && !look.panel ? shifted : "", key.filter(Boolean).join(". ")];
  const body = !rangeKm
    ? withVelocityAxis(panels[0], radar, span)
    : panels.length > 1
    ? { vconcat: panels, spacing: 6 }
    : panels[0];
  return figure(
    `Measured power over the background${look.sweep ? `, in the ${look.sweep} sweeps` : ""}`,
    subtitle,
    body,
  );
}
