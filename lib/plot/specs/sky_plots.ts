// Where the meteors were, the winds that they drifted in, and what a ray's elevation means.

import type { RunView, Wind } from "../../dsp/views.ts";
import { heightAtKm, RADIAN } from "../../geo/wgs84.ts";
import { InputError, type Span } from "../../radar/checks.ts";
import type { Trail } from "../../radar/trail.ts";
import type { Look } from "../options.ts";
import { timePosition } from "../parts/axes.ts";
import { chosen, colorStops, gradientChannel, LINE_COLORS, OBSERVED, velocityGradient } from "../parts/colors.ts";
import { extent, figure, layer, panelTitle, type PlotSpec, position, short } from "../parts/figure.ts";
import { sized } from "../parts/layout.ts";
import { doubtMarks, spaced } from "../parts/marks.ts";

const ZONE_KM: Span = [70, 120];

function placedTrails({ meteors = [] }: RunView): Trail[] {
  const trails = meteors.filter(({ elevationDeg }) => elevationDeg !== undefined);
  if (trails.length) return trails;
  throw new InputError("no trail has an elevation, which needs several antennas and their site");
}

const inDoubt = ({ flags }: Trail) => flags.includes("lobe") || flags.includes("direction");

/** The trails by azimuth and elevation, with the zenith in the middle. */
export function skyMapSpec(run: RunView, look: Look = {}): PlotSpec {
  const span: Span = [-100, 100], frame = { ...sized(look, { width: 440, height: 440 }), x: span, y: span };
  const at = (azimuthDeg: number, elevationDeg: number) => ({
    x: short((90 - elevationDeg) * Math.sin(azimuthDeg / RADIAN), 4),
    y: short((90 - elevationDeg) * Math.cos(azimuthDeg / RADIAN), 4),
  });
  const spots = placedTrails(run).map((trail) => ({
    ...at(trail.azimuthDeg ?? run.site?.boresightDeg ?? 0, trail.elevationDeg!),
    trail,
  }));
  const bare = { labels: false, ticks: false, domain: false },
    axes = { x: position("x", null, span, bare), y: position("y", null, span, bare) };
  const rings = [0, 30, 60].flatMap((ring) =>
    Array.from({ length: 91 }, (_, order) => ({ ...at(4 * order, ring), ring, order }))
  );
  const labels = [
    ...[..."NESW"].map((label, i) => ({ ...at(90 * i, -5), label })),
    ...[30, 60].map((ring) => ({ ...at(135, ring - 5), label: `${ring}°` })),
  ];
  const dots = spaced(spots, frame, 2).map(({ x, y, trail }) => ({
    x,
    y,
    value: trail.heightKm && short(trail.heightKm, 4),
  }));
  const ranged = dots.some(({ value }) => value), doubts = spots.filter(({ trail }) => inDoubt(trail));
  const color = gradientChannel(
    chosen({ title: "Height (km)", domain: [80, 105], stops: colorStops("viridis") }, look),
  );
  return figure("Meteors on the sky", [
    `Circles: elevation${doubts.length ? ". Diamonds: the direction is in doubt" : ""}`,
  ], {
    width: frame.width,
    height: frame.height,
    layer: [
      layer(rings, { type: "line", color: "#888", strokeWidth: 0.7 }, {
        ...axes,
        detail: { field: "ring" },
        order: { field: "order" },
      }),
      layer(labels, { type: "text" }, { ...axes, text: { field: "label" } }),
      layer(dots, { type: "circle", size: 24, opacity: 1 }, { ...axes, ...ranged && { color } }),
      ...doubtMarks(doubts, frame, axes),
    ],
  });
}

/** How many trails lay at each height. */
export function meteorHeightsSpec(run: RunView, look: Look = {}): PlotSpec {
  const BIN_KM = 2, trails = placedTrails(run).filter(({ heightKm }) => heightKm !== undefined);
  if (!trails.length) throw new InputError("no trail has a height, which needs a range");
  const shown = trails.filter(({ heightKm }) => heightKm! >= ZONE_KM[0] && heightKm! < ZONE_KM[1]);
  const values = [...Map.groupBy(shown, ({ heightKm }) => BIN_KM * Math.floor(heightKm! / BIN_KM))]
    .map(([low, bin]) => ({
      low,
      high: low + BIN_KM,
      all: bin.length,
      sure: bin.filter((trail) => !inDoubt(trail)).length,
    }));
  const x = position("all", "Trails", [0, 1.05 * Math.max(1, ...values.map(({ all }) => all))], { tickMinStep: 1 });
  const bars = (field: string, fill: string) =>
    layer(values, { type: "rect", fill, stroke: "white" }, {
      x: { ...x, field },
      x2: { datum: 0 },
      y: position("low", "Height (km)", ZONE_KM),
      y2: { field: "high" },
    });
  return figure("Heights of the meteors", [
    `Grey: the direction is in doubt. ${trails.length - shown.length} of ${trails.length} lie beyond these heights`,
  ], {
    ...sized(look, { width: 360, height: 320 }),
    layer: [bars("all", "#bbb"), bars("sure", LINE_COLORS[0])],
  });
}

/** The eastward and the northward wind against height and time. */
export function windSpec({ winds: all }: RunView, look: Look = {}): PlotSpec {
  const [from, to] = look.timeS ?? [-Infinity, Infinity];
  const winds = all?.filter(({ timeS, durationS }) => timeS + durationS > from && timeS < to);
  if (!winds?.length) {
    throw new InputError("the run has no winds, which need meteors and antennas that are not in a line");
  }
  const size = sized(look, { width: 700, height: 190 });
  const times = extent(winds.flatMap(({ timeS, durationS }) => [timeS, timeS + durationS]))!;
  const heights = extent(winds.flatMap(({ heightKm, depthKm }) => [heightKm - depthKm / 2, heightKm + depthKm / 2]))!;
  const gradient = {
    ...velocityGradient(winds.flatMap(({ eastMS, northMS }) => [eastMS!, northMS!])),
    title: "Wind (m/s)",
  };
  const color = gradientChannel(chosen(gradient, look)),
    roomy = size.width * winds[0].durationS / (times[1] - times[0]) > 50;
  const x = timePosition("start", times, size.width), y = position("low", "Height (km)", heights);
  const box = { x, x2: { field: "end" }, y, y2: { field: "high" } };
  const panel = (title: string, part: (wind: Wind) => (number | undefined)[]) => {
    const cells = winds.map((wind) => {
      const { timeS, durationS, heightKm, depthKm } = wind, [value, error] = part(wind);
      const place = {
        start: timeS,
        end: timeS + durationS,
        middle: timeS + durationS / 2,
        heightKm,
        low: heightKm - depthKm / 2,
        high: heightKm + depthKm / 2,
      };
      return {
        ...place,
        ...value !== undefined && { value: short(value, 3), label: `${Math.round(value)} ± ${Math.ceil(error!)}` },
      };
    });
    const known = cells.filter((cell) => "value" in cell);
    const words = { x: { ...x, field: "middle" }, y: { ...y, field: "heightKm" }, text: { field: "label" } };
    return {
      ...size,
      title: panelTitle(title),
      layer: [
        layer(cells, { type: "rect", fill: OBSERVED }, box),
        layer(known, { type: "rect" }, { ...box, color }),
        layer(roomy ? known : [], { type: "text", color: "white", fontSize: 10 }, words),
      ],
    };
  };
  return figure("Wind from the drift of meteor trails", ["Grey: too few trails"], {
    vconcat: [
      panel("Toward the east", (w) => [w.eastMS, w.eastErrMS]),
      panel("Toward the north", (w) => [w.northMS, w.northErrMS]),
    ],
  });
}

/** Height against range for straight rays of several elevations, over a round earth. */
export function rayFigure(reachKm: number, look: Look = {}): PlotSpec {
  const TOP_KM = 160, ranges = Array.from({ length: 201 }, (_, i) => i / 200 * reachKm);
  const rays = [0, 2, 4, 6, 8, 10, 15, 20, 30, 60].map((deg) =>
    ranges.map((x) => ({ x: short(x, 4), y: short(heightAtKm(x, deg / RADIAN), 4), label: `${deg}°` }))
  );
  const axes = {
    x: position("x", "Range (km)", [0, reachKm], { grid: true }),
    y: position("y", "Height (km)", [0, TOP_KM], { grid: true }),
  };
  const ends = rays.map((ray) => ray.findLast(({ x, y }) => y < 0.93 * TOP_KM && x < 0.96 * reachKm)!);
  return figure("Range, elevation and height", [
    "Straight rays over a round earth. Shaded: 80 to 120 km, where meteors and the aurora scatter",
  ], {
    ...sized(look, { width: 640, height: 340 }),
    layer: [
      layer([{ x: 0, y: 80, x2: reachKm, y2: 120 }], { type: "rect", fill: "#a9cce3", opacity: 0.5 }, {
        ...axes,
        x2: { field: "x2" },
        y2: { field: "y2" },
      }),
      layer(rays.flat(), { type: "line", color: LINE_COLORS[0], strokeWidth: 1.2 }, {
        ...axes,
        detail: { field: "label" },
      }),
      layer(ends, { type: "text", align: "left", dx: 5, dy: 6 }, { ...axes, text: { field: "label" } }),
    ],
  });
}
