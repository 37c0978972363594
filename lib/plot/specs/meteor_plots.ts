// Meteor rates, and one trail's amplitude.

import { hourlyRate, observedTimes } from "../../dsp/echoes/counts.ts";
import { decayCurve } from "../../dsp/meteors/decay.ts";
import type { RunView } from "../../dsp/views.ts";
import { InputError, type Span } from "../../radar/checks.ts";
import { isoTime } from "../../radar/time.ts";
import type { Trail } from "../../radar/trail.ts";
import type { Look } from "../options.ts";
import { timeLabel, timePosition } from "../parts/axes.ts";
import { chosen, gradientChannel, LINE_COLORS, snrGradient } from "../parts/colors.ts";
import { extent, figure, layer, type Part, type PlotSpec, position, short } from "../parts/figure.ts";
import { sized } from "../parts/layout.ts";
import { timeline } from "../parts/timeline.ts";
import { trailLabel } from "../parts/words.ts";

const SIZE = { width: 760, height: 260 }, DAY_S = 86_400;

function trailsOf({ meteors }: RunView): readonly Trail[] {
  if (meteors) return meteors;
  throw new InputError("meteors were not sought: add findMeteors() to the steps");
}

/** The rate in each bin that was observed for at least a tenth of its length. */
function rates(run: RunView, binS: number): { start: number; end: number; rate: number; error: number }[] {
  const counts = Map.groupBy(trailsOf(run), ({ timeS }) => binS * Math.floor(timeS / binS));
  return [...observedTimes(run.windows, binS)].filter(([, observedS]) => observedS >= binS / 10)
    .map(([start, observedS]) => ({
      start,
      end: start + binS,
      ...hourlyRate(counts.get(start)?.length ?? 0, observedS),
    }));
}

const BINS_S = [10, 30, 60, 300, 600, 1800, 3600, 6 * 3600, DAY_S];

/** Trails an hour against time, with Poisson errors. */
export function meteorRateSpec(run: RunView, look: Look = {}): PlotSpec {
  const size = sized(look, SIZE), { span } = timeline(run.windows, size.width, look.timeS), lengthS = span[1] - span[0];
  const bins = Math.max(4, Math.min(100, trailsOf(run).length / 8));
  const binS = BINS_S.find((s) => s * bins >= lengthS) ?? DAY_S;
  const values = rates(run, binS).map(({ start, end, rate, error }) => {
    const [from, to] = [Math.max(start, span[0]), Math.min(end, span[1])];
    return { start: from, end: to, middle: (from + to) / 2, rate, low: Math.max(0, rate - error), high: rate + error };
  });
  const top = 1.05 * Math.max(1, ...values.map(({ high }) => high));
  const x = timePosition("start", span, size.width), y = position("rate", "Trails an hour", [0, top]);
  const length = binS < 60 ? `${binS} s` : binS < 3600 ? `${binS / 60} min` : `${binS / 3600} h`;
  return figure("Meteor rate", [`Over the time observed in each ${length}, with Poisson errors`], {
    ...size,
    layer: [
      layer(values, { type: "rect", fill: "#a9cce3", stroke: "white" }, {
        x,
        x2: { field: "end" },
        y,
        y2: { datum: 0 },
      }),
      layer(values, { type: "rule" }, {
        x: { ...x, field: "middle" },
        y: { ...y, field: "low" },
        y2: { field: "high" },
      }),
    ],
  });
}

/** Trails an hour by day and hour, which shows the morning peak and showers. */
export function meteorDaysSpec(run: RunView, look: Look = {}): PlotSpec {
  const hours = rates(run, 3600), days = extent(hours.map(({ start }) => DAY_S * Math.floor(start / DAY_S)));
  if (!days) throw new InputError("no hour was observed for as long as six minutes");
  const values = hours.map(({ start, rate }) => {
    const day = DAY_S * Math.floor(start / DAY_S), hour = (start - day) / 3600;
    return { day, nextDay: day + DAY_S, hour, nextHour: hour + 1, value: short(rate, 4) };
  });
  const span: Span = [days[0], days[1] + DAY_S], count = (span[1] - span[0]) / DAY_S, every = Math.ceil(count / 8);
  const ticks = Array.from({ length: Math.ceil(count / every) }, (_, i) => span[0] + (i * every + 0.5) * DAY_S);
  const x = position("day", "Day (UTC)", span, {
    values: ticks,
    labelExpr: "utcFormat(datum.value * 1000, '%Y-%m-%d')",
  });
  const y = position("hour", "Hour (UTC)", [0, 24], { values: [0, 6, 12, 18, 24] });
  const domain: Span = [0, Math.max(1, ...values.map(({ value }) => value))];
  const color = gradientChannel(chosen({ ...snrGradient(undefined), title: "Trails an hour", domain }, look));
  const cells = layer(values, { type: "rect" }, { x, x2: { field: "nextDay" }, y, y2: { field: "nextHour" }, color });
  return figure("Meteor rate by day and hour", [`White: no data. From ${isoTime(span[0]).slice(0, 10)}`], {
    ...SIZE,
    layer: [cells],
  });
}

/** The trail with this number: by default the strongest that has a decay. */
export function trailNumbered(run: RunView, number?: number): Trail {
  const trails = trailsOf(run),
    rank = ({ snrDb, decayS, durationS }: Trail) => decayS ? snrDb + 10 * durationS : snrDb - 100;
  const trail = number ? trails.find((t) => t.trail === number) : trails.toSorted((a, b) => rank(b) - rank(a))[0];
  if (!trail) {
    throw new InputError(
      number ? `the run has ${trails.length} trails, and no number ${number}` : "the run has no trail",
    );
  }
  return trail;
}

/** A trail's amplitude with its fitted decay. */
export function decayPanel(trail: Trail): Part {
  const { amplitude: { afterS, values }, decayS, peakAmplitude = 0 } = trail;
  const points = Array.from(afterS, (x, i) => ({ x: short(x, 4), y: short(values[i], 4) }));
  const span = extent([-0.05, ...afterS, trail.durationS])!;
  const curve = Array.from({ length: decayS ? 201 : 0 }, (_, i) => span[0] + i / 200 * (span[1] - span[0]))
    .map((x) => ({ x: short(x, 4), y: short(peakAmplitude * decayCurve(x, decayS!), 4) }));
  const [low, high] = extent([0, ...values, ...curve.map(({ y }) => y)])!;
  const axes = {
    x: position("x", "Time from the onset (s)", span),
    y: position("y", "Amplitude over the noise", [1.1 * low, 1.05 * high]),
  };
  return {
    width: 560,
    height: 260,
    layer: [
      layer(points, { type: "point", filled: true, size: 22, color: "#444", opacity: 1 }, axes),
      layer(curve, { type: "line", color: LINE_COLORS[1] }, axes),
    ],
  };
}

/** One trail, by default the clearest. */
export function meteorTrailSpec(run: RunView, number?: number): PlotSpec {
  const trail = trailNumbered(run, number), key = `Dots: measured${trail.decayS ? ". Line: the fitted decay" : ""}`;
  return figure(`Trail ${trail.trail}, at ${timeLabel(trail.timeS)}`, [trailLabel(trail), key], decayPanel(trail));
}
