import { join, relative, resolve } from "node:path";
import { fileError } from "../../format/files.ts";
import { checkKeys } from "../../radar/checks.ts";
import { isoTime } from "../../radar/time.ts";
import { VERSION } from "../../radar/version.ts";
import type { Analysis } from "../analyse.ts";
import { hdf5 } from "./hdf5.ts";
import { csv, echoColumns, EVENT_COLUMNS } from "./tables.ts";

/** The version of the layout of run.json, the tables and results.h5. */
const RESULTS_FORMAT = 1;

/** Field names as they are in files: `rangeKm` becomes `range_km`. */
export function snakeCase(value: unknown): unknown {
  if (Array.isArray(value)) return value.map(snakeCase);
  if (typeof value !== "object" || value === null) return value;
  const renamed = (key: string) => key.replace(/[A-Z]/g, (capital) => `_${capital.toLowerCase()}`);
  return Object.fromEntries(Object.entries(value).map(([key, field]) => [renamed(key), snakeCase(field)]));
}

function describe(run: Analysis): Record<string, unknown> {
  return {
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
  };
}

/** Writes beside the target and renames, so that a killed run leaves no half of a table. */
async function writeWhole(path: string, content: string | Uint8Array): Promise<void> {
  const draft = `${path}.${Deno.pid}.part`;
  try {
    await Deno.writeFile(draft, typeof content === "string" ? new TextEncoder().encode(content) : content);
    await Deno.rename(draft, path);
  } catch (error) {
    await Deno.remove(draft).catch(() => {});
    throw fileError("write", path, error);
  }
}

/** The report and plots that an earlier run lists as its own in this folder. */
async function earlierPlots(dir: string): Promise<string[]> {
  try {
    const { outputs } = JSON.parse(await Deno.readTextFile(join(dir, "run.json")));
    return outputs.filter((name: string) => /^(report\.html|plots[\\/][\w.-]+)$/.test(name));
  } catch {
    return []; // No run has been saved here.
  }
}

/** Makes the folder, and checks that it can be written to. */
export async function prepareFolder(dir: string): Promise<void> {
  try {
    await Deno.mkdir(dir, { recursive: true });
    await Deno.remove(await Deno.makeTempFile({ dir }));
  } catch (error) {
    throw fileError("write to the folder", dir, error);
  }
}

/**
 * Writes echoes.csv, events.csv, results.h5 and run.json, and unless `plots` is false the plots and report.html.
 * They replace an earlier run's, whose other plots are removed. The warnings are about plots that were skipped.
 */
export async function saveResults(
  run: Analysis,
  dir: string,
  options: { plots?: boolean } = {},
): Promise<{ files: string[]; warnings: string[] }> {
  checkKeys("options", options, ["plots"]);
  await prepareFolder(dir);
  for (const name of await earlierPlots(dir)) await Deno.remove(join(dir, name)).catch(() => {});
  const columns = echoColumns(run.echoes, run.method === "fit");
  const description = describe(run);
  const json = (more: object) => JSON.stringify(snakeCase({ ...description, ...more }), null, 2) + "\n";
  const tables = {
    "echoes.csv": csv(columns, run.echoes),
    "events.csv": csv(EVENT_COLUMNS, run.events),
    "results.h5": await hdf5(columns, run.echoes, run.windows, json({ warnings: run.warnings })),
  };
  for (const [name, content] of Object.entries(tables)) await writeWhole(join(dir, name), content);
  const outputs = [...Object.keys(tables), "run.json"];
  await writeWhole(join(dir, "run.json"), json({ warnings: run.warnings, outputs }));
  if (options.plots === false) return { files: outputs.map((name) => join(dir, name)), warnings: [] };

  const { writePlots } = await import("../../plot/write.ts");
  const { files, warnings } = await writePlots(run, run.plots, dir);
  outputs.push(...files.map((path) => relative(resolve(dir), resolve(path))));
  await writeWhole(join(dir, "run.json"), json({ warnings: [...run.warnings, ...warnings], outputs }));
  return { files: outputs.map((name) => join(dir, name)), warnings };
}
