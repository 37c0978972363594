// The main path: open, integrate, find, decide, save.

import { RenderThread } from "../plot/render/thread.ts";
import { checkKeys, checkPath } from "../radar/checks.ts";
import type { Analysis } from "../results/analysis.ts";
import type { Block, BlockSink } from "../results/blocks.ts";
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

/** The stages before saving. The arrays of every window go to `sink` as they are made, and are read back from `spool`. */
async function runStages(
  source: Source | undefined,
  options: AnalyseOptions,
  spool: Spool,
  sink: BlockSink = spool,
): Promise<Analysis> {
  const run = await open(source, options);
  using pool = poolFor(run.inputs, run.workers);
  const { series, reading } = integrate(run, pool);
  const findings = await find(run, series, sink, pool);
  return decide(run, reading, findings, spool.blocks);
}

/** Analyses a source, and keeps its arrays until `saveResults` wants them. */
export async function analyse(source: Source | undefined, options: AnalyseOptions = {}): Promise<Analysis> {
  checkAnalyseOptions(options);
  return await runStages(source, options, new Spool());
}

/**
 * Does what `analyse` and then `saveResults` do, and writes the same files. It is quicker, since results.h5 is written
 * and the plots are drawn on threads of their own, and it finds a folder that cannot be written to before the work. `facts` sum up the run.
 */
export async function analyseInto(
  source: Source | undefined,
  dir: string,
  options: AnalyseOptions & { plots?: boolean } = {},
): Promise<Saved & { facts: readonly (readonly [name: string, value: string])[] }> {
  checkKeys("options", options, Object.keys(options ?? {}));
  const { plots = true, ...rest } = options;
  checkAnalyseOptions(rest);
  checkPath("analyseInto's folder", dir);
  checkTargets(dir, [...TABLE_FILES, RUN_FILE], [source].flat().filter((path) => typeof path === "string"));
  using draft = new Draft(dir);
  using hdf5 = await openHdf5(draft, rest.workers !== 0);
  using drawing = plots && rest.workers !== 0 ? new RenderThread() : undefined;
  const spool = new Spool();
  const analysis = await runStages(source, rest, spool, {
    add(block: Block) {
      // The file's thread takes the arrays away.
      if (plots) spool.add(structuredClone(block));
      return hdf5.add(block);
    },
  });
  return { ...await publish(analysis, draft, hdf5, { plots, render: drawing?.render }), facts: analysis.facts };
}
