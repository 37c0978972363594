// How many raw samples a CPU second handles. The difference between a long capture and a short one leaves the fixed
// costs of a run out.

import { join } from "node:path";
import { COOPER_RAMP, defineRadar, saveSimulation, triangle } from "../mod.ts";
import { ANALYSE, beside, type Case, median, newCase, timeInTurn } from "./timing.ts";

const RATES_HZ = [4e6, 20e6], TUNED_HZ = 49.2e6;
/** The frames of the short capture and of the long one, at least. */
const LENGTHS = [1e8, 4e8];
const WINDOW_S = 20 * COOPER_RAMP.sweepS;

/** Captures that repeat one simulated window, with their lengths in frames. */
async function makeCaptures(dir: string, sampleRateHz: number): Promise<{ stem: string; frames: number }[]> {
  const once = join(dir, `${sampleRateHz} once`), frames = Math.round(WINDOW_S * sampleRateHz);
  const echoes = [{ rangeKm: 560, dopplerHz: 130, widthHz: 12, snrDb: 15 }, {
    rangeKm: 760,
    dopplerHz: 110,
    widthHz: 15,
    snrDb: 10,
  }];
  const radio = { sampleRateHz, tunedHz: TUNED_HZ, clockPpm: 0 };
  await saveSimulation(
    `${once}.sigmf-meta`,
    defineRadar(triangle(COOPER_RAMP)),
    { durationS: WINDOW_S + 0.01, echoes },
    { radio },
  );
  const meta = JSON.parse(Deno.readTextFileSync(`${once}.sigmf-meta`)), bytes = Deno.readFileSync(`${once}.sigmf-data`);
  Deno.removeSync(`${once}.sigmf-data`);
  delete meta.global["core:sha512"];
  return LENGTHS.map((length, k) => {
    const stem = join(dir, `raw ${k}`), repeats = Math.round(length / frames);
    Deno.writeTextFileSync(`${stem}.sigmf-meta`, JSON.stringify(meta));
    for (let n = 0; n < repeats; n++) {
      Deno.writeFileSync(`${stem}.sigmf-data`, bytes.subarray(0, 4 * frames), { append: n > 0 });
    }
    return { stem, frames: repeats * frames };
  });
}

export async function benchDechirp(dir: string, runs: number, python?: string): Promise<void> {
  const lines = ["| Case | Rate (MS/s) | MS a CPU second | MS a second | Peak memory (MB) |", "|---|---|---|---|---|"];
  for (const rateHz of RATES_HZ) {
    console.log(`Simulating raw captures at ${rateHz / 1e6} MS/s`);
    const captures = await makeCaptures(dir, rateHz);
    const pair = (name: string, command: (stem: string) => string[]) =>
      captures.map(({ stem }) => newCase(name, [[command(stem)]]));
    const flags = [
      "--workflow",
      beside("../workflows/sdr.ts"),
      "--no-plots",
      "--no-cache",
      "--out",
      join(dir, "raw out"),
    ];
    const { startHz, bandwidthHz, sweepS } = COOPER_RAMP,
      facts = [rateHz, startHz - TUNED_HZ, bandwidthHz, sweepS].map(String);
    const pairs = [
      pair("Lock, dechirp, fit and meteors", (stem) => [...ANALYSE, `${stem}.sigmf-meta`, ...flags]),
      ...python
        ? [pair("SciPy: mix and decimate", (stem) => [python, beside("dechirp.py"), `${stem}.sigmf-data`, ...facts])]
        : [],
    ];
    await timeInTurn(pairs.flat(), runs);
    for (const [short, long] of pairs) {
      const speed = (of: (timed: Case) => number[]) =>
        (captures[1].frames - captures[0].frames) / (median(of(long)) - median(of(short))) / 1e6;
      const cells = [speed(({ cpuSeconds }) => cpuSeconds), speed(({ seconds }) => seconds), long.peakMb];
      lines.push(`| ${long.name} | ${rateHz / 1e6} | ${cells.map((cell) => cell.toFixed(0)).join(" | ")} |`);
    }
  }
  console.log(lines.join("\n"));
}
