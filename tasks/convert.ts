import type { Command } from "commander";
import { checkConversion, convertRecording } from "../mod.ts";
import { setupOf, withLayoutFlags } from "./layout_flags.ts";
import { checkUsage, interruptibly, printTable, warn } from "./support.ts";
import { withWaveformFlags } from "./waveform_flags.ts";

async function run(input: string, output: string, flags: { workflow?: string; from?: string; to?: string }) {
  const span = { from: flags.from, to: flags.to };
  checkUsage(() => checkConversion(output, span));
  const options = { ...await setupOf(input, flags), ...span, onWarning: warn };
  const { files, frames, sweeps } = await interruptibly(() => convertRecording(input, output, options));
  printTable([
    ["Wrote", files.join(", ")],
    ["Frames", String(frames)],
    ...sweeps === undefined ? [] : [["Sweeps", String(sweeps)] as const],
  ]);
}

export default function define(command: Command): void {
  command
    .description("Write a recording in the archive format, SigMF or WAV")
    .argument("<input>", "a recording in any format that is read")
    .argument("<output>", "a new file that ends in .rdat24.gz, .sigmf-meta (a pair), .sigmf (an archive) or .wav")
    .option("--from <time>", "keep what begins at or after this UTC time")
    .option("--to <time>", "keep what begins before this UTC time")
    .option("--workflow <file.ts>", "cut a continuous capture into this experiment's sweeps")
    .option("--site <file.json>", "the site, whose antennas say how many signals there are")
    .action(run);
  withLayoutFlags(withWaveformFlags(command));
}
