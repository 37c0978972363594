import type { Command } from "commander";
import { analyseInto, type AnalyseOptions, checkAnalyseOptions } from "../mod.ts";
import { withAnalysisFlags } from "./analysis_flags.ts";
import { splitLayout, withLayoutFlags } from "./layout_flags.ts";
import { progressBar } from "./progress.ts";
import { checkUsage, number, printTable, UsageError, warn } from "./support.ts";
import { splitWaveform, type WaveformFlags, withWaveformFlags, workflowOf } from "./waveform_flags.ts";

interface Flags extends Omit<AnalyseOptions, "workflow" | "cache">, WaveformFlags {
  out: string;
  plots: boolean;
  cache: boolean;
  cacheDir?: string;
  cacheMaxMb?: number;
}

async function run(paths: string[], flags: Flags): Promise<void> {
  const [layout, { out, plots, cache, cacheDir, cacheMaxMb, ...overrides }] = splitLayout(splitWaveform(flags).rest);
  if (!paths.length && !flags.workflow) throw new UsageError("Name a recording, or a --workflow that has a source");
  const options = { ...overrides, layout, cache: cache && { dir: cacheDir, maxMb: cacheMaxMb } };
  checkUsage(() => checkAnalyseOptions(options));
  const loaded = await workflowOf(flags, { recording: paths[0], layout });
  const { clear, ...listeners } = progressBar();
  const running = analyseInto(paths, out, { ...options, ...listeners, workflow: loaded, plots });
  const { facts, files, warnings } = await running.finally(clear);
  warnings.forEach(warn);
  printTable([...facts, [
    "Results",
    files.filter((path) => /(echoes\.csv|report\.html)$/.test(path)).join(", "),
  ]]);
}

export default function define(command: Command): void {
  withAnalysisFlags(command)
    .description("Find the echoes in recordings, and write tables, plots and a report")
    .argument("[paths...]", "files or folders (default: the workflow's source)")
    .requiredOption("--out <dir>", "the folder for the results")
    .option("--from <time>", "keep the windows that begin at or after this UTC time")
    .option("--to <time>", "keep the windows that begin before this UTC time")
    .option("--no-plots", "write no plots and no report")
    .option("--no-cache", "neither read nor write the cache")
    .option("--cache-dir <dir>", "default: in the user's cache folder")
    .option("--cache-max-mb <mb>", "the cache's size cap (default: 2000)", number)
    .option("--workers <n>", "threads besides the main one (default: one a core, at most 4)", number)
    .action(run);
  withLayoutFlags(withWaveformFlags(command));
}
