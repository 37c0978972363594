// Stations for the recorder's tests: emulated ones in this process, and stand-in devices under the real command.

import assert from "node:assert/strict";
import { join } from "node:path";
import { constants, gunzipSync } from "node:zlib";
import type { PortWrite } from "../../lib/hardware/emulated/cable.ts";
import { type RecorderStatus, STATUS_FILE } from "../../lib/station/status.ts";
import { type Station, type Sweep, triangle, type Workflow } from "../../mod.ts";
import { replay, scratch, standIn } from "../hardware/support.ts";

export const ROOT = join(import.meta.dirname!, "..", "..");

/** The 2004 slope over a quarter of the band, so that tests need not wait long for sweeps. */
export const QUICK_S = 0.055221;
export const QUICK: Workflow = {
  name: "Quick",
  waveform: triangle({ startHz: 49.42e6, bandwidthHz: 40e3, sweepS: QUICK_S }),
};

/** Waits for something that must happen. The limit only keeps a broken test from hanging. */
export async function until(what: string, happened: () => unknown): Promise<void> {
  for (const start = Date.now(); !await happened();) {
    assert.ok(Date.now() - start < 60e3, `waited in vain for ${what}`);
    await new Promise((resolve) => setTimeout(resolve, 20));
  }
}

/** Waits for all, so that nothing is left running when one fails. */
export async function together(...parts: Promise<unknown>[]): Promise<void> {
  for (const result of await Promise.allSettled(parts)) if (result.status === "rejected") throw result.reason;
}

/** The files with this ending in the folders of the days, in order. */
export function filesIn(out: string, ending = ".rdat24.gz"): string[] {
  const days = [...Deno.readDirSync(out)].filter((entry) => entry.isDirectory).map(({ name }) => join(out, name));
  const paths = days.flatMap((day) => [...Deno.readDirSync(day)].map(({ name }) => join(day, name)));
  return paths.filter((path) => path.endsWith(ending)).sort();
}

/**
 * The sweeps of files, by zlib and the 2004 layout alone: our reader would mend what the recorder got wrong.
 * Each file must be whole, unless the recorder was `killed`.
 */
export function sweepsIn(paths: readonly string[], killed = false): Sweep[] {
  return paths.flatMap((path) => {
    const bytes = gunzipSync(Deno.readFileSync(path), killed ? { finishFlush: constants.Z_SYNC_FLUSH } : {});
    const frames = bytes.readInt32LE(4), size = 12 + 6 * frames, count = (bytes.length - 28) / size;
    assert.ok(killed || Number.isInteger(count), `${path} ends inside a sweep`);
    return Array.from({ length: count }, (_, n) => {
      const at = 28 + n * size;
      return {
        timeS: bytes.readInt32LE(at) + bytes.readInt32LE(at + 4) * 1e-6,
        segment: bytes[at + 8] & 3 ^ 1,
        iq: Float32Array.from({ length: 2 * frames }, (_, k) => bytes.readIntLE(at + 12 + 3 * k, 3) / 2 ** 23),
      };
    });
  });
}

export function eventsIn(out: string, event: string) {
  const lines = filesIn(out, "events.jsonl").flatMap((path) => Deno.readTextFileSync(path).trim().split("\n"));
  return lines.map((line) => JSON.parse(line)).filter((entry) => entry.event === event);
}

export function statusIn(out: string): RecorderStatus | undefined {
  try {
    return JSON.parse(Deno.readTextFileSync(join(out, STATUS_FILE)));
  } catch (error) {
    if (!(error instanceof Deno.errors.NotFound)) throw error;
  }
}

/** A folder with a workflow whose port and card are stand-ins. */
export class Rig {
  readonly folder = scratch();
  readonly out = join(this.folder, "out");
  readonly port = join(this.folder, "port");
  readonly workflow = join(this.folder, "workflow.ts");
  readonly site = join(ROOT, "sites", "example.json");
  readonly env: Record<string, string> = {
    STAND_IN_DIR: this.folder,
    ALSA_CONFIG_PATH: join(this.folder, "asound.conf"),
    FMCW_LIBC: standIn("port"),
    FMCW_LIBASOUND: standIn("card"),
  };

  constructor(station: Station = {}, workflow: Workflow = QUICK) {
    const whole = { ...workflow, station: { device: "card", port: this.port, ...station } };
    Deno.writeTextFileSync(this.workflow, `export default ${JSON.stringify(whole)};`);
    Deno.writeTextFileSync(this.env.ALSA_CONFIG_PATH, "pcm.card { type null }");
    Deno.writeTextFileSync(this.port, "");
  }

  /** Starts the real binary, since wrappers do not pass signals on. */
  deno(args: string[]) {
    const options = { args, cwd: ROOT, env: this.env, stdin: "null", stdout: "piped", stderr: "piped" } as const;
    const child = new Deno.Command(Deno.execPath(), options).spawn();
    const limit = setTimeout(() => child.kill("SIGKILL"), 70e3);
    const ended = child.output().then(({ code, stdout, stderr }) => {
      clearTimeout(limit);
      return { code, stdout: new TextDecoder().decode(stdout), stderr: new TextDecoder().decode(stderr) };
    });
    return { child, ended };
  }

  spawn(script: string, ...flags: string[]) {
    return this.deno(["run", "-A", "--config", "deno.json", script, ...flags]);
  }

  fmcw(command: string, ...flags: string[]) {
    return this.spawn(join(ROOT, "tasks", "fmcw.ts"), command, "--workflow", this.workflow, ...flags);
  }

  /** Starts to transmit, and returns once the board has swept. */
  async transmit() {
    const run = this.fmcw("record", "--transmit", "--site", this.site, "--out", this.out);
    await until("two up sweeps", () => Deno.readTextFileSync(this.port).split(" data 5\n").length > 2);
    return run;
  }

  /** Has a stand-in meet a fault, and waits until it has. */
  async fault(device: "port" | "card", code: number): Promise<void> {
    const name = `${device}-fault`;
    Deno.writeTextFileSync(join(this.folder, name), String(code));
    await until("the fault", () => ![...Deno.readDirSync(this.folder)].some((entry) => entry.name === name));
  }

  /** What the bytes that reached the port have done to a board. */
  get board() {
    const lines = Deno.readTextFileSync(this.port).split("\n").slice(0, -1).map((line) => line.split(" "));
    return replay(lines.map(([time, register, value]) => ({ timeS: +time, register, value: +value } as PortWrite)));
  }
}
