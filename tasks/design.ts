import type { Command } from "commander";
import {
  type ArrayFigures,
  arrayFigures,
  beatHz,
  defineRadar,
  type DesignFigures,
  designFigures,
  type Radar,
  raysSpec,
  readSite,
  savePlot,
  type SiteDescription,
} from "../mod.ts";
import { number, printJson, printTable } from "./support.ts";
import { type WaveformFlags, withWaveformFlags, workflowOf } from "./waveform_flags.ts";

interface Flags extends WaveformFlags {
  sampleRateHz?: number;
  dopplerHz: number;
  json?: boolean;
  site?: string;
  plot?: string;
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
    const ramp =
      `FTW1 ${hex(ftw1)} (${ftw1}), step ${delta} every ${rampRate} ticks of ${rounded(4e9 / dds.clockHz)} ns: ` +
      `${Math.round(slopeHzPerS)} Hz/s for ${rounded(durationS, 6)} s`;
    return [`DDS segment ${i + 1}`, `FTW0 ${hex(ftw0)} (${ftw0}), ${delta ? ramp : "steady"}`];
  });
}

function arrayRows(a: ArrayFigures): [string, string][] {
  const way = ({ azimuthDeg, elevationDeg }: Pick<ArrayFigures, "azimuthDeg" | "elevationDeg">) =>
    `azimuth ${azimuthDeg.toFixed(1)}°, elevation ${elevationDeg.toFixed(1)}°`;
  const errors = Object.entries({ azimuth: a.azimuthErrDeg, elevation: a.elevationErrDeg }).flatMap(([name, deg]) =>
    deg ? [`${rounded(deg, 2)}° of ${name}`] : []
  );
  const shown = a.ambiguities.slice(0, 8), more = a.ambiguities.length - shown.length;
  return [
    [
      "Array",
      `${a.antennas} antennas, ${a.geometry === "line" ? "in a line, which gives a cone angle only" : a.geometry}; ${
        rounded(a.baselineWavelengths)
      } wavelengths across`,
    ],
    ["For an echo at", way(a)],
    [
      "Angular resolution",
      Number.isFinite(a.resolutionDeg) ? `${rounded(a.resolutionDeg)}° in azimuth` : "none in azimuth",
    ],
    ["1° of phase error is", errors.join(", ")],
    ...shown.map((
      other,
    ): [string, string] => ["Ambiguous with", `${way(other)}: the phases differ by ${other.misfitDeg.toFixed(0)}°`]),
    ...more || !shown.length
      ? [["Ambiguous with", more ? `${more} more` : "no other direction"] as [string, string]]
      : [],
  ];
}

async function run(flags: Flags): Promise<void> {
  const { waveform, receiver, station, site: own } = (await workflowOf(flags, { anyBand: true }))!;
  const radar = defineRadar(waveform, { ...receiver, sampleRateHz: flags.sampleRateHz ?? receiver?.sampleRateHz });
  const f = designFigures(radar, station);
  const dopplerHz = Math.min(Math.abs(flags.dopplerHz), f.maxDopplerHz);
  const withDopplerKm = reachKm(radar, f, dopplerHz);
  const site = flags.site ? readSite(flags.site) : own as SiteDescription | undefined;
  const array = site?.antennas?.length! > 1 ? arrayFigures(radar, site!) : undefined;
  if (flags.plot) await savePlot(raysSpec(radar), flags.plot);
  if (flags.json) {
    return printJson({ radar, ...f, dopplerHz, maxRangeAtDopplerKm: withDopplerKm, ...array && { array } });
  }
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
    ...array ? arrayRows(array) : [],
    ...ddsRows(f),
  ]);
}

export default function define(command: Command): void {
  command
    .description("Print what a waveform resolves, how far it sees, and its DDS words (default: the 2004 radar)")
    .option("--workflow <file.ts>", "take the waveform and the receiver from this experiment")
    .option("--sample-rate-hz <hz>", "of the receiver", number)
    .option("--doppler-hz <hz>", "also give the greatest range at this Doppler shift", number, 500)
    .option("--site <file.json>", "also give the resolution and the ambiguities of these antennas")
    .option("--plot <file>", "draw range, elevation and height, as .png, .svg or .pdf")
    .option("--json", "print JSON")
    .action(run);
  withWaveformFlags(command);
}
