import { type Command, Option } from "commander";
import { number, span } from "./support.ts";

/** Adds the flags that name a workflow and override it. */
export function withAnalysisFlags(command: Command): Command {
  return command
    .option("--workflow <file.ts>", "the experiment; the flags below override it")
    .addOption(new Option("--method <name>", "how echoes are found").choices(["fit", "convolution", "two-fft"]))
    .option("--integration-s <s>", "the length of a window (default: 4.5, or 0.12 at short range)", number)
    .option("--range-km <min:max>", "where to look", span)
    .option("--doppler-hz <min:max>", "where to look; positive is toward the radar", span)
    .option("--snr-threshold <x>", "a ratio: of amplitudes for the convolution, else of powers", number)
    .option("--site <file.json>", "where the radar and its antennas stand (default: as the recording says)")
    .option("--swap-iq", "exchange I and Q");
}
