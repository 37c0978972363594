// The main path: open, integrate, find, decide, save.

import { type Analysis, ARRAYS } from "../results/analysis.ts";
import type { BlockSink } from "../results/blocks.ts";
import { checkTargets, Draft, RUN_FILE } from "../results/folder.ts";
import { openHdf5, publish, type Saved, TABLE_FILES } from "../results/save.ts";
import { Spool } from "../results/spool.ts";
import { type AnalyseOptions, checkAnalyseOptions } from "./options.ts";
import type { Source } from "./sources.ts";
import { decide } from "./stages/decide.ts";
import { find } from "./stages/find.ts";
import { integrate } from "./stages/integrate.ts";
import { open } from "./stages/open.ts";
import { poolFor } from "./workers/pool.ts";

/** The stages before saving. The arrays of every window go to `sink` as they are made. */
async function runStages(source: Source | undefined, options: AnalyseOptions, sink: BlockSink): Promise<Analysis> {
  const run = await open(source, options);
  using pool = poolFor(run.inputs, run.workers);
  const { series, reading } = integrate(run, pool);
  const findings = await find(run, series, sink, pool);
  return decide(run, reading, findings);
}

/** Analyses a source, and keeps its arrays until `saveResults` wants them. */
export async function analyse(source: Source | undefined, options: AnalyseOptions = {}): Promise<Analysis> {
  checkAnalyseOptions(options);
  const spool = new Spool();
  return { ...await runStages(source, options, spool), [ARRAYS]: spool };
}

/**
 * Does what `analyse` and then `saveResults` do, and writes the same files. It is quicker, since results.h5 is written
 * beside the run, and it finds a folder that cannot be written to before the work. `facts` sum up the run.
 */
export async function analyseInto(
  source: Source | undefined,
  dir: string,
  options: AnalyseOptions & { plots?: boolean } = {},
): Promise<Saved & { facts: readonly (readonly [name: string, value: string])[] }> {
  const { plots, ...rest } = options;
  checkAnalyseOptions(rest);
  checkTargets(dir, [...TABLE_FILES, RUN_FILE], [source].flat().filter((path) => typeof path === "string"));
  using draft = new Draft(dir);
  using hdf5 = await openHdf5(draft, rest.workers !== 0);
  const analysis = await runStages(source, rest, hdf5);
  return { ...await publish(analysis, draft, hdf5, plots !== false), facts: analysis.facts };
}
