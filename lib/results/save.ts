import { join, relative, sep } from "node:path";
import { type Renderer, writeOutput } from "../plot/render/save.ts";
import type { ReportOptions } from "../plot/report/options.ts";
import { checkKeys, checkPath, InputError, messageOf } from "../radar/checks.ts";
import { isoTime } from "../radar/time.ts";
import type { Trail } from "../radar/trail.ts";
import { VERSION } from "../radar/version.ts";
import { type Analysis, ARRAYS } from "./analysis.ts";
import { columnValues, csvLines, snakeCase } from "./cells.ts";
import { Draft, RUN_FILE } from "./folder.ts";
import { geoJsonLines } from "./geojson.ts";
import type { Ending, Hdf5Writer } from "./hdf5/file.ts";
import { packExtras } from "./inspector.ts";
import {
  type Column,
  echoColumns,
  EVENT_COLUMNS,
  HOUR_COLUMNS,
  placeColumns,
  TRAIL_COLUMNS,
  WIND_COLUMNS,
} from "./tables.ts";

export { prepareFolder } from "./folder.ts";

/** The version of the layout of run.json, the tables and results.h5. */
export const RESULTS_FORMAT = 1;

export const HDF5_FILE = "results.h5";

/** What every run writes besides run.json. */
export const TABLE_FILES: readonly string[] = ["echoes.csv", "events.csv", HDF5_FILE];

/** What was written. */
export interface Saved {
  /** The path of every file. */
  files: string[];
  /** One for each plot that was skipped. */
  warnings: string[];
}

/** How a run is saved. */
export interface SaveOptions extends ReportOptions {
  /** With `false`, there are no plots and no report. */
  plots?: boolean;
}

function runJson(run: Analysis, more: { warnings: readonly string[]; outputs?: readonly string[] }): string {
  const description = {
    format: RESULTS_FORMAT,
    version: VERSION,
    title: run.title,
    inputs: run.inputs.map(({ startS, ...input }) => ({
      ...input,
      start: startS === undefined ? undefined : isoTime(startS),
    })),
    parameters: { method: run.method, radar: run.radar, site: run.site, ...run.parameters },
    windows: run.windows.length,
    unusedSweeps: run.unusedSweeps,
    echoes: run.echoes.length,
    meteors: run.meteors?.length,
  };
  return JSON.stringify(snakeCase({ ...description, ...more }), null, 2) + "\n";
}

const trailColumns = (run: Analysis): Column<Trail>[] => [...TRAIL_COLUMNS, ...placeColumns(run.meteors!, run)];

function endingOf(run: Analysis): Ending {
  const { title, method, radar, rangeKm, echoes, warnings, parameters: { integrationS } } = run;
  const columns = echoColumns(echoes, method === "fit", run);
  const [none, flat] = [new Float64Array(), new Float32Array()];
  const arrays = { timeS: none, durationS: none, looks: new Int32Array(), spectra: flat, taper: 0 };
  const kind = method === "convolution" ? { measure: "magnitude", snr: flat } as const : { measure: "power" } as const;
  return {
    attributes: {
      Conventions: "CF-1.8",
      format: RESULTS_FORMAT,
      version: VERSION,
      title,
      method,
      integration_s: integrationS,
      run: runJson(run, { warnings }),
    },
    columns: Object.fromEntries(
      columns.map((column) => [column.key, { ...column, values: columnValues(column, echoes) }]),
    ),
    meteors: run.meteors &&
      trailColumns(run).map((column) => ({ ...column, values: columnValues(column, run.meteors!) })),
    extras: packExtras(run),
    blank: { series: 0, radar, rangeKm, ...kind, ...arrays },
  };
}

/** Opens the draft's results.h5, on a thread of its own if `beside`. Its failures name the file in one line. */
export async function openHdf5(draft: Draft, beside: boolean): Promise<Hdf5Writer> {
  async function plainly<T>(act: () => T | Promise<T>): Promise<T> {
    try {
      return await act();
    } catch (error) {
      // The library's message is a stack of causes, of which the system's own is the one to show.
      const reason = /error message = '([^']+)'/.exec((error as Error)?.message)?.[1] ?? messageOf(error);
      throw new InputError(`Cannot write ${join(draft.dir, HDF5_FILE)}: ${reason.replace(/ \(os error.*/, "")}`, {
        cause: error,
      });
    }
  }
  const Writer = beside ? (await import("./hdf5/thread.ts")).Hdf5Thread : (await import("./hdf5/file.ts")).Hdf5File;
  const writer = await plainly((): Hdf5Writer => new Writer(join(draft.path, HDF5_FILE)));
  return {
    add: (block) => plainly(() => writer.add(block)),
    finish: (ending) => plainly(() => writer.finish(ending)),
    [Symbol.dispose]: () => writer[Symbol.dispose](),
  };
}

/** Ends a draft whose results.h5 has been given the run's blocks, and publishes it. */
export async function publish(
  run: Analysis,
  draft: Draft,
  hdf5: Hdf5Writer,
  options: SaveOptions & { render?: Renderer },
): Promise<Saved> {
  // The library's memory is given back as soon as may be, since the renderers want theirs.
  const finished = Promise.resolve(hdf5.finish(endingOf(run))).then(() => hdf5[Symbol.dispose]());
  finished.catch(() => {}); // It is thrown when it is awaited.
  const placed = run.site?.latitudeDeg !== undefined;
  let drawn = { files: [] as string[], warnings: [] as string[] };
  try {
    draft.write("echoes.csv", csvLines(echoColumns(run.echoes, run.method === "fit", run), run.echoes));
    draft.write("events.csv", csvLines(EVENT_COLUMNS, run.events));
    if (run.meteors) {
      draft.write("meteors.csv", csvLines(trailColumns(run), run.meteors));
      draft.write("hours.csv", csvLines(HOUR_COLUMNS, run.hours));
    }
    if (run.winds) draft.write("winds.csv", csvLines(WIND_COLUMNS, run.winds));
    if (placed) draft.write("echoes.geojson", geoJsonLines(run));
    if (options.plots !== false) {
      drawn = await (await import("../plot/report/write.ts")).writePlots(run, run.plots, draft.path, options);
    }
  } finally {
    await finished;
  }

  const { files, warnings } = drawn;
  const names = [
    ...TABLE_FILES,
    ...run.meteors ? ["meteors.csv", "hours.csv"] : [],
    ...run.winds ? ["winds.csv"] : [],
    ...placed ? ["echoes.geojson"] : [],
    ...files.map((path) => relative(draft.path, path).replaceAll(sep, "/")),
  ];
  const outputs = [...names, RUN_FILE];
  draft.write(RUN_FILE, [runJson(run, { warnings: [...run.warnings, ...warnings], outputs })]);
  draft.publish(names, run.inputs.map(({ path }) => path));
  return { files: outputs.map((name) => join(draft.dir, name)), warnings };
}

/**
 * Writes echoes.csv, events.csv, results.h5 and run.json, and unless `plots` is false the plots and report.html.
 * When all are written they replace an earlier run's, whose other plots are removed; they never replace an input.
 */
export async function saveResults(run: Analysis, dir: string, options: SaveOptions = {}): Promise<Saved> {
  checkKeys("options", options, ["plots", "figures", "links"]);
  checkPath("saveResults's folder", dir);
  if (!run?.[ARRAYS]) throw new InputError("saveResults() takes what analyse() returned, or a copy made with { ... }");
  using draft = new Draft(dir);
  using hdf5 = await openHdf5(draft, false);
  for (const { read } of run[ARRAYS].blocks) await hdf5.add(read());
  return await publish(run, draft, hdf5, options);
}

/** Adds files to the outputs in a folder's run.json, if it has one, so that the next run removes them with the rest. */
export async function noteOutputs(dir: string, files: readonly string[]): Promise<void> {
  const path = join(dir, RUN_FILE), run = await Deno.readTextFile(path).then(JSON.parse).catch(() => undefined);
  if (!Array.isArray(run?.outputs)) return;
  const outputs = [...new Set([...run.outputs, ...files.map((file) => relative(dir, file).replaceAll(sep, "/"))])];
  if (outputs.length > run.outputs.length) await writeOutput(path, `${JSON.stringify({ ...run, outputs }, null, 2)}\n`);
}
