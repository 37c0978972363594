// Echoes as cells over time: rectangles while they are few, an image when they are many.

import type { Span } from "../../radar/checks.ts";
import { type Echo, ECHO_TYPES, isSure } from "../../radar/echo.ts";
import type { Look } from "../options.ts";
import {
  chosen,
  colorAt,
  drawnType,
  gradientChannel,
  legendLayer,
  rgb,
  snrGradient,
  TYPE_COLORS,
  typeChannel,
  velocityGradient,
  widthGradient,
} from "./colors.ts";
import { extent, type Frame, layer, type Part, short } from "./figure.ts";
import { type Channels, doubtMarks, errorBars } from "./marks.ts";
import { pack, pngUrl } from "./png.ts";
import { DENSITY, imageLayer, LEAST_CELL, pixelSpan } from "./raster.ts";
import type { PlotColor } from "../requests.ts";
import { widened } from "./timeline.ts";

/** More cells than this, for each pixel of height, are painted into an image, whose size does not grow with their number. */
const RECTANGLES_PER_PIXEL = 2;

/** In CSS pixels: the least height of any cell, and the least width of a meteor or other brief echo. */
const LEAST_VISIBLE = 3;

/** The range that a wide echo may cover. */
const COVER = "#b4b4b4";
/** The steps of a palette. One more index is the cover, one is transparent, and PDF loses the last. */
const STEPS = 253;

/** Where echoes go in a panel. */
export interface Placement {
  readonly frame: Frame;
  /** The position channels, for the fields `start` and `low`. */
  readonly channels: Channels;
  /** No cell is shorter than this. */
  readonly leastS: number;
  /** An echo's lower and upper edge, in the frame's units. */
  edgesOf(echo: Echo): Span;
  /** The standard error of its middle, and how far to each side it may reach beyond those edges. */
  errorOf(echo: Echo): number | undefined;
  coverOf?(echo: Echo): number | undefined;
}

/** An echo's edges as drawn. They are worked out when needed, since a night has tens of thousands of echoes. */
type CellOf = (echo: Echo) => { readonly x: Span; readonly y: Span; readonly cover?: Span };

/** One colour scale, as a channel for rectangles and as a palette for an image. */
interface Coloring {
  readonly channel: Part;
  readonly palette: number[][];
  value(echo: Echo): number | string;
  /** The index in the palette. */
  index(echo: Echo): number;
}

const aboutZero = ([low, high]: Span): Span => [-Math.max(-low, high), Math.max(-low, high)];

function coloring(color: PlotColor, echoes: readonly Echo[], look: Look): Coloring {
  if (color === "type") {
    const palette = ECHO_TYPES.map((type) => rgb(TYPE_COLORS[type]));
    return { channel: typeChannel(), palette, value: drawnType, index: (echo) => ECHO_TYPES.indexOf(drawnType(echo)) };
  }
  const raw = (echo: Echo) => color === "snr" ? echo.snrDb : color === "width" ? echo.widthMS ?? NaN : echo.velocityMS;
  const values = echoes.map(raw),
    speeds = { ...velocityGradient(values), ...look.velocityMS && { domain: aboutZero(look.velocityMS) } };
  const gradient = chosen(
    color === "snr" ? snrGradient(extent(values)) : color === "width" ? widthGradient(values) : speeds,
    look,
  );
  const [low, high] = gradient.domain;
  const finite = (echo: Echo) => Number.isFinite(raw(echo)) ? raw(echo) : raw(echo) > 0 ? high : low;
  return {
    channel: gradientChannel(gradient),
    palette: Array.from({ length: STEPS }, (_, i) => colorAt(gradient, low + (high - low) * i / (STEPS - 1))),
    value: (echo) => short(finite(echo), 4),
    index: (echo) => Math.round((STEPS - 1) * Math.min(1, Math.max(0, (finite(echo) - low) / (high - low)))),
  };
}

/** Lasting echoes, then tracks of one or two rows, then meteors: the order in which they are drawn. */
function byRarity(echoes: readonly Echo[]): Echo[][] {
  const rows = new Map<number | undefined, number>();
  for (const { track } of echoes) rows.set(track, (rows.get(track) ?? 0) + 1);
  const groups: Echo[][] = [[], [], []];
  for (const echo of echoes) {
    const brief = echo.track !== undefined && rows.get(echo.track)! <= 2;
    groups[echo.type === "meteor" ? 2 : brief ? 1 : 0].push(echo);
  }
  return groups;
}

function rectangles(echoes: readonly Echo[], cellOf: CellOf, colors: Coloring, { channels }: Placement): Part[] {
  const values = echoes.map((echo) => {
    const { x, y } = cellOf(echo);
    return { start: x[0], end: x[1], low: short(y[0], 8), high: short(y[1], 8), value: colors.value(echo) };
  });
  const encoding = { ...channels, x2: { field: "end" }, y2: { field: "high" }, color: colors.channel };
  const covers = echoes.map(cellOf).flatMap(({ x, cover }) =>
    cover ? [{ start: x[0], end: x[1], low: short(cover[0]), far: short(cover[1]) }] : []
  );
  const under = layer(covers, { type: "rect", fill: COVER }, {
    ...channels,
    x2: { field: "end" },
    y2: { field: "far" },
  });
  return [...covers.length ? [under] : [], layer(values, { type: "rect" }, encoding)];
}

function image(echoes: readonly Echo[], cellOf: CellOf, colors: Coloring, { frame, channels }: Placement): Part[] {
  const width = frame.width * DENSITY, height = frame.height * DENSITY, downward: Span = [frame.y[1], frame.y[0]];
  const levels = new Uint8Array(width * height);
  function paint(x: Span, y: Span, level: number): void {
    const [left, right] = pixelSpan(x, frame.x, width, 1), [top, bottom] = pixelSpan(y, downward, height, 1);
    for (let row = top; row < bottom; row++) levels.fill(level, row * width + left, row * width + right);
  }
  const cells = echoes.map(cellOf);
  for (const { x, cover } of cells) if (cover) paint(x, cover, colors.palette.length + 1);
  cells.forEach(({ x, y }, i) => paint(x, y, 1 + colors.index(echoes[i])));
  return [imageLayer(pngUrl(pack({ width, height, levels }), [...colors.palette, rgb(COVER)]), frame, channels)];
}

/** The layers that draw the echoes. Where they overlap the strongest shows, except that brief ones lie on top. */
export function cellLayers(echoes: readonly Echo[], color: PlotColor, placement: Placement, look: Look): Part[] {
  const { frame, channels, edgesOf, errorOf, coverOf } = placement;
  const colors = coloring(color, echoes, look);
  const pixelX = (frame.x[1] - frame.x[0]) / frame.width, pixelY = (frame.y[1] - frame.y[0]) / frame.height;
  const middle = (echo: Echo) => (edgesOf(echo)[0] + edgesOf(echo)[1]) / 2;
  const spot = (echo: Echo) => ({ x: echo.timeS + echo.durationS / 2, y: middle(echo), yErr: errorOf(echo) });
  const layers = byRarity(echoes).flatMap((group, rarity) => {
    if (group.length === 0) return [];
    const leastS = Math.max(placement.leastS, (rarity > 0 ? LEAST_VISIBLE : LEAST_CELL) * pixelX);
    const cellOf: CellOf = (echo) => {
      const reach = coverOf?.(echo) ?? 0;
      return {
        x: widened([echo.timeS, echo.timeS + echo.durationS], leastS, frame.x),
        y: widened(edgesOf(echo), LEAST_VISIBLE * pixelY, frame.y),
        cover: reach > LEAST_VISIBLE * pixelY ? [middle(echo) - reach, middle(echo) + reach] : undefined,
      };
    };
    group.sort((a, b) => a.snrDb - b.snrDb);
    return (group.length > RECTANGLES_PER_PIXEL * frame.height ? image : rectangles)(group, cellOf, colors, placement);
  });
  const doubts = doubtMarks(echoes.filter((echo) => !isSure(echo)).map(spot), frame, channels);
  return echoes.length > 0
    ? [...layers, ...errorBars(echoes.map(spot), frame, channels), ...doubts, legendLayer(colors.channel)]
    : [];
}
