// A recorder's folder that a test fills by hand, and a client of the monitor.

import assert from "node:assert/strict";
import { dirname, join } from "node:path";
import { rdatEncoder } from "../../lib/format/archive/writer.ts";
import type { MonitorState } from "../../lib/monitor/state.ts";
import { type RecorderStatus, STATUS_FILE } from "../../lib/station/status.ts";
import { COOPER_RAMP, defineRadar, monitor, type MonitorOptions, simulate, type Sweep, triangle } from "../../mod.ts";

export const RADAR = defineRadar(triangle(COOPER_RAMP));

/** Windows of four sweeps, and the quicker method. */
export const QUICK = { method: "convolution", integrationS: 0.9, snrThreshold: 6 } as const;

/** Sweeps from a minute past midnight with one hard target in them. */
export async function sweepsOf(count: number, rangeKm: number, minute = 0, radar = RADAR): Promise<Sweep[]> {
  const start = `2004-07-23T00:${String(minute).padStart(2, "0")}:00Z`;
  const echoes = [{ rangeKm, dopplerHz: 100, snrDb: 40 }];
  const scene = { start, durationS: (count + 1) * 0.23, echoes, noise: { hum: 0 } };
  return (await Array.fromAsync(simulate(radar, scene).sweeps())).slice(0, count);
}

export function statusAt(nowS: number, changes: Partial<RecorderStatus> = {}): RecorderStatus {
  const ago = (s: number) => new Date(1e3 * (nowS - s)).toISOString();
  return {
    ...{ state: "running", time: ago(0), started: ago(3600), lastSweep: ago(0.5), workflow: "Test", mode: "transmit" },
    ...{ sweeps: 1000, lostSweeps: 0, droppedSweeps: 0, gaps: 0, clippedSweeps: 0 },
    ...{ turns: 1000, lateTurns: 0, worstLateS: 0, clockSynchronised: true, freeBytes: 1e12, warnings: [] },
    ...changes,
  };
}

export class Folder implements Disposable {
  readonly path: string = Deno.makeTempDirSync();

  /** Adds a gzip member to a file, less its last `cut` bytes, and returns the length that was whole. */
  async append(name: string, sweeps: Sweep[], { radar = RADAR, cut = 0 } = {}): Promise<number> {
    const path = join(this.path, name), encoder = await rdatEncoder(radar);
    await Deno.mkdir(dirname(path), { recursive: true });
    if (!await Deno.stat(path).catch(() => false)) await Deno.writeFile(path, encoder.header);
    const before = (await Deno.stat(path)).size, member = encoder.member(sweeps);
    await Deno.writeFile(path, member.subarray(0, member.length - cut), { append: true });
    return cut ? before : before + member.length;
  }

  async announce(name: string, bytes: number, changes: Partial<RecorderStatus> = {}): Promise<void> {
    const status = statusAt(Date.now() / 1e3, { file: { path: name, bytes, sweeps: 0 }, ...changes });
    await Deno.writeTextFile(join(this.path, "draft"), JSON.stringify(status));
    await Deno.rename(join(this.path, "draft"), join(this.path, STATUS_FILE));
  }

  [Symbol.dispose](): void {
    Deno.removeSync(this.path, { recursive: true });
  }
}

export interface Client extends AsyncDisposable {
  readonly url: string;
  until(test: (state: MonitorState) => unknown): Promise<MonitorState>;
}

/** Asks a monitor until its state passes a test. */
export async function until(url: string, test: (state: MonitorState) => unknown): Promise<MonitorState> {
  for (const endMs = Date.now() + 60_000;;) {
    const state: MonitorState = await (await fetch(`${url}state`)).json();
    if (test(state)) return state;
    assert.ok(Date.now() < endMs, `Stuck at ${JSON.stringify({ ...state, pictures: state.pictures?.when })}`);
    await new Promise((resolve) => setTimeout(resolve, 50));
  }
}

export async function watch(path: string, options: MonitorOptions = QUICK): Promise<Client> {
  const { url, close } = await monitor(path, { ...options, port: 0 });
  return { url, [Symbol.asyncDispose]: close, until: (test) => until(url, test) };
}

/** Whether the latest window begins with this sweep. */
export function showing({ timeS }: Sweep): (state: MonitorState) => boolean {
  return ({ pictures }) => {
    const [, day, time] = /from (\S+) (\S+) UTC/.exec(pictures?.when ?? "") ?? [];
    return Math.abs(Date.parse(`${day}T${time}Z`) / 1e3 - timeS) < 2e-3;
  };
}

export function assertRange({ pictures }: MonitorState, rangeKm: number): void {
  const { head, rows } = pictures!.echoes;
  const found = parseFloat(rows[0][head.indexOf("Range (km)")]);
  assert.ok(Math.abs(found - rangeKm) < 1, `The strongest echo is at ${found} km, not ${rangeKm}`);
}

/** How many stretches of time the scrolling plot shows as observed. */
export function stretches({ pictures }: MonitorState): number {
  return pictures!.history.match(/<path [^>]*fill="#e2e2e2"/g)!.length / pictures!.history.match(/<image /g)!.length;
}
