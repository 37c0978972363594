import { type Command, InvalidArgumentError } from "commander";
import { checkLayout, type FileSetup, type Layout } from "../mod.ts";
import { checkUsage, number } from "./support.ts";
import { type WaveformFlags, workflowOf } from "./waveform_flags.ts";

const FIELDS = [
  "start",
  "firstSweepS",
  "invertSync",
  "datatype",
  "sampleRateHz",
  "signals",
  "carrierHz",
  "sweepsEndToEnd",
  "qLateFrames",
  "dechirp",
  "tunedHz",
];

function channels(text: string): Layout {
  const pairs = text.split(",").map((pair) => /^\s*(i|q|beat|sync)\s*=\s*(\d+)\s*$/.exec(pair.toLowerCase()));
  if (pairs.includes(null)) throw new InvalidArgumentError("It must be like i=0,q=1 or beat=0,sync=1.");
  return Object.fromEntries(pairs.map((pair) => [pair![1], Number(pair![2])]));
}

/** Adds the flags that say what a file does not say about itself. */
export function withLayoutFlags(command: Command): Command {
  return command
    .optionsGroup("For files that do not mark their sweeps:")
    .option("--start <time>", "the UTC time of the first sample, for a file without a clock")
    .option("--channels <jobs>", "such as i=0,q=1,sync=2 or beat=0,sync=1", channels)
    .option("--invert-sync", "the sync is low during the up sweep")
    .option("--first-sweep-s <s>", "without a sync: when a cycle begins (default: found from the echoes)", number)
    .option("--sweeps-end-to-end", "the file holds only the sampled part of each sweep")
    .option("--q-late-frames <n>", "how much later Q comes than I (default: found from the signal)", number)
    .option("--carrier-hz <hz>", "for plain CW: where the carrier lies in the recording", number)
    .option("--dechirp", "the file holds the sweeps themselves, as a software radio records them")
    .option("--tuned-hz <hz>", "with --dechirp: the radio frequency at 0 Hz (default: as the file says)", number)
    .option("--datatype <type>", "of headerless samples, as in SigMF: cf32_le, ci16_le, cu8, ...")
    .option("--sample-rate-hz <hz>", "of a file that does not state it, or states it wrongly", number)
    .option("--signals <n>", "how many of that datatype are interleaved (default: 1)", number);
}

/** The layout that those flags give, and the other flags. */
export function splitLayout<Flags extends object>(flags: Flags): [Layout, Flags] {
  const { channels, ...rest } = flags as Flags & { channels?: Layout };
  const part = (own: boolean) =>
    Object.fromEntries(Object.entries(rest).filter(([key]) => FIELDS.includes(key) === own));
  return [{ ...channels, ...part(true) }, part(false) as Flags];
}

/** What those flags, and those of the radar, say of a file. */
export async function setupOf(recording: string, flags: WaveformFlags & { site?: string }): Promise<FileSetup> {
  const [given] = splitLayout(flags);
  checkUsage(() => checkLayout(given));
  const { waveform, receiver, layout, steps, site } = await workflowOf(flags, { recording, layout: given }) ??
    {} as FileSetup;
  return { waveform, receiver, steps, site: flags.site ?? site, layout: { ...layout, ...given } };
}
