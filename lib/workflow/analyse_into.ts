import { type AnalyseOptions, analyseTo, checkAnalyseOptions, type Source } from "./analyse.ts";
import { checkTargets, Draft, RUN_FILE } from "./results/folder.ts";
import { openHdf5, publish, type Saved, TABLE_FILES } from "./results/save.ts";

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
  const run = await analyseTo(hdf5, source, rest);
  return { ...await publish(run, draft, hdf5, plots !== false), facts: run.facts };
}
