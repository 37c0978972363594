// Times the whole `analyse` process on simulated files, in turn with a NumPy baseline. See docs/performance.md.

import { cpus, loadavg } from "node:os";
import { join } from "node:path";
import { Command, InvalidArgumentError, Option } from "commander";
import { COOPER_RAMP, defineRadar, type SceneEcho, simulate, triangle, writeRecording } from "../mod.ts";
import { benchDechirp } from "./dechirp.ts";
import { ANALYSE, beside, type Case, median, newCase, timeInTurn } from "./timing.ts";

const SWEEPS_PER_FILE = 10_000, FILES = 10;
/** The case that a user waits for. The others have no plots. */
const WHOLE = "Fit, meteors, plots and report";

function count(text: string): number {
  if (/^[1-9]\d*$/.test(text)) return Number(text);
  throw new InvalidArgumentError("It must be a whole number, at least 1.");
}

/** One file is simulated, and written again and again with later times, so that the files make one campaign. */
async function makeFiles(dir: string): Promise<string[]> {
  const radar = defineRadar(triangle(COOPER_RAMP));
  const durationS = SWEEPS_PER_FILE * radar.waveform.segments[0].durationS;
  const echoes: SceneEcho[] = [
    { rangeKm: 560, dopplerHz: 130, widthHz: 12, extentKm: 4, snrDb: 15 },
    { rangeKm: 760, dopplerHz: -20, widthHz: 50, extentKm: 6, snrDb: 10 },
    { rangeKm: 660, dopplerHz: 60, widthHz: 8, extentKm: 3, snrDb: 12, startS: durationS / 2 },
  ];
  const sweeps = await Array.fromAsync(simulate(radar, { durationS: durationS + 0.01, echoes }).sweeps());
  const paths = Array.from({ length: FILES }, (_, i) => join(dir, `${i}.rdat24.gz`));
  for (const [i, path] of paths.entries()) {
    const later = sweeps.map((sweep) => ({ ...sweep, timeS: sweep.timeS + i * durationS }));
    await writeRecording(path, { radar, sweeps: () => ReadableStream.from(later) });
  }
  return paths;
}

function casesOf(dir: string, files: readonly string[], python?: string): Case[] {
  const ours = (name: string, paths: readonly string[], flags: string[], against?: Case) => {
    const out = [...name === WHOLE ? [] : ["--no-plots"], "--out", join(dir, `out ${name}`)];
    return newCase(
      name,
      [[[...ANALYSE, ...paths, ...flags, ...out]]],
      against,
    );
  };
  const numpy = (paths: readonly string[], queue: number) =>
    paths.map((path) => [python!, beside("baseline.py"), path, join(dir, `numpy ${queue}`)]);
  const first = files.slice(0, 1), halves = [files.slice(0, FILES / 2), files.slice(FILES / 2)];
  const one = python ? newCase("NumPy", [numpy(first, 0)]) : undefined;
  const ten = python ? newCase("NumPy, ten files, two at a time", halves.map(numpy)) : undefined;
  const fresh = ["--method", "convolution", "--no-cache"];
  const cached = ["--method", "convolution", "--cache-dir", join(dir, "cache"), "--snr-threshold", "3"];
  return [
    ours(WHOLE, first, ["--no-cache"], one),
    one,
    ours("Convolution", first, fresh, one),
    ours("Fit", first, ["--method", "fit", "--no-cache"], one),
    ours("Convolution from the cache", first, cached, one),
    ten,
    ours("Convolution, ten files", files, fresh, ten),
    ours("Fit, ten files", files, ["--method", "fit", "--no-cache"], ten),
    ours("Convolution from the cache, ten files", files, cached, ten),
  ].filter((timed) => timed !== undefined);
}

function printTable(cases: readonly Case[]): void {
  console.log("| Case | Median (s) | Range (s) | Ratio to NumPy | Peak memory (MB) |");
  console.log("|---|---|---|---|---|");
  for (const { name, seconds, against, peakMb } of cases) {
    const ratio = against && median(seconds) / median(against.seconds);
    const cells = [
      name,
      median(seconds).toFixed(2),
      `${Math.min(...seconds).toFixed(2)} to ${Math.max(...seconds).toFixed(2)}`,
      ratio?.toFixed(2),
      peakMb ? peakMb.toFixed(0) : "",
    ];
    console.log(`| ${cells.map((cell) => cell ?? "").join(" | ")} |`);
  }
}

async function benchArchive(dir: string, runs: number, python?: string): Promise<void> {
  console.log(`Simulating ${FILES} files of ${SWEEPS_PER_FILE} sweeps`);
  const files = await makeFiles(dir), cases = casesOf(dir, files, python);
  await timeInTurn(cases, runs);
  printTable(cases);
  const rows = (name: string) => Deno.readTextFileSync(join(dir, name, "echoes.csv")).split("\n").length - 2;
  if (python) {
    console.log(`\nEchoes in one file: ${rows("out Convolution")} by convolution, ${rows("numpy 0")} by NumPy\n`);
  }
  for (const path of files) Deno.removeSync(path);
}

/** The interpreter's own path, if it has SciPy. A version manager's wrapper would add its time to every run. */
async function findPython(program: string): Promise<string | undefined> {
  try {
    const args = ["-c", "import sys, scipy; print(sys.executable)"];
    const { success, stdout } = await new Deno.Command(program, { args }).output();
    return success ? new TextDecoder().decode(stdout).trim() : undefined;
  } catch {
    return undefined;
  }
}

const options = new Command("deno task bench")
  .description("Time analyse on simulated files beside a NumPy baseline. It needs 2 GB of temporary space")
  .option("--runs <n>", "how often each case is timed", count, 5)
  .option("--python <program>", "a Python that has NumPy and SciPy", "python3")
  .addOption(new Option("--only <part>", "leave the other part out").choices(["archive", "dechirp"]))
  .parse(Deno.args, { from: "user" })
  .opts<{ runs: number; python: string; only?: string }>();

const python = await findPython(options.python);
if (!python) console.log(`The baseline is skipped: ${options.python} is missing, or has no SciPy`);
const dir = await Deno.makeTempDir({ prefix: "fmcw-bench-" });
const removeFiles = () => Deno.removeSync(dir, { recursive: true });
Deno.addSignalListener("SIGINT", () => (removeFiles(), Deno.exit(130)));
try {
  console.log(`${cpus().length} x ${cpus()[0]?.model}, load ${loadavg()[0].toFixed(1)}, Deno ${Deno.version.deno}\n`);
  if (options.only !== "dechirp") await benchArchive(dir, options.runs, python);
  if (options.only !== "archive") await benchDechirp(dir, options.runs, python);
} finally {
  removeFiles();
}
