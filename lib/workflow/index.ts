// What users get of the runner, its cache and its results.

export { analyse, type AnalyseOptions, type Analysis, checkAnalyseOptions, type Source } from "./analyse.ts";
export { analyseInto } from "./analyse_into.ts";
export { type CacheInfo, cacheInfo, clearCache } from "./cache/manage.ts";
export type { CacheOptions } from "./cache/options.ts";
export { prepareFolder, saveResults } from "./results/save.ts";
