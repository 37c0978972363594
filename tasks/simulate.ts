import { type Command, Option } from "commander";
import {
  defineRadar,
  InputError,
  loadWorkflow,
  preset,
  PRESET_NAMES,
  type PresetName,
  type Radar,
  saveSimulation,
  type Scene,
} from "../mod.ts";
import { number, printTable, UsageError, warn } from "./support.ts";

interface Flags {
  out?: string;
  preset?: PresetName;
  workflow?: string;
  seed?: number;
  durationS?: number;
  list?: boolean;
}

/** The workflow's radar if there is one, and the preset's scene if there is one. */
async function chosen(flags: Flags): Promise<{ radar: Radar; scene: Scene; integrationS?: number }> {
  if (!flags.workflow) return preset(flags.preset ?? "fig-5.12");
  const { waveform, receiver, source, integrationS } = await loadWorkflow(flags.workflow);
  const scene = flags.preset ? preset(flags.preset).scene : source;
  if (!scene || !("echoes" in scene)) {
    throw new InputError(`${flags.workflow} has no scene as its source: give it one, or add --preset`);
  }
  return { radar: defineRadar(waveform, receiver), scene, integrationS };
}

async function run(file: string | undefined, flags: Flags): Promise<void> {
  if (flags.list) return printTable(PRESET_NAMES.map((name) => [name, preset(name).title]));
  const path = file ?? flags.out;
  if (!path || (file && flags.out)) throw new UsageError("Name one file to write, such as --out scene.rdat24.gz");
  if (flags.durationS !== undefined && flags.durationS <= 0) throw new UsageError("--duration-s must be above 0");
  const { radar, scene, integrationS } = await chosen(flags);
  const { seed = scene.seed, durationS = scene.durationS } = flags;
  const saved = await saveSimulation(path, radar, { ...scene, seed, durationS }, { integrationS });
  saved.warnings.forEach(warn);
  printTable([["Recording", `${path} (${saved.sweeps} sweeps)`], ["Truth", saved.truthPath]]);
}

export default function define(command: Command): void {
  command
    .description("Write a simulated recording, and its truth")
    .argument("[file]", "the same as --out")
    .option("--out <file>", "the recording to write, such as scene.rdat24.gz")
    .addOption(new Option("--preset <name>", "an event of the thesis (default: fig-5.12)").choices(PRESET_NAMES))
    .option("--workflow <file.ts>", "use this radar, and without --preset its scene")
    .option("--seed <n>", "a whole number; the same seed gives the same samples", number)
    .option("--duration-s <s>", "default: the scene's", number)
    .option("--list", "describe the presets")
    .action(run);
}
