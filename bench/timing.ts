// Timing whole processes.

import { fileURLToPath } from "node:url";

/** A file beside this one. */
export const beside = (path: string): string => fileURLToPath(new URL(path, import.meta.url));

/** The `analyse` task. */
export const ANALYSE = [
  Deno.execPath(),
  "run",
  "-A",
  "--v8-flags=--max-semi-space-size=4,--no-parallel-scavenge",
  beside("../tasks/fmcw.ts"),
  "analyse",
];

/** One line of the table. Its time is divided by that of the case `against`. */
export interface Case {
  readonly name: string;
  /** Queues of commands. The queues run side by side. */
  readonly queues: readonly (readonly string[][])[];
  readonly against?: Case;
  readonly seconds: number[];
  readonly cpuSeconds: number[];
  peakMb: number;
}

export function newCase(name: string, queues: string[][][], against?: Case): Case {
  return { name, queues, against, seconds: [], cpuSeconds: [], peakMb: 0 };
}

/** The user and system time of the children that have ended, or NaN where the system does not show it. */
async function childrenCpuS(): Promise<number> {
  const fields = (await Deno.readTextFile("/proc/self/stat").catch(() => "")).replace(/.*\) /, "").split(" ");
  return (Number(fields[13]) + Number(fields[14])) / 100;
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

/** Times the cases in turn. Round 0 is not counted: it fills the caches of the system, of Deno and ours. */
export async function timeInTurn(cases: readonly Case[], runs: number): Promise<void> {
  for (let round = 0; round <= runs; round++) {
    console.log(round ? `Round ${round} of ${runs}` : "Warming up");
    for (const timed of cases) {
      const beforeS = await childrenCpuS(), seconds = await time(timed);
      if (round) timed.seconds.push(seconds), timed.cpuSeconds.push(await childrenCpuS() - beforeS);
    }
  }
}

export function median(values: readonly number[]): number {
  const sorted = values.toSorted((a, b) => a - b);
  return (sorted[(sorted.length - 1) >> 1] + sorted[sorted.length >> 1]) / 2;
}
