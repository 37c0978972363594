// What the tests of the hardware and the recorder share.

import assert from "node:assert/strict";
import { join } from "node:path";
import { EmulatedBoard } from "../../lib/hardware/emulated/board.ts";
import type { PortWrite } from "../../lib/hardware/emulated/cable.ts";
import type { Output } from "../../lib/sim/listener.ts";
import { planSweeps } from "../../lib/hardware/dds/sweep_plan.ts";
import { runTurns, type Turn } from "../../lib/hardware/dds/turns.ts";
import type { Waveform } from "../../lib/radar/waveform.ts";

export function assertNear(actual: number, expected: number, tolerance: number): void {
  assert.ok(Math.abs(actual - expected) <= tolerance, `${actual} is not within ${tolerance} of ${expected}`);
}

/** A folder that is removed when the tests end. */
export function scratch(): string {
  const folder = Deno.makeTempDirSync({ prefix: "fmcw-test-" });
  addEventListener("unload", () => Deno.removeSync(folder, { recursive: true }));
  return folder;
}

const PROBES = {
  libc: () => Deno.dlopen("libc.so.6", {}).close(),
  libasound: () => Deno.dlopen("libasound.so.2", {}).close(),
  "libsoapysdr-dev": () => Deno.statSync("/usr/include/SoapySDR/Device.hpp"),
  "g++": () => new Deno.Command("g++", { args: ["--version"] }).outputSync(),
  gcc: () => new Deno.Command("gcc", { args: ["--version"] }).outputSync(),
};

function isMissing(need: keyof typeof PROBES): boolean {
  try {
    return PROBES[need](), false;
  } catch {
    return true;
  }
}

/** As `Deno.test`, for tests that are skipped where something is missing. Under CI they fail instead. */
export function testNeeding(...needs: (keyof typeof PROBES)[]): (name: string, fn: () => unknown) => void {
  const missing = needs.filter(isMissing).join(" and ");
  return (name, fn) => {
    if (!missing) return Deno.test(name, async () => void await fn());
    const fail = () => assert.fail(`CI must install ${missing}`);
    Deno.test(`${name} (needs ${missing}, not found)`, { ignore: !Deno.env.get("CI") }, fail);
  };
}

const built = new Map<string, string>();

/** Compiles a stand-in. Whatever it does not define comes from the real library, to which it is linked. */
export function standIn(name: "port" | "card"): string {
  if (built.has(name)) return built.get(name)!;
  const library = join(scratch(), `${name}.so`), source = join(import.meta.dirname!, "stand_ins", `${name}.c`);
  const link = name === "card" ? ["-Wl,--no-as-needed", "-l:libasound.so.2"] : [];
  const gcc = new Deno.Command("gcc", { args: ["-shared", "-fPIC", "-o", library, source, ...link] }).outputSync();
  assert.ok(gcc.success, new TextDecoder().decode(gcc.stderr));
  built.set(name, library);
  return library;
}

/** Compiles the SoapySDR module that plays a sky, and returns the folder for SOAPY_SDR_PLUGIN_PATH. */
export function skyModule(): string {
  if (built.has("sky")) return built.get("sky")!;
  const folder = scratch(), source = join(import.meta.dirname!, "stand_ins", "sky.cpp");
  const args = ["-O2", "-shared", "-fPIC", "-o", join(folder, "sky.so"), source, "-lSoapySDR"];
  const compiler = new Deno.Command("g++", { args }).outputSync();
  assert.ok(compiler.success, new TextDecoder().decode(compiler.stderr));
  built.set("sky", folder);
  return folder;
}

/** Runs the driver on a clock that takes no time. A write costs a microsecond, and `lateS` delays each waking. */
export function drive(waveform: Waveform, durationS: number, lateS = (_turn: number) => 0, referenceHz?: number) {
  const writes: PortWrite[] = [], turns: Turn[] = [];
  let timeS = 100;
  const writer = (register: PortWrite["register"]) => (value: number) => {
    writes.push({ timeS: timeS += 1e-6, register, value });
  };
  const sleepUntil = (untilS: number) => void (timeS = Math.max(timeS, untilS) + lateS(turns.length));
  const port = { data: writer("data"), control: writer("control") };
  runTurns(
    planSweeps(waveform, referenceHz),
    port,
    { nowS: () => timeS, sleepUntil },
    durationS,
    (turn) => turns.push(turn),
  );
  return { writes, turns };
}

/** The emulated board after some writes, with each output that its first chip had and each complaint. */
export function replay(writes: readonly PortWrite[], referenceHz?: number) {
  const misuses: string[] = [], outputs: Output[] = [];
  const board = new EmulatedBoard((what) => misuses.push(what), referenceHz);
  for (const write of writes) {
    board.write(write);
    if (board.chips[0].output !== outputs.at(-1)) outputs.push(board.chips[0].output);
  }
  return { board, outputs, ramps: outputs.filter((output) => output.slopeHzPerS !== 0), misuses };
}
