// The size and the type of a whole figure.

import type { Look } from "../options.ts";
import type { Part, PlotSpec, Size } from "./figure.ts";

const CONCATS = ["concat", "vconcat", "hconcat"] as const;
/** In a figure narrower than this many characters, the legends go underneath. */
const NARROW = 48;
const USUAL_FONT = 10, SMALLEST_PANEL = 24;

const partsOf = (view: Part) => CONCATS.flatMap((key) => view[key] as Part[] ?? []);

/** The summed sizes of a view's panels across and down, and how many there are each way. */
export function panelsOf(view: Part): Size & { columns: number; rows: number } {
  const parts = partsOf(view).map(panelsOf);
  if (!parts.length) return { width: Number(view.width) || 0, height: Number(view.height) || 0, columns: 1, rows: 1 };
  const perRow = view.vconcat ? 1 : Number(view.columns) || parts.length;
  const across = (key: "width" | "columns") => parts.slice(0, perRow).reduce((sum, part) => sum + part[key], 0);
  const down = (key: "height" | "rows") => parts.reduce((sum, part, i) => sum + (i % perRow ? 0 : part[key]), 0);
  return { width: across("width"), height: down("height"), columns: across("columns"), rows: down("rows") };
}

/** A view whose panels are this many times as wide and as high. */
export function stretched<T extends Part>(view: T, across: number, down: number): T {
  const key = CONCATS.find((name) => view[name]);
  if (key) return { ...view, [key]: partsOf(view).map((part) => stretched(part, across, down)) };
  const times = (length: unknown, factor: number) => Math.max(SMALLEST_PANEL, Number(length) * factor);
  return { ...view, width: times(view.width, across), height: times(view.height, down) };
}

/** The size of a panel that usually has `size`. */
export function sized({ stretch: [across, down] = [1, 1] }: Look, { width, height }: Size): Size {
  return {
    width: Math.max(SMALLEST_PANEL, Math.round(width * across)),
    height: Math.max(SMALLEST_PANEL, Math.round(height * down)),
  };
}

const isNarrow = ({ width = Infinity, fontSize = USUAL_FONT }: Look) => width < NARROW * fontSize;

/** About how much a spec's panels must be stretched for the figure's size. The renderer corrects what is left. */
export function stretchFor(spec: Part, look: Look): readonly [number, number] {
  const { width, height, columns, rows } = panelsOf(spec), em = look.fontSize ?? USUAL_FONT;
  const across = look.width ? Math.max(0.05, (look.width - em * (5 * columns + (isNarrow(look) ? 1 : 8))) / width) : 1;
  const down = look.height ? (look.height - em * (3 * rows + 6)) / height : Math.sqrt(across);
  return [across, Math.max(0.05, down)];
}

/** Lines broken between words, so that none is longer than this. */
function wrapped(lines: readonly string[], characters: number): string[] {
  return lines.flatMap((line) =>
    line.match(new RegExp(`\\S.{0,${Math.max(8, Math.floor(characters)) - 1}}(?= |$)|\\S+`, "g")) ?? []
  );
}

/** A spec with the title, the font and the size that were asked for. */
export function styled(spec: PlotSpec, look: Look): PlotSpec {
  const { title, fontSize, width, height } = look, config = structuredClone(spec.config) as Record<string, Part>;
  const { text, subtitle = [], ...heading } = spec.title as { text: string; subtitle?: string[] };
  const lines = (given: string[], size: number) => width ? wrapped(given, (width - 7 * size) / size / 0.62) : given;
  let made: Part = {
    ...spec,
    description: title || spec.description,
    title: title === "" ? undefined : {
      ...heading,
      text: width ? lines([title ?? text], fontSize ?? 14) : title ?? text,
      ...subtitle.length && { subtitle: lines(subtitle, fontSize ?? USUAL_FONT) },
    },
    config,
  };
  if (fontSize) {
    Object.assign(config.title, { fontSize, subtitleFontSize: fontSize });
    for (const guide of [config.axis, config.legend]) {
      Object.assign(guide, { labelFontSize: fontSize, titleFontSize: fontSize });
    }
    made = JSON.parse(JSON.stringify(made), (key, value) => key === "fontSize" ? fontSize : value);
  }
  if (!width && !height) return made as PlotSpec;
  made = stretched(made, ...stretchFor(made, look));
  const panels = panelsOf(made), { legend } = made.config as typeof config;
  legend.gradientLength = isNarrow(look)
    ? 0.7 * panels.width
    : Math.max(20, Math.min(200, panels.height / panels.rows - 20));
  if (isNarrow(look)) {
    Object.assign(legend, {
      orient: "bottom",
      offset: 6,
      gradientThickness: 8,
      columns: 4,
      symbolSize: 40,
      columnPadding: 5,
      layout: { direction: "vertical" },
    });
  }
  return { ...made, padding: 3, usermeta: { figure: { width, height } } } as unknown as PlotSpec;
}
