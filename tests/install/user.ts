// What a user does after installing, in either way.

import assert from "node:assert/strict";
import { cpSync } from "node:fs";
import { join } from "node:path";
import { ROOT } from "./home.ts";

/** Runs one `fmcw` command in the user's folder, and returns what it printed. */
export type Fmcw = (...args: string[]) => Promise<string>;

export const WORKFLOW = `
import { COOPER_RAMP, defineWorkflow, type Echo, fitEchoes, rangeTime, track, triangle } from "@fmcw/workbench";

const far = (echoes: Echo[]) => echoes.filter((echo) => echo.rangeKm > 600);
const echoes = [{ rangeKm: 500, dopplerHz: 50, snrDb: 40 }, { rangeKm: 700, dopplerHz: 120, snrDb: 25 }];

export default defineWorkflow({
  name: "Mine",
  waveform: triangle(COOPER_RAMP),
  source: { durationS: 9, echoes },
  steps: [fitEchoes(), far, track()],
  plots: [rangeTime()],
});
`;

/** Copies the product as it stands, committed or not. */
export function copySource(to: string): string {
  for (const name of ["deno.json", "deno.lock", "LICENSE", "mod.ts", "lib", "tasks"]) {
    cpSync(join(ROOT, name), join(to, name), { recursive: true });
  }
  return to;
}

/** The command line of one of the project's tasks. */
export function taskLine(name: string): string[] {
  return JSON.parse(Deno.readTextFileSync(join(ROOT, "deno.json"))).tasks[name].split(" ");
}

/** The ranges in a results folder, to the nearest 10 km. */
export function ranges(out: string): number[] {
  const [head, ...rows] = Deno.readTextFileSync(join(out, "echoes.csv")).trim().split("\n").map((row) =>
    row.split(",")
  );
  return rows.map((row) => 10 * Math.round(Number(row[head.indexOf("range_km")]) / 10));
}

function assertReport(out: string): void {
  assert.match(Deno.readTextFileSync(join(out, "report.html")), /<figure>/);
  const magic = (path: string) => new TextDecoder().decode(Deno.readFileSync(join(out, path)).subarray(1, 4));
  assert.deepEqual(["plots/range_time.png", "results.h5"].map(magic), ["PNG", "HDF"]);
}

export async function checkDemo(fmcw: Fmcw, folder: string): Promise<void> {
  assert.deepEqual([...Deno.readDirSync(folder)].filter(({ name }) => name === "out"), []);
  await fmcw("demo", "--out", "out");
  assertReport(join(folder, "out"));
  for (const km of [510, 640]) assert.ok(ranges(join(folder, "out")).includes(km));
}

/** With a workflow file of the user's own, on workers, and then from the cache. */
export async function checkAnalyse(fmcw: Fmcw, folder: string): Promise<void> {
  await Deno.writeTextFile(join(folder, "mine.ts"), WORKFLOW);
  await fmcw("simulate", "a.rdat24.gz", "--workflow", "mine.ts");
  const analyse = ["analyse", "a.rdat24.gz", "--workflow", "mine.ts", "--workers", "2"];
  assert.doesNotMatch(await fmcw(...analyse, "--out", "first"), /from the cache/);
  assertReport(join(folder, "first"));
  assert.match(await fmcw(...analyse, "--out", "second", "--no-plots"), /1 from the cache/);
  for (const out of ["first", "second"]) assert.deepEqual(ranges(join(folder, out)), [700, 700]);
}
