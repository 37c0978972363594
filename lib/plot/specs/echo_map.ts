// Echoes seen from above: east and north of the radar, in the plane that is level there.

import type { RunView } from "../../dsp/views.ts";
import { elevationFor, positionOf } from "../../geo/array.ts";
import { aspectDeg, decimalYear } from "../../geo/field.ts";
import {
  alongRay,
  centred,
  dot,
  elevationOf,
  localAxes,
  type Position,
  RADIAN,
  toward,
  type Vector,
} from "../../geo/wgs84.ts";
import { InputError, type Span } from "../../radar/checks.ts";
import type { Echo } from "../../radar/echo.ts";
import type { SiteDescription } from "../../radar/site.ts";
import { hasClock } from "../../radar/time.ts";
import { medianInPlace, square } from "../../dsp/numerics/statistics.ts";
import type { Look } from "../options.ts";
import { rangeUnit } from "../parts/axes.ts";
import { chosen, gradientChannel, velocityGradient } from "../parts/colors.ts";
import { extent, figure, layer, type Part, type PlotSpec, position, short } from "../parts/figure.ts";
import { sized } from "../parts/layout.ts";
import { type Channels, doubtMarks, spaced, type Spot, spotLayer } from "../parts/marks.ts";

const SIZE = { width: 520, height: 520 }, ASPECT_COLOR = "#009e73", STEPS = 120;

/** A line with a label. A point that is not finite breaks it. */
type Curve = { readonly label: string; readonly points: readonly Spot[] };

const steps = <T>([low, high]: Span, at: (value: number) => T) =>
  Array.from({ length: STEPS + 1 }, (_, i) => at(low + i * (high - low) / STEPS));

/** Round values within a span, about this many. */
function ticks([low, high]: Span, count: number): number[] {
  const rough = (high - low) / count, decade = 10 ** Math.floor(Math.log10(rough));
  const step = decade * [1, 2, 5, 10].find((factor) => factor * decade >= rough)!, first = Math.ceil(low / step);
  return Array.from({ length: Math.floor(high / step) - first + 1 }, (_, i) => short((first + i) * step));
}

function projected(from: Position, to: Position): Spot {
  const [east, north] = localAxes(from), origin = centred(from);
  const ray = centred(to).map((km, i) => km - origin[i]) as unknown as Vector;
  return { x: dot(ray, east), y: dot(ray, north) };
}

function spotOf(row: Echo, from?: Position): Spot {
  if (from && row.latitudeDeg !== undefined) return projected(from, row as Position);
  const elevation = row.elevationDeg === undefined
    ? elevationOf(row.rangeKm, row.heightKm!) || 0
    : row.elevationDeg / RADIAN;
  const [x, y] = toward(row.azimuthDeg! / RADIAN, elevation);
  return { x: x * row.rangeKm, y: y * row.rangeKm };
}

function graticule(from: Position, heightKm: number, reachKm: number): Curve[] {
  const reach = reachKm / 111, across = Math.min(180, 1.5 * reach / Math.cos(from.latitudeDeg / RADIAN));
  const latitudes: Span = [Math.max(-90, from.latitudeDeg - reach), Math.min(90, from.latitudeDeg + reach)];
  const longitudes: Span = [from.longitudeDeg - across, from.longitudeDeg + across];
  const at = (latitudeDeg: number, longitudeDeg: number) => projected(from, { latitudeDeg, longitudeDeg, heightKm });
  const named = (deg: number, sides: string) => `${Math.abs(deg)}°${sides[deg < 0 ? 1 : 0]}`;
  return [
    ...ticks(latitudes, 10).map((lat) => ({
      label: named(lat, "NS"),
      points: steps(longitudes, (lon) => at(lat, lon)),
    })),
    ...ticks(longitudes, 12).map((lon) => ({
      label: named(short((lon + 540) % 360 - 180), "EW"),
      points: steps(latitudes, (lat) => at(lat, lon)).reverse(),
    })),
  ];
}

/** Contours of the aspect angle, as a piece for each cell of a grid in azimuth and range. */
function aspectContours(site: SiteDescription, heightKm: number, reachKm: number, year: number): Curve[] {
  const from = positionOf(site)!, start = ((site.boresightDeg ?? 0) - 180) / RADIAN;
  const rays = steps(
    [start, start + 2 * Math.PI],
    (azimuth) =>
      steps([1.1 * heightKm, reachKm], (km) => km).filter((_, i) => i % 4 === 0).map((km) => {
        const ray = toward(azimuth, elevationFor(site, azimuth, km, heightKm)), end = alongRay(from, ray, km);
        return { x: km * ray[0], y: km * ray[1], aspect: aspectDeg(from, ray, end, year) };
      }),
  );
  const cells = rays.slice(1).flatMap((ray, a) =>
    ray.slice(1).map((_, r) => [rays[a][r], rays[a][r + 1], ray[r + 1], ray[r]])
  );
  return [-10, -5, -2, 0, 2, 5, 10].map((level) => ({
    label: `${level}°`,
    points: cells.flatMap((corners) => {
      const crossings = corners.flatMap((a, i) => {
        const b = corners[(i + 1) % 4], share = (level - a.aspect) / (b.aspect - a.aspect);
        return share >= 0 && share < 1 ? [{ x: a.x + share * (b.x - a.x), y: a.y + share * (b.y - a.y) }] : [];
      });
      return crossings.length ? [...crossings, { x: NaN, y: NaN }] : [];
    }),
  }));
}

/** The lines of some curves, with each label at this share of the way along its visible part. */
function curveLayers(
  curves: readonly Curve[],
  inside: (spot: Spot) => boolean,
  axes: Channels,
  color: string,
  along: number,
  mark: Part = {},
): Part[] {
  const values = curves.flatMap(({ points }, curve) => {
    let piece = 0;
    return points.flatMap(({ x, y }, order) =>
      Number.isFinite(x + y) ? [{ x: short(x, 4), y: short(y, 4), order, line: 1e3 * curve + piece }] : (piece++, [])
    );
  });
  const labels = curves.flatMap(({ label, points }) => {
    const shown = points.filter(inside), at = shown[Math.floor(along * shown.length)];
    return shown.length > 2 ? [{ x: short(at.x, 4), y: short(at.y, 4), label }] : [];
  });
  return [
    layer(values, { type: "line", color, strokeWidth: 0.7, ...mark }, {
      ...axes,
      detail: { field: "line" },
      order: { field: "order" },
    }),
    layer(labels, { type: "text", color, fontSize: 9, align: "left", dx: 2, dy: -5 }, {
      ...axes,
      text: { field: "label" },
    }),
  ];
}

/** Every row that has a place, with rings of range, and if the site's position is known the graticule and the aspect angle. */
export function echoMapSpec({ echoes, site, windows }: RunView, look: Look = {}): PlotSpec {
  const from = site && positionOf(site), size = sized(look, SIZE);
  const rows = echoes.filter((row) => Number.isFinite(row.rangeKm + (row.latitudeDeg ?? row.azimuthDeg!)));
  if (!site || !rows.length) {
    throw new InputError("no row has a place, which needs a site with a position or with antennas");
  }
  const unit = rangeUnit(extent(rows.map(({ rangeKm }) => rangeKm))!),
    inUnit = ({ x, y }: Spot) => ({ x: x * unit.scale, y: y * unit.scale });
  const spots = rows.map((row) => ({ ...inUnit(spotOf(row, from)), row }));
  const [xs, ys] = (["x", "y"] as const).map((axis) => extent([0, ...spots.map((spot) => spot[axis])])!);
  const perPixel = 1.3 * Math.max((xs[1] - xs[0]) / size.width, (ys[1] - ys[0]) / size.height);
  const about = (
    [low, high]: Span,
    pixels: number,
  ): Span => [(low + high - perPixel * pixels) / 2, (low + high + perPixel * pixels) / 2];
  const frame = { ...size, x: about(xs, size.width), y: about(ys, size.height) };
  const axes = { x: position("x", `East (${unit.name})`, frame.x), y: position("y", `North (${unit.name})`, frame.y) };
  const inside = ({ x, y }: Spot) =>
    x > frame.x[0] && x < frame.x[1] - 30 * perPixel && y > frame.y[0] && y < frame.y[1] - 14 * perPixel;
  const drawn = (curves: Curve[], color: string, along: number, mark?: Part) =>
    curveLayers(
      curves.map(({ label, points }) => ({ label, points: points.map(inUnit) })),
      inside,
      axes,
      color,
      along,
      mark,
    );

  const heightKm = Math.round(medianInPlace(Float64Array.from(rows, (row) => row.heightKm ?? 0)));
  const reachKm = Math.hypot(Math.max(-frame.x[0], frame.x[1]), Math.max(-frame.y[0], frame.y[1])) / unit.scale;
  const rings = ticks([0, reachKm], 6).filter((km) => km > heightKm).map((km) => {
    const radius = Math.sqrt(1 - square(heightKm ? Math.sin(elevationOf(km, heightKm)) : 0)) * km;
    return {
      label: `${short(km * unit.scale)} ${unit.name}`,
      points: steps([0, 2 * Math.PI], (a) => ({ x: radius * Math.sin(a), y: radius * Math.cos(a) })),
    };
  });
  const aspects = from && heightKm > 0 && rows.some((row) => row.aspectDeg !== undefined) && hasClock(windows[0].timeS)
    ? aspectContours(site, heightKm, reachKm, decimalYear(windows[0].timeS))
    : [];
  const dots = spaced(spots, frame, 2).map(({ x, y, row }) => ({
    x: short(x, 4),
    y: short(y, 4),
    value: short(row.velocityMS, 3),
  }));
  const color = gradientChannel(chosen(velocityGradient(rows.map(({ velocityMS }) => velocityMS)), look));
  const assumed = [...new Set(rows.flatMap((row) => row.assumed?.split(" ") ?? []))].join(" and ");
  const doubts = spots.filter(({ row }) => row.flags?.length || row.ambiguous);
  return figure(`Echoes about ${site.name}`, [
    `Dashed: range${aspects.length ? ". Green: aspect angle" : ""}${heightKm ? `, at a height of ${heightKm} km` : ""}${
      doubts.length ? ". Diamonds: in doubt" : ""
    }`,
    assumed && `Assumed, not measured: ${assumed}`,
  ], {
    ...size,
    layer: [
      ...drawn(from ? graticule(from, heightKm, reachKm) : [], "#aaa", 0),
      ...drawn(rings, "#555", 0.1, { strokeDash: [4, 3] }),
      ...drawn(aspects, ASPECT_COLOR, 0.3),
      layer(dots, { type: "circle", size: 26, opacity: 1 }, { ...axes, color }),
      ...doubtMarks(doubts, frame, axes),
      ...spotLayer([{ x: 0, y: 0 }], { shape: "triangle", filled: true, color: "#000", size: 70 }, axes),
    ],
  });
}
