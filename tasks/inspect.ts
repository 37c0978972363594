import type { Command } from "commander";
import { designFigures, type Inspection, inspectRecording, type Lock, lockLabel } from "../mod.ts";
import { setupOf, withLayoutFlags } from "./layout_flags.ts";
import { printTable, warn } from "./support.ts";
import { withWaveformFlags } from "./waveform_flags.ts";

function iso(timeS: number | undefined): string | undefined {
  return timeS === undefined ? undefined : new Date(Math.round(timeS * 1000)).toISOString();
}

function lockJson(lock: Lock): object {
  return Object.fromEntries(
    Object.entries(lock).map(([key, value]) => [key.replace(/[A-Z]/g, (c) => `_${c.toLowerCase()}`), value]),
  );
}

function asJson(found: Inspection): object {
  const { format, channels, frames, rms, peak, sweeps, radar, sync, notes, warnings } = found;
  return {
    ...{ format, sample_rate_hz: found.sampleRateHz, channels, frames, rms, peak },
    ...{ sweeps, usable_sweeps: found.usableSweeps, start: iso(found.startS), end: iso(found.endS) },
    radar: radar && {
      waveform: designFigures(radar).kind,
      segments: radar.waveform.segments.map((s) => ({
        start_hz: s.startHz,
        slope_hz_per_s: s.slopeHzPerS,
        duration_s: s.durationS,
      })),
      samples_per_sweep: radar.samplesPerSweep,
      delay_s: radar.delayS,
      signal: radar.signal,
      ...radar.antennas && { antennas: radar.antennas },
    },
    sync: sync && { channel: sync.channel, ramp_s: sync.rampS },
    ...{ frequency_hz: found.frequencyHz, lock: found.lock && lockJson(found.lock), notes, warnings },
  };
}

function asRows(found: Inspection): [string, string][] {
  const { frames, sampleRateHz, sweeps, usableSweeps = sweeps, radar, sync, notes = {}, warnings } = found;
  const short = (value: number, digits = 4) => Number(value.toPrecision(digits));
  const design = radar && designFigures(radar);
  const rows: [string, string | undefined | false][] = [
    ["Format", found.format],
    ["Samples", `${frames} frames at ${sampleRateHz} Hz (${short(frames / sampleRateHz)} s)`],
    ...found.rms.map((rms, c): [string, string] => [`Channel ${c}`, `RMS ${short(rms)}, peak ${short(found.peak[c])}`]),
    [
      "Waveform",
      design && `${design.kind}, ${design.bandHz.map((hz) => short(hz / 1e6, 8)).join(" to ")} MHz, ` +
        `${short(design.sweepS * 1e3)} ms and ${radar.samplesPerSweep} samples a sweep`,
    ],
    ["Antennas", radar?.antennas?.toString()],
    ["Tuned to", found.frequencyHz !== undefined && `${short(found.frequencyHz / 1e6, 10)} MHz`],
    ["Sync", sync && `channel ${sync.channel}, ramps of ${short(sync.rampS * 1e3)} ms`],
    [
      "Sweeps",
      sweeps !== undefined && `${sweeps}${usableSweeps === sweeps ? "" : `, of which ${usableSweeps} usable`}`,
    ],
    ["Lock", found.lock && lockLabel(found.lock)],
    ["Start", iso(found.startS)],
    ["End", iso(found.endS)],
    ["Notes", Object.keys(notes ?? {}).length > 0 && JSON.stringify(notes)],
    ["Warnings", warnings.length ? String(warnings.length) : "none"],
  ];
  // A file's own text must not steer the terminal.
  return rows.flatMap(([name, value]) => value ? [[name, value.replace(/\p{Cc}/gu, " ")]] : []);
}

async function run(path: string, flags: { json?: boolean; workflow?: string }): Promise<void> {
  const found = await inspectRecording(path, await setupOf(path, flags));
  if (flags.json) return console.log(JSON.stringify(asJson(found), null, 2));
  printTable(asRows(found));
  found.warnings.forEach(warn);
}

export default function define(command: Command): void {
  command
    .description("Describe a recording, and what is wrong with it")
    .argument("<file>")
    .option("--json", "print JSON")
    .option("--workflow <file.ts>", "also cut a continuous capture into this experiment's sweeps")
    .option("--site <file.json>", "the site, whose antennas say how many signals there are")
    .action(run);
  withLayoutFlags(withWaveformFlags(command));
}
