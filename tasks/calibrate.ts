import { type Command, Option } from "commander";
import {
  analyse,
  type AnalyseOptions,
  calibrate,
  calibrateCommon,
  type Calibration,
  checkAnalyseOptions,
  InputError,
  type KnownDirection,
  openRecording,
} from "../mod.ts";
import { withAnalysisFlags } from "./analysis_flags.ts";
import { setupOf, splitLayout, withLayoutFlags } from "./layout_flags.ts";
import { checkUsage, number, printTable, UsageError, warn } from "./support.ts";
import { splitWaveform, type WaveformFlags, withWaveformFlags, workflowOf } from "./waveform_flags.ts";

interface Flags extends Omit<AnalyseOptions, "workflow" | "cache">, WaveformFlags, Partial<KnownDirection> {
  out: string;
  site?: string;
  common?: boolean;
  cache: boolean;
  cacheDir?: string;
}

async function measured(paths: string[], flags: Flags): Promise<Calibration> {
  const [layout, { out: _, common, azimuthDeg, elevationDeg, heightKm, cache, cacheDir, ...overrides }] = splitLayout(
    splitWaveform(flags).rest,
  );
  if (common) {
    if (paths.length > 1) throw new UsageError("--common takes one recording");
    return calibrateCommon(await openRecording(paths[0], await setupOf(paths[0], flags)));
  }
  if (azimuthDeg === undefined) throw new UsageError("Give the echoes' --azimuth-deg, or --common");
  const options = { ...overrides, layout, cache: cache && { dir: cacheDir } };
  checkUsage(() => checkAnalyseOptions(options));
  const run = await analyse(paths, { ...options, workflow: await workflowOf(flags, { recording: paths[0], layout }) });
  run.warnings.forEach(warn);
  return calibrate(run, { azimuthDeg, elevationDeg, heightKm });
}

async function run(paths: string[], flags: Flags): Promise<void> {
  const { site, used, rejected, scatterDeg } = await measured(paths, flags);
  printTable([
    [
      "Used",
      `${used} ${flags.common ? "sweeps" : "echoes"}, which scatter by ${scatterDeg.toFixed(1)}°; ${rejected} left out`,
    ],
    ...site.antennas!.map(({ phaseDeg, phaseErrDeg }, m) =>
      [`Antenna ${m}`, `${phaseDeg}° ± ${phaseErrDeg}°`] as const
    ),
  ]);
  await Deno.writeTextFile(flags.out, `${JSON.stringify(site, null, 2)}\n`, { createNew: true }).catch((error) => {
    const exists = error instanceof Deno.errors.AlreadyExists;
    throw new InputError(
      `Cannot write ${flags.out}: ${exists ? "it exists, and an older calibration is not replaced" : error.message}`,
    );
  });
}

export default function define(command: Command): void {
  withAnalysisFlags(command)
    .description("Measure the phase that each antenna's cable adds, and write a site file")
    .argument("<paths...>", "recordings of several antennas")
    .requiredOption("--out <file.json>", "the new site file")
    .option("--azimuth-deg <deg>", "where the echoes come from; choose them with --range-km, --from and --to", number)
    .option("--elevation-deg <deg>", "default: 0", number)
    .addOption(new Option("--height-km <km>", "in place of the elevation").argParser(number).conflicts("elevationDeg"))
    .addOption(
      new Option("--common", "one signal was fed to every channel").conflicts([
        "azimuthDeg",
        "elevationDeg",
        "heightKm",
      ]),
    )
    .option("--from <time>", "keep the windows that begin at or after this UTC time")
    .option("--to <time>", "keep the windows that begin before this UTC time")
    .option("--no-cache", "neither read nor write the cache")
    .option("--cache-dir <dir>", "default: in the user's cache folder")
    .action(run);
  withLayoutFlags(withWaveformFlags(command));
}
