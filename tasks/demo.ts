import { join } from "node:path";
import type { Command } from "commander";
import {
  analyse,
  compare,
  comparisonSpec,
  COOPER_RAMP,
  defineRadar,
  defineWorkflow,
  plotSpec,
  prepareFolder,
  rangeDoppler,
  saveResults,
  type Scene,
  simulate,
  triangle,
} from "../mod.ts";
import { printTable, warn } from "./support.ts";

/** Aurora of three types in a meteor shower, with the two regions of 10 November 2004 at its start. */
const SKY: Scene = {
  start: "2004-11-10T04:24:49Z",
  durationS: 178,
  echoes: [
    {
      type: "I",
      rangeKm: 510,
      dopplerHz: 140,
      widthHz: 12,
      extentKm: 4,
      snrDb: 19,
      rangeRateKmS: -0.2,
      endS: 165,
      fadeS: 30,
    },
    {
      type: "I",
      rangeKm: 635,
      dopplerHz: 110,
      widthHz: 12,
      extentKm: 5,
      snrDb: 17,
      rangeRateKmS: 0.25,
      endS: 130,
      fadeS: 25,
    },
    {
      type: "II",
      rangeKm: 800,
      dopplerHz: -15,
      widthHz: 45,
      extentKm: 8,
      snrDb: 14,
      rangeRateKmS: -0.3,
      startS: 45,
      riseS: 25,
    },
    { type: "IV", rangeKm: 620, dopplerHz: 375, widthHz: 16, extentKm: 3, snrDb: 21, startS: 138, riseS: 8 },
  ],
  meteors: { perHour: 450, rangeKm: [270, 460], snrDb: [28, 42] },
};

async function run({ out }: { out: string }): Promise<void> {
  await prepareFolder(out);
  console.log("Simulating three minutes of aurora and meteors, as the 2004 radar's triangle would see them");
  const workflow = defineWorkflow({ name: "Aurora and meteors", waveform: triangle(COOPER_RAMP), source: SKY });
  const sweeps = await Array.fromAsync(simulate(defineRadar(workflow.waveform), SKY).sweeps());
  const recording = {
    radar: defineRadar(workflow.waveform),
    simulated: true,
    sweeps: () => ReadableStream.from(sweeps),
  };
  const fit = await analyse(recording, { workflow, onWarning: warn });
  const published = await analyse(recording, { workflow, method: "convolution", onWarning: warn });

  const from = fit.windows[2].timeS, window = { from, to: from + 1, rangeKm: [450, 750] } as const;
  const figures = {
    ghosts: plotSpec(
      rangeDoppler({ ...window, title: "The published convolution: two echoes, and two ghosts" }),
      published,
    ),
    without_ghosts: plotSpec(rangeDoppler({ ...window, title: "The fit of the same window: two echoes" }), fit),
    comparison: comparisonSpec(await compare(fit, published), { names: ["the fit", "the convolution"] }),
  };
  const saved = [
    await saveResults(fit, out, { figures, links: { "The published method's report": "convolution/report.html" } }),
    await saveResults(published, join(out, "convolution"), { links: { "The fit's report": "../report.html" } }),
  ];
  saved.flatMap(({ warnings }) => warnings).forEach(warn);
  printTable([...fit.facts.filter(([name]) => name !== "Input"), ["Report", join(out, "report.html")]]);
}

export default function define(command: Command): void {
  command
    .description("Simulate aurora and meteors, analyse them by both methods, and write the reports")
    .option("--out <dir>", "the folder for the results", "out/demo")
    .action(run);
}
