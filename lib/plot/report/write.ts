// The plots and the report of a run, as files.

import { InputError } from "../../radar/checks.ts";
import type { RunView, WindowView } from "../../dsp/views.ts";
import { EXTENSIONS, renderSvg, saveRendered, writeOutput } from "../render.ts";
import { reportHtml, type ReportPlot } from "./report.ts";
import { checkPlots, type PlotRequest } from "../requests.ts";
import { sliderHtml } from "./slider.ts";
import { type PlotSpec, plotSpec } from "../specs/spec.ts";

/** The distinct requests by file name: "range_time", "range_time_velocity", "range_doppler_series_2". */
function byName(requests: readonly PlotRequest[]): Map<string, PlotRequest> {
  const named = new Map<string, PlotRequest>();
  for (const request of new Map(requests.map((request) => [JSON.stringify(request), request])).values()) {
    const color = "color" in request && request.color !== "snr" ? `_${request.color}` : "";
    const base = request.kind.replace(/[A-Z]/g, (letter) => `_${letter.toLowerCase()}`) + color;
    let name = base;
    for (let n = 2; named.has(name); n++) name = `${base}_${n}`;
    named.set(name, request);
  }
  return named;
}

/** The same run, making its highlighted view only once: most plots need it. */
function keepingHighlight(run: RunView): RunView {
  let kept: WindowView | undefined;
  const details = run.details.map((detail, i) =>
    i === run.highlight
      ? { timeS: detail.timeS, durationS: detail.durationS, view: () => kept ??= detail.view() }
      : detail
  );
  return { ...run, details };
}

/** The spec of each plot by name, or undefined and a warning if the run cannot give it; and the report's slider. */
async function prepare(
  run: RunView,
  requests: readonly PlotRequest[],
): Promise<{ specs: Map<string, PlotSpec | undefined>; slider: string; warnings: string[] }> {
  const specs = new Map<string, PlotSpec | undefined>(), warnings: string[] = [];
  for (const [name, request] of byName(requests)) {
    try {
      specs.set(name, plotSpec(request, run));
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      specs.set(name, undefined);
      warnings.push(`${error.message} (skipped plots/${name})`);
    }
  }
  return { specs, slider: await sliderHtml(run), warnings };
}

/** A skipped plot must not leave an earlier run's files to be taken for its own. */
async function removeStale(pathWithoutExtension: string): Promise<void> {
  // A folder that cannot be changed is reported by the next write.
  await Promise.allSettled(EXTENSIONS.map((extension) => Deno.remove(pathWithoutExtension + extension)));
}

/**
 * Writes each plot as `outDir/plots/NAME.vl.json`, `.svg` and `.png`, then `outDir/report.html`. Returns their paths,
 * and a warning for each plot that the run cannot give. The report shows those warnings too.
 */
export async function writePlots(
  run: RunView,
  requests: readonly PlotRequest[],
  outDir: string,
): Promise<{ files: string[]; warnings: string[] }> {
  const folder = outDir === "" ? "." : outDir.replace(/\/+$/, "");
  // All that needs the views comes first, so that they are gone before the renderers take their memory.
  const { specs, slider, warnings } = await prepare(keepingHighlight(run), checkPlots(requests));
  const files: string[] = [], plots: ReportPlot[] = [];
  for (const [name, spec] of specs) {
    const path = `${folder}/plots/${name}`;
    if (!spec) {
      await removeStale(path);
      continue;
    }
    const svg = await renderSvg(spec);
    files.push(...await saveRendered(spec, svg, path));
    plots.push({ name, title: String(spec.description), svg });
  }
  const report = `${folder}/report.html`;
  await writeOutput(report, reportHtml(run, { slider, plots, warnings }));
  return { files: [...files, report], warnings };
}
