import { join } from "node:path";
import type { Command } from "commander";
import {
  analyse,
  classify,
  defineWorkflow,
  fitEchoes,
  fitResiduals,
  prepareFolder,
  preset,
  rangeDoppler,
  rangeTime,
  saveResults,
  track,
} from "../mod.ts";
import { printTable, warn } from "./support.ts";

async function run({ out }: { out: string }): Promise<void> {
  await prepareFolder(out);
  const { title: name, radar: { waveform, ...receiver }, scene: source } = preset("fig-5.12");
  const workflow = defineWorkflow({
    ...{ name, waveform, receiver, source },
    steps: [fitEchoes(), classify(), track()],
    plots: [rangeDoppler(), rangeTime({ color: "velocity" }), fitResiduals()],
  });
  console.log("Simulating the auroral event of 10 November 2004 (Cooper 2006, figures 5.10 to 5.12)");
  for (const [method, dir] of [["convolution", out], ["fit", join(out, "fit")]] as const) {
    const analysis = await analyse(undefined, { workflow, method, onWarning: warn });
    (await saveResults(analysis, dir)).warnings.forEach(warn);
    console.log();
    printTable([...analysis.facts.filter(([name]) => name !== "Input"), ["Report", join(dir, "report.html")]]);
  }
}

export default function define(command: Command): void {
  command
    .description("Simulate an auroral event, analyse it by both methods, and write the reports")
    .option("--out <dir>", "the folder for the results", "out/demo")
    .action(run);
}
