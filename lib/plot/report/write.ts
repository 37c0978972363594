// The plots and the report of a run, as files.

import { setImmediate } from "node:timers/promises";
import { eventsOf } from "../../dsp/echoes/counts.ts";
import { InputError } from "../../radar/checks.ts";
import type { RunView, WindowView } from "../../dsp/views.ts";
import { type Look, lookOf, narrowed, type PlotOptions } from "../options.ts";
import { EXTENSIONS, type Renderer, renderer, writeOutput } from "../render/save.ts";
import { explorerHtml } from "./explorer/page.ts";
import type { ReportOptions } from "./options.ts";
import { reportHtml, type ReportParts, type ReportPlot } from "./report.ts";
import { checkPlots, type PlotRequest } from "../requests.ts";
import { sliderHtml } from "./slider.ts";
import { type PlotSpec, plotSpec } from "../specs/spec.ts";
import { eventsHtml, listedOf, trailsHtml } from "./tables.ts";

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

function checkExtras({ figures = {}, links = {} }: ReportOptions): void {
  for (const [name, spec] of Object.entries(figures ?? { "": null })) {
    if (!/^\w+$/.test(name) || typeof spec !== "object") {
      throw new InputError("figures must hold specs, under names of letters, digits and _");
    }
  }
  if (Object.values(links ?? [0]).some((to) => typeof to !== "string")) {
    throw new InputError("links must hold addresses, as text");
  }
}

/**
 * Writes each plot as `outDir/plots/NAME.vl.json`, `.svg` and `.png`, then `outDir/report.html`. Returns their paths,
 * and a warning for each plot that the run cannot give. The report shows those warnings too.
 */
export async function writePlots(
  whole: RunView,
  requests: readonly PlotRequest[],
  outDir: string,
  options: ReportOptions & { look?: PlotOptions; pdf?: boolean; render?: Renderer } = {},
): Promise<{ files: string[]; warnings: string[] }> {
  checkExtras(options);
  const folder = outDir === "" ? "." : outDir.replace(/\/+$/, ""), run = keepingHighlight(whole);
  const { figures = {}, links = {}, look = {}, pdf, render = renderer() } = options, limits = lookOf(look, run);
  const [first, ...others] = [...byName(checkPlots(requests))].map(([name, request]) =>
    [name, () => plotSpec(request, run, look)] as const
  );
  const makers = [
    ...first ? [first] : [],
    ...Object.entries(figures).map(([name, spec]) => [name, () => spec] as const),
    ...others,
  ];
  const files: string[] = [], plots: Promise<ReportPlot>[] = [], warnings: string[] = [];
  try {
    // The measured plot is the slowest to make, so the renderer is given the others to work on meanwhile.
    const isSlow = ([name]: readonly [string, unknown]) => Number(name.startsWith("power_time"));
    for (const [name, make] of [...new Map(makers)].sort((a, b) => isSlow(a) - isSlow(b))) {
      const paths = [...EXTENSIONS, ...pdf ? [".pdf"] : []].map((ending) => `${folder}/plots/${name}${ending}`);
      let spec: PlotSpec;
      try {
        spec = make();
      } catch (error) {
        if (!(error instanceof InputError)) throw error;
        warnings.push(`${error.message} (skipped plots/${name})`);
        // An earlier run's files must not be taken for its own. A folder that cannot be changed is reported by the next write.
        await Promise.allSettled(paths.map((path) => Deno.remove(path)));
        continue;
      }
      plots.push(render(spec, paths).then((svg) => ({ name, title: String(spec.description ?? name), svg })));
      plots.at(-1)!.catch(() => {}); // It is thrown when it is awaited.
      files.push(...paths);
      await setImmediate();
    }
    const report = `${folder}/report.html`, shown = narrowed(run, limits);
    const parts = await pageParts(shown === run ? run : { ...shown, events: eventsOf(shown.echoes) }, limits, render);
    const place = ({ name }: ReportPlot) => makers.findIndex(([own]) => own === name);
    const inOrder = (await Promise.all(plots)).sort((a, b) => place(a) - place(b));
    await writeOutput(report, reportHtml(run, { ...parts, links, plots: inOrder, warnings }));
    return { files: [...files, report], warnings };
  } finally {
    await Promise.allSettled(plots);
  }
}

async function pageParts(
  run: RunView,
  look: Look,
  render: Renderer,
): Promise<Pick<ReportParts, "slider" | "explorer" | "events" | "trails">> {
  const listed = listedOf(run);
  const { html: explorer, itemOf } = explorerHtml(
    run,
    new Set([...listed.events.values(), ...listed.trails].filter((item) => item !== undefined)),
  );
  return {
    slider: await sliderHtml(run, look, render),
    explorer,
    events: eventsHtml(run, listed, itemOf),
    trails: trailsHtml(run, listed, itemOf),
  };
}
