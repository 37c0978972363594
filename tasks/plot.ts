import { join } from "node:path";
import type { Command } from "commander";
import {
  compare,
  comparisonSpec,
  inspector,
  openResults,
  type PlotOptions,
  type PlotSpec,
  plotSpec,
  powerTime,
  saveReport,
} from "../mod.ts";
import { checkUsage, number, printTable, span, warn } from "./support.ts";

interface Flags extends PlotOptions {
  out: string;
  row?: number;
  trail?: number;
  compare?: string;
  pdf?: boolean;
}

async function run(dir: string, { out, row, trail, compare: reference, pdf, ...options }: Flags): Promise<void> {
  checkUsage(() => [powerTime(options), inspector({ row }), inspector({ trail })]);
  const results = await openResults(dir), figures: Record<string, PlotSpec> = {};
  if (row !== undefined) figures[`row_${row}`] = plotSpec(inspector({ row }), results, options);
  if (trail !== undefined) figures[`trail_${trail}`] = plotSpec(inspector({ trail }), results, options);
  if (reference) {
    const names = ["this run", reference.endsWith(".json") ? "the truth" : "the other run"] as const;
    figures.comparison = comparisonSpec(await compare(results, reference), { ...options, names });
  }
  (await saveReport(results, out, { ...options, figures, pdf })).warnings.forEach(warn);
  printTable([...results.facts, ["Report", join(out, "report.html")]]);
}

export default function define(command: Command): void {
  command
    .description("Draw the plots and the report of a saved run, without its recordings")
    .argument("<results>", "the folder that analyse wrote")
    .requiredOption("--out <dir>", "the folder for the plots and the report")
    .option("--from <time>", "the start of what is shown, in UTC")
    .option("--to <time>", "its end")
    .option("--range-km <min:max>", "the ranges that are shown", span)
    .option("--velocity-m-s <min:max>", "the velocities that are shown", span)
    .option("--doppler-hz <min:max>", "the same as Doppler shifts", span)
    .option("--color-limits <min:max>", "the ends of every colour scale", span)
    .option("--colors <name>", "viridis, magma or greys")
    .option("--title <text>", "of every plot")
    .option("--width <points>", "of each whole figure", number)
    .option("--height <points>", "of each whole figure", number)
    .option("--font-size <points>", "of all text", number)
    .option("--row <n>", "also inspect this row of echoes.csv, counted from 0", number)
    .option("--trail <n>", "also inspect the meteor trail with this number", number)
    .option("--compare <path>", "also compare with another folder of results, or a simulation's .truth.json")
    .option("--pdf", "also write each plot as a PDF")
    .action(run);
}
