import { type Command, Option } from "commander";
import { InputError, loadWorkflow, lockLabel, type PresetName, record, stopTransmitter } from "../mod.ts";
import { number, printTable, UsageError, warn } from "./support.ts";

interface Flags {
  out?: string;
  workflow?: string;
  site?: string;
  durationS?: number;
  transmit?: boolean;
  emulate?: boolean;
  preset?: PresetName;
  seed?: number;
  stop?: boolean;
  port?: string;
}

async function stop({ port, workflow }: Flags): Promise<void> {
  try {
    if (port === undefined && workflow) port = (await loadWorkflow(workflow)).station?.port;
  } catch (error) {
    const reason = error instanceof Error ? error.message : error;
    throw new InputError(`THE RADAR MAY STILL BE TRANSMITTING: run this with --port in place of --workflow. ${reason}`);
  }
  let confirmed = true;
  port = await stopTransmitter(port, (message) => (confirmed = false, warn(message)));
  console.log(
    confirmed
      ? `Silenced the synthesiser on ${port}: both chips read back as reset`
      : `Sent the reset to ${port}: not confirmed`,
  );
}

async function run(flags: Flags): Promise<void> {
  const { out, site, durationS, transmit, emulate, preset, seed } = flags;
  if (!out) throw new UsageError("--out DIR is needed: it says where the recordings go");
  const workflow = flags.workflow ? await loadWorkflow(flags.workflow) : undefined;
  if (transmit && !site && !workflow?.site) {
    throw new UsageError("--transmit needs --site FILE.json, which states the licensed band");
  }
  if (flags.port) throw new UsageError("--port goes with --stop. To record, set station.port in the workflow");
  if (!emulate && (preset || seed !== undefined)) throw new UsageError("--preset and --seed go with --emulate");
  if (durationS !== undefined && durationS <= 0) throw new UsageError("--duration-s must be above 0");
  const summary = await record({
    ...{ out, site, durationS, transmit, seed, warn },
    workflow,
    emulate: preset ?? emulate,
    [transmit ? "announce" : "started"]: (card: string) =>
      console.log(`${transmit ? "Transmitting and recording" : "Recording"} to ${out} (${card})`),
  });
  const { files, sweeps, lostSweeps, droppedSweeps, turns, lateTurns, worstLateS } = summary;
  const timing = `${turns}, of which ${lateTurns} over 0.25 ms late; the worst by ${(worstLateS * 1e3).toFixed(2)} ms`;
  const delay = summary.converterDelayS ? `, converter delay ${(1e3 * summary.converterDelayS).toFixed(2)} ms` : "";
  printTable([
    ["stopped by", summary.stoppedBy],
    ["sweeps", `${sweeps} written, ${lostSweeps} lost${droppedSweeps ? `, ${droppedSweeps} without echoes` : ""}`],
    ...turns ? [["turns", timing] as const] : [],
    ...summary.measuredRateHz ? [["card", `${summary.measuredRateHz} Hz measured${delay}`] as const] : [],
    ...summary.lock ? [["lock", lockLabel(summary.lock)] as const] : [],
    ...summary.silence ? [["silence", summary.silence] as const] : [],
    ["files", files.length > 1 ? `${files.length}, from ${files[0]}` : files[0] ?? "none"],
  ]);
}

export default function define(command: Command): void {
  command
    .description("Run the radar and record its sweeps")
    .option("--out <dir>", "the folder for the recordings")
    .option("--workflow <file.ts>", "the experiment and its station (default: the 2004 radar)")
    .option("--duration-s <s>", "stop after this long (default: at Ctrl-C or SIGTERM)", number)
    .addOption(new Option("--transmit", "drive the real synthesiser; needs --site").conflicts("emulate"))
    .option("--site <file.json>", "the site's name, licensed band, position and antennas")
    .option("--emulate", "use the emulated station")
    .option("--preset <name>", "with --emulate: hear this preset's scene")
    .option("--seed <n>", "with --emulate: the seed of the scene", number)
    .addOption(new Option("--stop", "silence the synthesiser after a crash").conflicts(["transmit", "emulate"]))
    .option("--port <device>", "with --stop: the parallel port (default: the workflow's, or /dev/parport0)")
    .action((flags: Flags) => flags.stop ? stop(flags) : run(flags));
}
