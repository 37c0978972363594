// The flags that describe a radar, for a first look without a workflow file. They override a workflow's own.

import { join } from "node:path";
import { type Command, Option } from "commander";
import {
  COOPER_RAMP,
  cw,
  inspectRecording,
  type Layout,
  loadWorkflow,
  type Ramp,
  type Receiver,
  sawtooth,
  sweepCw,
  triangle,
  twoBandwidth,
  type Waveform,
  type Workflow,
} from "../mod.ts";
import { number, UsageError, warn } from "./support.ts";

/** Each kind of waveform. */
const WAVEFORMS: Record<string, (ramp: Ramp) => Waveform> = {
  "triangle": triangle,
  "two-bandwidth": twoBandwidth,
  "sawtooth": sawtooth,
  "sweep-cw": sweepCw,
  "cw": ({ startHz, sweepS, waveSpeedMS }) => cw({ frequencyHz: startHz, blockS: sweepS, waveSpeedMS }),
};

/** The values of those flags. */
export interface WaveformFlags extends Partial<Ramp>, Partial<Pick<Receiver, "samplesPerSweep" | "delayS">> {
  workflow?: string;
  waveform?: string;
}

/** Adds the flags. */
export function withWaveformFlags(command: Command): Command {
  return command
    .optionsGroup("The radar, without a workflow or in place of its own:")
    .addOption(new Option("--waveform <kind>", "default: triangle").choices(Object.keys(WAVEFORMS)))
    .option("--start-hz <hz>", "the bottom of the band", number)
    .option("--bandwidth-hz <hz>", "the span of a sweep", number)
    .option("--sweep-s <s>", "the length of a sweep; a sync channel gives it", number)
    .option("--period-s <s>", "from one cycle to the next, if the radar pauses", number)
    .option("--wave-speed-m-s <m/s>", "default: that of light", number)
    .option("--samples-per-sweep <n>", "default: as many as fit", number)
    .option("--delay-s <s>", "from the turn to the first sample", number);
}

function defined<T extends object>(fields: T): Partial<T> {
  return Object.fromEntries(Object.entries(fields).filter(([, value]) => value !== undefined)) as Partial<T>;
}

/** The parts of a ramp and of a receiver that the flags give, and the other flags. */
export function splitWaveform<Flags extends WaveformFlags>(
  flags: Flags,
): { kind?: string; ramp: Partial<Ramp>; receiver: Partial<Receiver>; rest: Omit<Flags, keyof WaveformFlags> } {
  const {
    workflow: _,
    waveform: kind,
    startHz,
    bandwidthHz,
    sweepS,
    periodS,
    waveSpeedMS,
    samplesPerSweep,
    delayS,
    ...rest
  } = flags;
  return {
    kind,
    ramp: defined({ startHz, bandwidthHz, sweepS, periodS, waveSpeedMS }),
    receiver: defined({ samplesPerSweep, delayS }),
    rest,
  };
}

/** What a recording's sync channel says of its ramp. */
async function shownBy(path: string | undefined, kind: string, layout?: Layout): Promise<Partial<Ramp>> {
  if (!path || kind === "cw") return {};
  const inside = await Array.fromAsync(Deno.readDir(path)).catch(() => []);
  const first = inside.map(({ name }) => name).filter((name) => /\.(wav|flac)$/i.test(name)).sort()[0];
  const found = await inspectRecording(first ? join(path, first) : path, { layout }).catch(() => undefined);
  return defined({ sweepS: found?.sync?.rampS });
}

/**
 * The workflow that the flags give, if any. What they leave out comes from `recording`, and for a radar at 50 MHz from
 * the 2004 one. With `anyBand`, it comes from that for any radar.
 */
export async function workflowOf(
  flags: WaveformFlags,
  { recording, layout, anyBand }: { recording?: string; layout?: Layout; anyBand?: boolean } = {},
): Promise<Workflow | undefined> {
  const { kind = "triangle", ramp, receiver } = splitWaveform(flags),
    described = flags.waveform || Object.keys(ramp).length;
  if (flags.workflow) {
    if (described) throw new UsageError("The waveform comes from --workflow or from flags, not from both");
    const loaded = await loadWorkflow(flags.workflow);
    return Object.keys(receiver).length ? { ...loaded, receiver: { ...loaded.receiver, ...receiver } } : loaded;
  }
  if (!described && !anyBand && !Object.keys(receiver).length) return undefined;
  const known = { ...ramp.sweepS === undefined && await shownBy(recording, kind, layout), ...ramp };
  const lacking = Object.entries({ startHz: "--start-hz", bandwidthHz: "--bandwidth-hz", sweepS: "--sweep-s" })
    .filter(([key]) => !(key in known) && (kind !== "cw" || key === "startHz")).map(([, flag]) => flag).join(" and ");
  if (lacking && !anyBand) {
    const alike = Math.abs((known.startHz ?? COOPER_RAMP.startHz) / COOPER_RAMP.startHz - 1) < 0.02 &&
      (known.sweepS ?? 1) > 0.1;
    if (!alike) throw new UsageError(`This waveform also needs ${lacking}`);
    warn(`${lacking} not given: taken from the 2004 radar`);
  }
  return { name: "FMCW radar echoes", waveform: WAVEFORMS[kind]({ ...COOPER_RAMP, ...known }), receiver };
}
