// From a value to what a notebook shows of it. Values are plain data, so each is known by its shape.

// `renderPng` reads its font as a file. Only an import makes `deno pack` list that package as a dependency.
import "dejavu-fonts-ttf/package.json" with { type: "json" };
import type { Comparison } from "../dsp/echoes/compare.ts";
import type { Amplitudes, RangeDopplerMap, SnrSpectra, Spectra, SweepWindow } from "../dsp/frames.ts";
import { summedOverDoppler } from "../dsp/two_fft.ts";
import type { RangeConvolution, RunView, WindowView } from "../dsp/views.ts";
import { comparisonSpec } from "../plot/specs/spec.ts";
import { InputError } from "../radar/checks.ts";
import type { DesignFigures } from "../radar/design.ts";
import type { Radar, Recording } from "../radar/radar.ts";
import type { Waveform } from "../radar/waveform.ts";
import type { PlotSpec } from "../plot/parts/figure.ts";
import { paragraph, table } from "../plot/report/html.ts";
import { renderPng } from "../plot/render/render.ts";
import {
  amplitudesSpec,
  convolutionSpec,
  mapsSpec,
  overviewSpec,
  radarSpec,
  recordingSpec,
  spectraSpec,
  sweepsSpec,
  waveformSpec,
} from "./specs.ts";
import { designTable, rowsTable, type Table } from "../plot/report/text_tables.ts";

/** One output in several forms, by media type. A viewer shows the richest that it knows. */
export type Bundle = Record<string, unknown>;

/** JupyterLab 4 draws no newer version, and the library's specs use nothing that came after it. */
const VEGA_LITE = "application/vnd.vegalite.v5+json";
const SCHEMA = "https://vega.github.io/schema/vega-lite/v5.json";

async function plotBundle(spec: PlotSpec): Promise<Bundle> {
  const png = await renderPng(spec);
  const text = typeof spec.description === "string" ? spec.description : "A plot";
  return { [VEGA_LITE]: { ...spec, $schema: SCHEMA }, "image/png": png.toBase64(), "text/plain": text };
}

function tableBundle({ head, rows, note }: Table): Bundle {
  const lines = rows.length ? [head, ...rows] : [];
  const widths = head.map((_, c) => Math.max(...lines.map((cells) => cells[c].length)));
  const text = lines.map((cells) => cells.map((cell, c) => cell.padStart(widths[c])).join("  "));
  return {
    "text/html": (rows.length ? table(head, rows) : "") + (note ? paragraph(note) : ""),
    "text/plain": [...text, ...note ? [note] : []].join("\n"),
  };
}

const VIEW_KEYS = ["mark", "layer", "concat", "vconcat", "hconcat", "facet", "repeat"];

function has(value: unknown, ...keys: string[]): boolean {
  return typeof value === "object" && value !== null && keys.every((key) => key in value);
}

const isMap = (value: unknown) => has(value, "snr", "rangeKm", "dopplerHz", "label");

async function specOf(value: object): Promise<PlotSpec | undefined> {
  if (Array.isArray(value)) return value.length && value.every(isMap) ? mapsSpec(value) : undefined;
  if (VIEW_KEYS.some((key) => key in value)) return value as PlotSpec;
  if (isMap(value)) return mapsSpec([value as RangeDopplerMap]);
  if (has(value, "stage", "radar")) {
    const frame = value as SweepWindow | Spectra | Amplitudes | SnrSpectra;
    if (frame.stage === "sweeps") return sweepsSpec(frame);
    if (frame.stage !== "spectra") return amplitudesSpec(frame);
    return spectraSpec(frame.measure === "doppler" ? summedOverDoppler(frame) : frame);
  }
  if (has(value, "spectra", "maps", "echoes")) {
    const { maps, echoes, spectra } = value as WindowView;
    return maps.length ? mapsSpec(maps, echoes) : spectraSpec(spectra);
  }
  if (has(value, "windows", "echoes", "facts")) return overviewSpec(value as RunView);
  if (has(value, "matched", "onlyInRun")) return comparisonSpec(value as Comparison);
  if (has(value, "radar", "sweeps")) return await recordingSpec(value as Recording);
  if (has(value, "rangeKm", "values")) return convolutionSpec(value as RangeConvolution);
  if (has(value, "waveform", "sampleRateHz")) return radarSpec(value as Radar);
  return has(value, "segments") ? waveformSpec(value as Waveform) : undefined;
}

async function contentOf(value: object): Promise<Bundle> {
  const spec = await specOf(value);
  if (spec) return await plotBundle(spec);
  if (has(value, "facts")) return tableBundle({ head: ["", ""], rows: (value as RunView).facts });
  if (has(value, "rangeResolutionKm", "dds")) return tableBundle(designTable(value as DesignFigures));
  if (Array.isArray(value) && value.every((row) => has(row))) return tableBundle(rowsTable(value));
  throw new InputError("Cannot show this: it is not a value of the library, a list of rows or a Vega-Lite spec");
}

const HEAD_START_MS = 60;

/**
 * The kernel of Deno 2.9 sends a cell's result and the news that the cell has ended by different routes, and a client
 * drops a result that comes second: one in twenty on a busy computer. The kernel reads the text as it sends the result,
 * so a pause just after that gives the result a head start.
 */
function withHeadStart(bundle: Bundle): Bundle {
  return {
    ...bundle,
    get "text/plain"() {
      queueMicrotask(() => Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, HEAD_START_MS));
      return bundle["text/plain"];
    },
  };
}

/** A plot as Vega-Lite and PNG, or a table as HTML and text. */
export async function bundleOf(value: object): Promise<Bundle> {
  return withHeadStart(await contentOf(value));
}
