import { type Command, Option } from "commander";
import {
  defineRadar,
  designFigures,
  InputError,
  preset,
  PRESET_NAMES,
  type PresetName,
  type Radar,
  readSite,
  saveSimulation,
  type Scene,
  type SimulatedRadio,
  type SiteDescription,
  velocityMS,
} from "../mod.ts";
import { interruptibly, number, printTable, UsageError, warn } from "./support.ts";
import { type WaveformFlags, withWaveformFlags, workflowOf } from "./waveform_flags.ts";

interface Flags extends WaveformFlags {
  sampleRateHz?: number;
  out?: string;
  preset?: PresetName;
  seed?: number;
  durationS?: number;
  list?: boolean;
  site?: string;
  rawRateHz?: number;
}

/** For a radar that cannot reach the aurora: one target that approaches, and one that recedes. */
function twoTargets(radar: Radar): Scene {
  const { maxRangeKm, rangeResolutionKm, velocityResolutionMS, cycleS, kind, maxDopplerHz } = designFigures(radar);
  const msPerHz = velocityMS(radar.waveform, 1), durationS = (kind === "sawtooth" ? 1024 : 96) * cycleS;
  const speedMS = Math.min(30, 4 * velocityResolutionMS, 0.4 * maxDopplerHz * msPerHz, 100 * maxRangeKm / durationS);
  const echoes = [[0.2, 1], [0.3, -0.6]].map(([share, sign]) => {
    // A whole number of turns in a cycle would be removed as clutter.
    const turns = sign * speedMS / msPerHz * cycleS,
      dopplerHz = (Math.abs(turns) < 0.5 ? turns : Math.floor(turns) + 0.5) / cycleS;
    const rangeKm = Math.max(8 * rangeResolutionKm, share * maxRangeKm);
    return { rangeKm, dopplerHz, rangeRateKmS: -dopplerHz * msPerHz / 1e3, snrDb: 25 };
  });
  return { durationS, echoes, noise: { hum: 0, feedThrough: 0 } };
}

/** The radar of the workflow or the flags if there is one, and the preset's scene if there is one. */
async function chosen(
  flags: Flags,
): Promise<{ radar: Radar; scene: Scene; integrationS?: number; radio?: SimulatedRadio }> {
  const event = preset(flags.preset ?? "fig-5.12"), { sampleRateHz } = flags, workflow = await workflowOf(flags);
  if (!workflow) return sampleRateHz ? { ...event, radar: defineRadar(event.radar.waveform, { sampleRateHz }) } : event;
  const { waveform, receiver, source, integrationS, site, station } = workflow,
    short = !flags.workflow && waveform.segments[0].durationS < 0.1;
  const radar = defineRadar(waveform, { ...short && { delayS: 0 }, ...receiver, ...sampleRateHz && { sampleRateHz } });
  const usual = designFigures(radar).maxRangeKm < 500 ? twoTargets(radar) : event.scene;
  const scene = flags.preset ? event.scene : flags.workflow ? source : usual;
  if (!scene || !("echoes" in scene)) {
    throw new InputError(`${flags.workflow} has no scene as its source: give it one, or add --preset`);
  }
  const radio = station?.radio && { sampleRateHz: station.radio.sampleRateHz, tunedHz: station.radio.tunedHz };
  return { radio, radar, scene: site ? { site: site as SiteDescription, ...scene } : scene, integrationS };
}

async function run(file: string | undefined, flags: Flags): Promise<void> {
  if (flags.list) return printTable(PRESET_NAMES.map((name) => [name, preset(name).title]));
  const path = file ?? flags.out;
  if (!path || (file && flags.out)) throw new UsageError("Name one file to write, such as --out scene.rdat24.gz");
  if (flags.durationS !== undefined && flags.durationS <= 0) throw new UsageError("--duration-s must be above 0");
  const { radar, scene, integrationS, radio: own } = await chosen(flags), { rawRateHz } = flags;
  const radio = rawRateHz !== undefined ? { sampleRateHz: rawRateHz } : path.endsWith(".sigmf-meta") ? own : undefined;
  const { seed = scene.seed, durationS = scene.durationS } = flags;
  const saved = await interruptibly(() =>
    saveSimulation(path, radar, { ...scene, seed, durationS, ...flags.site && { site: readSite(flags.site) } }, {
      integrationS,
      radio,
    })
  );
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
    .option("--site <file.json>", "hear the scene on these antennas")
    .option("--seed <n>", "a whole number; the same seed gives the same samples", number)
    .option("--duration-s <s>", "default: the scene's", number)
    .option("--raw-rate-hz <hz>", "write a software radio's capture of this rate, to a .sigmf-meta file", number)
    .option("--list", "describe the presets")
    .action(run);
  withWaveformFlags(command).option("--sample-rate-hz <hz>", "of the receiver (default: 9600)", number);
}
