import { type Command, Option } from "commander";
import {
  beatHz,
  COOPER_RAMP,
  cw,
  defineRadar,
  type DesignFigures,
  designFigures,
  loadWorkflow,
  type Radar,
  type Ramp,
  sawtooth,
  sweepCw,
  triangle,
  twoBandwidth,
  type Waveform,
} from "../mod.ts";
import { number, printJson, printTable, UsageError } from "./support.ts";

const WAVEFORMS: Record<string, (ramp: Ramp) => Waveform> = {
  "triangle": triangle,
  "two-bandwidth": twoBandwidth,
  "sawtooth": sawtooth,
  "sweep-cw": sweepCw,
  "cw": ({ startHz, sweepS }) => cw({ frequencyHz: startHz, blockS: sweepS }),
};

interface Flags extends Partial<Ramp> {
  workflow?: string;
  waveform?: string;
  sampleRateHz?: number;
  samplesPerSweep?: number;
  delayS?: number;
  dopplerHz: number;
  json?: boolean;
}

async function radarOf(flags: Flags): Promise<Radar> {
  const { workflow: path, waveform, startHz, bandwidthHz, sweepS, dopplerHz: _doppler, json: _json, ...receiver } =
    flags;
  if (!path) {
    return defineRadar(
      WAVEFORMS[waveform ?? "triangle"]({
        startHz: startHz ?? COOPER_RAMP.startHz,
        bandwidthHz: bandwidthHz ?? COOPER_RAMP.bandwidthHz,
        sweepS: sweepS ?? COOPER_RAMP.sweepS,
      }),
      receiver,
    );
  }
  if ([waveform, startHz, bandwidthHz, sweepS].some((flag) => flag !== undefined)) {
    throw new UsageError("The waveform comes from --workflow or from flags, not from both");
  }
  const workflow = await loadWorkflow(path);
  return defineRadar(workflow.waveform, { ...workflow.receiver, ...receiver });
}

/** The farthest range at which an echo with this Doppler shift, of either sign, stays below Nyquist. */
function reachKm(radar: Radar, figures: DesignFigures, dopplerHz: number): number {
  const hzPerKm = Math.max(...radar.waveform.segments.map((s) => Math.abs(beatHz(s, { rangeKm: 1, dopplerHz: 0 }))));
  return Math.max(0, figures.maxRangeKm - Math.abs(dopplerHz) / hzPerKm);
}

const rounded = (value: number, digits = 3): number => Number(value.toPrecision(digits));
const distance = (km: number): string => km < 1 ? `${rounded(km * 1000)} m` : `${rounded(km)} km`;
const hex = (word: number): string => `0x${word.toString(16).toUpperCase().padStart(8, "0")}`;

function ddsRows({ dds }: DesignFigures): [string, string][] {
  if ("problem" in dds) return [["DDS", dds.problem]];
  return dds.words.map(({ ftw0, ftw1, delta, rampRate }, i) => {
    const { slopeHzPerS, durationS } = dds.waveform.segments[i];
    const ramp = `FTW1 ${hex(ftw1)} (${ftw1}), step ${delta} every ${rampRate} ticks of 10 ns: ` +
      `${Math.round(slopeHzPerS)} Hz/s for ${rounded(durationS, 6)} s`;
    return [`DDS segment ${i + 1}`, `FTW0 ${hex(ftw0)} (${ftw0}), ${delta ? ramp : "steady"}`];
  });
}

async function run(flags: Flags): Promise<void> {
  const radar = await radarOf(flags);
  const f = designFigures(radar);
  const dopplerHz = Math.min(Math.abs(flags.dopplerHz), f.maxDopplerHz);
  const withDopplerKm = reachKm(radar, f, dopplerHz);
  if (flags.json) return printJson({ radar, ...f, dopplerHz, maxRangeAtDopplerKm: withDopplerKm });
  const ranges: [string, string][] = [
    ["Range resolution", distance(f.rangeResolutionKm)],
    [
      "Range at Nyquist",
      `${distance(f.maxRangeKm)}; ${distance(withDopplerKm)} at ${rounded(dopplerHz)} Hz of Doppler`,
    ],
    ["Settled out to", `${distance(f.settledRangeKm)}: a farther echo arrives after sampling starts`],
  ];
  printTable([
    ["Waveform", f.kind],
    ["Band", `${f.bandHz.map((hz) => rounded(hz / 1e6, 7)).join(" to ")} MHz`],
    ["Wavelength", `${f.wavelengthM.map((m) => rounded(m, 4)).join(" to ")} m`],
    ["Bandwidth", `${rounded(f.bandwidthHz / 1e3, 6)} kHz`],
    ["Sweep time", `${rounded(f.sweepS)} s, in a cycle of ${rounded(f.cycleS)} s`],
    [
      "Sampling",
      `${radar.samplesPerSweep} samples at ${radar.sampleRateHz} Hz (${rounded(f.samplingS)} s), ${
        rounded(radar.delayS * 1e3)
      } ms after the turn`,
    ],
    ["Frequency resolution", `${rounded(f.frequencyResolutionHz)} Hz`],
    ["Velocity resolution", `${rounded(f.velocityResolutionMS)} m/s`],
    ...f.kind === "cw" ? [] : ranges,
    [
      "Greatest Doppler",
      `${rounded(f.maxDopplerHz, 4)} Hz (${
        rounded(f.maxDopplerHz * f.velocityResolutionMS / f.frequencyResolutionHz)
      } m/s)`,
    ],
    ...ddsRows(f),
  ]);
}

export default function define(command: Command): void {
  command
    .description("Print what a waveform resolves, how far it sees, and its DDS words (default: the 2004 radar)")
    .option("--workflow <file.ts>", "take the waveform and the receiver from this experiment")
    .addOption(new Option("--waveform <kind>", "default: triangle").choices(Object.keys(WAVEFORMS)))
    .option("--start-hz <hz>", "the bottom of the band", number)
    .option("--bandwidth-hz <hz>", "the span of a sweep", number)
    .option("--sweep-s <s>", "the length of a sweep", number)
    .option("--sample-rate-hz <hz>", "of the receiver", number)
    .option("--samples-per-sweep <n>", "default: as many as fit", number)
    .option("--delay-s <s>", "from the turn to the first sample", number)
    .option("--doppler-hz <hz>", "also give the greatest range at this Doppler shift", number, 500)
    .option("--json", "print JSON")
    .action(run);
}
