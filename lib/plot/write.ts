// The plots and the report of a run, as files.

import { InputError } from "../radar/checks.ts";
import type { RunView, WindowView } from "../dsp/views.ts";
import { EXTENSIONS, renderSvg, saveRendered, writeOutput } from "./render.ts";
import { reportHtml, type ReportPlot } from "./report.ts";
import { checkPlots, type PlotRequest } from "./requests.ts";
import { type PlotSpec, plotSpec } from "./spec.ts";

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
  const source = keepingHighlight(run);
  const files: string[] = [], warnings: string[] = [], plots: ReportPlot[] = [];
  const folder = outDir === "" ? "." : outDir.replace(/\/+$/, "");
  for (const [name, request] of byName(checkPlots(requests))) {
    const path = `${folder}/plots/${name}`;
    let spec: PlotSpec;
    try {
      spec = plotSpec(request, source);
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      warnings.push(`${error.message} (skipped plots/${name})`);
      await removeStale(path);
      continue;
    }
    const svg = await renderSvg(spec);
    files.push(...await saveRendered(spec, svg, path));
    plots.push({ name, title: String(spec.description), svg });
  }
  const report = `${folder}/report.html`;
  await writeOutput(report, await reportHtml(source, plots, warnings));
  return { files: [...files, report], warnings };
}
