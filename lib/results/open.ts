// A saved run, as the analysis that it was.

import { join, resolve } from "node:path";
import { runWinds } from "../dsp/angles/winds.ts";
import { eventsOf, hourCounts } from "../dsp/echoes/counts.ts";
import type { WindowTime } from "../dsp/frames.ts";
import { Thinned } from "../dsp/numerics/thinned.ts";
import { resolveSearch, type SearchOptions } from "../dsp/search.ts";
import { meteorPlots } from "../plot/requests.ts";
import { checkPath, InputError, messageOf } from "../radar/checks.ts";
import type { Echo } from "../radar/echo.ts";
import type { Radar } from "../radar/radar.ts";
import { parseUtc } from "../radar/time.ts";
import type { Trail } from "../radar/trail.ts";
import { waveformKind } from "../radar/waveform.ts";
import { usualPlots } from "../workflow/defaults.ts";
import { type Analysis, ARRAYS, type InputReport } from "./analysis.ts";
import { camelCase, rowsOf } from "./cells.ts";
import { runFacts } from "./facts.ts";
import type { Hdf5Reader } from "./hdf5/reader.ts";
import { unpackExtras } from "./inspector.ts";
import { HDF5_FILE, RESULTS_FORMAT } from "./save.ts";
import { echoColumns, PLACE_COLUMNS, TRAIL_COLUMNS } from "./tables.ts";
import { MOST_DETAILS, viewsOf } from "./views.ts";

/** run.json, with its fields named as in the code. */
interface Description extends Pick<Analysis, "title" | "unusedSweeps" | "warnings"> {
  readonly inputs: (InputReport & { start?: string })[];
  readonly parameters: Analysis["parameters"] & Pick<Analysis, "method" | "radar" | "site">;
}

/** The window with the strongest row in each stretch, for a file that does not say which were kept. */
function strongestWindows(windows: readonly WindowTime[], echoes: readonly Echo[]): WindowTime[] {
  const rows = Map.groupBy(echoes, ({ timeS }) => timeS);
  const peak = ({ timeS }: WindowTime) => Math.max(...(rows.get(timeS) ?? []).map(({ snrDb }) => snrDb));
  const kept = new Thinned<WindowTime>(MOST_DETAILS, (a, b) => peak(b) > peak(a) ? b : a);
  for (const window of windows) kept.add(window);
  return kept.items;
}

function analysisIn(file: Hdf5Reader): Analysis {
  const format = Number(file.attribute("format"));
  if (!format) throw new InputError("it was not written by this program");
  if (format > RESULTS_FORMAT) {
    throw new InputError(`it has format ${format}, and this release reads up to ${RESULTS_FORMAT}`);
  }
  const described = camelCase(JSON.parse(String(file.attribute("run")))) as Description;
  const { method, radar, site, ...stated } = described.parameters, extras = unpackExtras(file.extras);
  const options: SearchOptions & { share?: number; mainsHz?: number } = Object.assign(
    {},
    ...stated.steps.map((step) => step.options),
  );
  const { rangeKm, dopplerHz, mainsHz, share: taper = 0 } = options,
    isCw = (each: Radar) => waveformKind(each.waveform) === "cw";
  const settings = (each: Radar) => ({
    ...resolveSearch(each, { rangeKm: isCw(radar) ? undefined : rangeKm, dopplerHz }),
    method,
    mainsHz,
  });
  const search = { rangeKm: isCw(radar) ? undefined : settings(radar).rangeKm, dopplerHz: settings(radar).dopplerHz };
  const { windows, blocks } = file.series({ radar, rangeKm: search.rangeKm, taper });
  const echoes = rowsOf<Echo>([...echoColumns([], true), ...PLACE_COLUMNS], file.table("echo")!),
    events = eventsOf(echoes),
    trails = file.table("meteor");
  const amplitude = { afterS: new Float32Array(), values: new Float32Array() };
  const meteors = trails &&
    rowsOf<Trail>([...TRAIL_COLUMNS, ...PLACE_COLUMNS], trails).map((row) => ({
      ...row,
      amplitude,
      ...extras.curves.get(row.trail),
    }));
  const hours = hourCounts(windows, echoes, events, meteors), { notes, detailsS } = extras;
  const kept = detailsS ? windows.filter(({ timeS }) => detailsS.includes(timeS)) : strongestWindows(windows, echoes);
  const inputs = described.inputs.map(({ start, ...input }) =>
    start ? { ...input, startS: parseUtc("start", start) } : input
  );
  // An earlier release did not keep the samples of the first sweep, nor the maps of two FFTs.
  const drawable = ({ kind }: { kind: string }) =>
    kind !== "iqSeries" && !(method === "two-fft" && kind.startsWith("rangeDoppler"));
  const run = {
    ...{ title: described.title, warnings: described.warnings, unusedSweeps: described.unusedSweeps },
    ...{ method, radar, inputs, ...search, windows, echoes, meteors, events, hours },
    ...site && { site, winds: runWinds({ radar, site, meteors, windows }) },
    parameters: extras.parameters ?? stated,
    plots: extras.plots ?? [...usualPlots(method, radar).filter(drawable), ...meteorPlots({ meteors, hours })],
    firstSweep: extras.firstSweep,
    ...viewsOf({ windows, echoes, radar, ...search, blocks, notes, kept, settings }),
    [ARRAYS]: { blocks, notes: () => notes },
  };
  return { ...run, facts: runFacts(run) };
}

/** As the public `openResults`. */
export async function openResults(dir: string): Promise<Analysis> {
  const path = checkPath("openResults's folder", dir).endsWith(".h5") ? dir : join(dir, HDF5_FILE);
  try {
    (await Deno.open(path)).close();
    return analysisIn(new (await import("./hdf5/reader.ts")).Hdf5Reader(resolve(path)));
  } catch (error) {
    const reason = error instanceof Deno.errors.NotFound
      ? "there is no such file. Name a folder that `analyse` wrote"
      : /HDF5/.test(messageOf(error))
      ? "it is damaged, or is no HDF5 file"
      : messageOf(error);
    throw new InputError(`Cannot open ${path}: ${reason}`, { cause: error });
  }
}
