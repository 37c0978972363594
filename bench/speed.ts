// Times the whole `analyse` process on simulated files, in turn with a NumPy baseline. See docs/performance.md.

import { cpus, loadavg } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { Command, InvalidArgumentError } from "commander";
import { COOPER_RAMP, defineRadar, type SceneEcho, simulate, triangle, writeRecording } from "../mod.ts";

const SWEEPS_PER_FILE = 10_000, FILES = 10;
const [FMCW, BASELINE] = ["../tasks/fmcw.ts", "baseline.py"].map((to) => fileURLToPath(new URL(to, import.meta.url)));

/** As in the `analyse` task. */
const V8_FLAGS = "--v8-flags=--max-semi-space-size=4";

/** The case that a user waits for. The others have no plots. */
const WHOLE = "Fit, meteors, plots and report";

/** One line of the table. Its time is divided by that of the case `against`. */
interface Case {
  readonly name: string;
  /** Queues of commands. The queues run side by side. */
  readonly queues: readonly (readonly string[][])[];
  readonly against?: Case;
  readonly seconds: number[];
  peakMb: number;
}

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

/** Runs a command, and returns its peak resident memory in MB, or 0 where the system does not show it. */
async function peakMbOf([program, ...args]: readonly string[]): Promise<number> {
  const child = new Deno.Command(program, { args, stdout: "null", stderr: "piped" }).spawn();
  let peakKib = 0;
  const watching = setInterval(async () => {
    const status = await Deno.readTextFile(`/proc/${child.pid}/status`).catch(() => "");
    peakKib = Math.max(peakKib, Number(/VmHWM:\s*(\d+)/.exec(status)?.[1] ?? 0));
  }, 20);
  const { success, stderr } = await child.output().finally(() => clearInterval(watching));
  if (!success) throw new Error(`${program} ${args.join(" ")} failed:\n${new TextDecoder().decode(stderr)}`);
  return peakKib * 1024 / 1e6;
}

async function time(timed: Case): Promise<number> {
  const start = performance.now();
  await Promise.all(timed.queues.map(async (queue) => {
    for (const command of queue) {
      const peakMb = await peakMbOf(command);
      timed.peakMb = Math.max(timed.peakMb, peakMb);
    }
  }));
  return (performance.now() - start) / 1000;
}

function casesOf(dir: string, files: readonly string[], python?: string): Case[] {
  const made = (name: string, queues: string[][][], against?: Case): Case => (
    { name, queues, against, seconds: [], peakMb: 0 }
  );
  const ours = (name: string, paths: readonly string[], flags: string[], against?: Case) => {
    const out = [...name === WHOLE ? [] : ["--no-plots"], "--out", join(dir, `out ${name}`)];
    return made(
      name,
      [[[Deno.execPath(), "run", "-A", V8_FLAGS, FMCW, "analyse", ...paths, ...flags, ...out]]],
      against,
    );
  };
  const numpy = (paths: readonly string[], queue: number) =>
    paths.map((path) => [python!, BASELINE, path, join(dir, `numpy ${queue}`)]);
  const first = files.slice(0, 1), halves = [files.slice(0, FILES / 2), files.slice(FILES / 2)];
  const one = python ? made("NumPy", [numpy(first, 0)]) : undefined;
  const ten = python ? made("NumPy, ten files, two at a time", halves.map(numpy)) : undefined;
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

function median(values: readonly number[]): number {
  const sorted = values.toSorted((a, b) => a - b);
  return (sorted[(sorted.length - 1) >> 1] + sorted[sorted.length >> 1]) / 2;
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

/** The interpreter's own path, if it has NumPy. A version manager's wrapper would add its time to every run. */
async function findPython(program: string): Promise<string | undefined> {
  try {
    const args = ["-c", "import sys, numpy; print(sys.executable)"];
    const { success, stdout } = await new Deno.Command(program, { args }).output();
    return success ? new TextDecoder().decode(stdout).trim() : undefined;
  } catch {
    return undefined;
  }
}

const options = new Command("deno task bench")
  .description("Time analyse on simulated files beside a NumPy baseline. It needs 1.5 GB of temporary space")
  .option("--runs <n>", "how often each case is timed", count, 5)
  .option("--python <program>", "a Python that has NumPy", "python3")
  .parse(Deno.args, { from: "user" })
  .opts<{ runs: number; python: string }>();

const python = await findPython(options.python);
if (!python) console.log(`The baseline is skipped: ${options.python} is missing, or has no NumPy`);
const dir = await Deno.makeTempDir({ prefix: "fmcw-bench-" });
const removeFiles = () => Deno.removeSync(dir, { recursive: true });
Deno.addSignalListener("SIGINT", () => (removeFiles(), Deno.exit(130)));
try {
  console.log(`Simulating ${FILES} files of ${SWEEPS_PER_FILE} sweeps`);
  const cases = casesOf(dir, await makeFiles(dir), python);
  // Round 0 is not counted. It fills the caches: the system's, Deno's and ours.
  for (let round = 0; round <= options.runs; round++) {
    console.log(round ? `Round ${round} of ${options.runs}` : "Warming up");
    for (const timed of cases) {
      const seconds = await time(timed);
      if (round) timed.seconds.push(seconds);
    }
  }
  console.log(`\n${cpus().length} x ${cpus()[0]?.model}, load ${loadavg()[0].toFixed(1)}, Deno ${Deno.version.deno}\n`);
  printTable(cases);
  const rows = (name: string) => Deno.readTextFileSync(join(dir, name, "echoes.csv")).split("\n").length - 2;
  if (python) {
    console.log(`\nEchoes in one file: ${rows("out Convolution")} by convolution, ${rows("numpy 0")} by NumPy`);
  }
} finally {
  removeFiles();
}
