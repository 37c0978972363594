import { join, relative, sep } from "node:path";
import { checkKeys, InputError, messageOf } from "../radar/checks.ts";
import { isoTime } from "../radar/time.ts";
import { VERSION } from "../radar/version.ts";
import { type Analysis, ARRAYS } from "./analysis.ts";
import { Draft, RUN_FILE } from "./folder.ts";
import type { Ending, Hdf5Writer } from "./hdf5/file.ts";
import {
  columnValues,
  csvLines,
  echoColumns,
  EVENT_COLUMNS,
  HOUR_COLUMNS,
  snakeName,
  TRAIL_COLUMNS,
} from "./tables.ts";

export { prepareFolder } from "./folder.ts";

/** The version of the layout of run.json, the tables and results.h5. */
const RESULTS_FORMAT = 1;

const HDF5_FILE = "results.h5";

/** What every run writes besides run.json. */
export const TABLE_FILES: readonly string[] = ["echoes.csv", "events.csv", HDF5_FILE];

/** What was written. */
export interface Saved {
  /** The path of every file. */
  files: string[];
  /** One for each plot that was skipped. */
  warnings: string[];
}

/** The value with its fields named as they are in files. */
export function snakeCase(value: unknown): unknown {
  if (Array.isArray(value)) return value.map(snakeCase);
  if (typeof value !== "object" || value === null) return value;

  return Object.fromEntries(Object.entries(value).map(([key, field]) => [snakeName(key), snakeCase(field)]));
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
    parameters: { method: run.method, radar: run.radar, ...run.parameters },
    windows: run.windows.length,
    unusedSweeps: run.unusedSweeps,
    echoes: run.echoes.length,
    meteors: run.meteors?.length,
  };
  return JSON.stringify(snakeCase({ ...description, ...more }), null, 2) + "\n";
}

function endingOf(run: Analysis): Ending {
  const { title, method, radar, rangeKm, echoes, warnings, parameters: { integrationS } } = run;
  const columns = echoColumns(echoes, method === "fit");
  const [none, flat] = [new Float64Array(), new Float32Array()];
  const arrays = { timeS: none, durationS: none, looks: new Int32Array(), spectra: flat };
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
    meteors: run.meteors && TRAIL_COLUMNS.map((column) => ({ ...column, values: columnValues(column, run.meteors!) })),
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
export async function publish(run: Analysis, draft: Draft, hdf5: Hdf5Writer, plots: boolean): Promise<Saved> {
  const finished = hdf5.finish(endingOf(run));
  try {
    draft.write("echoes.csv", csvLines(echoColumns(run.echoes, run.method === "fit"), run.echoes));
    draft.write("events.csv", csvLines(EVENT_COLUMNS, run.events));
    if (run.meteors) {
      draft.write("meteors.csv", csvLines(TRAIL_COLUMNS, run.meteors));
      draft.write("hours.csv", csvLines(HOUR_COLUMNS, run.hours));
    }
  } finally {
    await finished;
  }
  // The library's memory is given back before the renderers take theirs.
  hdf5[Symbol.dispose]();
  const { files, warnings } = plots
    ? await (await import("../plot/report/write.ts")).writePlots(run, run.plots, draft.path)
    : { files: [], warnings: [] };
  const names = [
    ...TABLE_FILES,
    ...run.meteors ? ["meteors.csv", "hours.csv"] : [],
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
export async function saveResults(run: Analysis, dir: string, options: { plots?: boolean } = {}): Promise<Saved> {
  checkKeys("options", options, ["plots"]);
  if (!run?.[ARRAYS]) throw new InputError("saveResults() takes what analyse() returned, or a copy made with { ... }");
  using draft = new Draft(dir);
  using hdf5 = await openHdf5(draft, false);
  for (const block of run[ARRAYS].blocks()) await hdf5.add(block);
  return await publish(run, draft, hdf5, options.plots !== false);
}
