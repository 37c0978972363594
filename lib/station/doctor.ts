// A station's check-up. It writes nothing to the parallel port.

import { constants, existsSync, statfsSync } from "node:fs";
import { dirname, resolve } from "node:path";
import { syncLevels } from "../input/cutting/sync.ts";
import { type CaptureJob, startCapture } from "../hardware/capture/capture.ts";
import { type CardSetup, describeCard } from "../hardware/capture/card.ts";
import { CLOCK_REMEDY, clockIsSynchronised, REAL_TIME_REMEDY, realTimeAllowed } from "../hardware/system/clock.ts";
import { rateError } from "../hardware/capture/frame_clock.ts";
import { alsaVersion, captureDevices } from "../hardware/alsa/libasound.ts";
import { DeviceError, errno, errnoText, libc, toCString } from "../hardware/system/libc.ts";
import { claimPort, releasePort } from "../hardware/dds/ppdev.ts";
import { checkLicence } from "../hardware/site.ts";
import { DEFAULT_PORT } from "../hardware/station.ts";
import { planSweeps } from "../hardware/dds/sweep_plan.ts";
import { checkKeys, InputError } from "../radar/checks.ts";
import type { Radar } from "../radar/radar.ts";
import { cycleS } from "../radar/waveform.ts";
import { joinBlocks, SQUARE } from "./cutting/free_cutter.ts";
import { prepare, type Setup, siteOf, type StationOptions } from "./setup.ts";
import { type SignalHealth, signalHealth } from "./signal_health.ts";

/** The result of one check. A "fail" would stop or ruin a recording; a "warn" would make it worse. */
export interface Finding {
  /** What was checked, such as "card" or "hum". */
  readonly check: string;
  /** The verdict. */
  readonly status: "ok" | "warn" | "fail";
  /** What was found, in words. */
  readonly detail: string;
  /** Present unless the status is "ok". */
  readonly remedy?: string;
}

/** The station to check. */
export interface DoctorOptions extends StationOptions {
  /** Where recordings will go. Default: the current folder. */
  out?: string;
}

type Verdict = Omit<Finding, "check">;

const CAPTURE_S = 2;

const ok = (detail: string): Verdict => ({ status: "ok", detail });
const unless = (good: boolean, status: Finding["status"], detail: string, remedy: string): Verdict =>
  good ? ok(detail) : { status, detail, remedy };

function failure(error: unknown, remedy = "Correct the workflow or the site file"): Verdict {
  if (error instanceof DeviceError) return { status: "fail", detail: error.fault, remedy: error.remedy };
  if (error instanceof InputError) return { status: "fail", detail: error.message, remedy };
  throw error;
}

function attempt(check: string, judge: () => Verdict): Finding {
  try {
    return { check, ...judge() };
  } catch (error) {
    return { check, ...failure(error) };
  }
}

/** An unbroken stretch of capture, which a gap starts anew. */
async function listen(job: CaptureJob): Promise<{ card: CardSetup; channels: Float32Array[]; measuredHz: number }> {
  const { promise, resolve, reject } = Promise.withResolvers<void>();
  let card!: CardSetup, blocks: Float32Array[][] = [], frames = 0, gaps = 0;
  let stamps: [frames: number, timeS: number][] = [];
  const capture = startCapture({ ...job, reopenS: 0 }, (message) => {
    if (message.kind === "opened") card = message.setup;
    if (message.kind === "gap") {
      [blocks, frames, stamps] = [[], 0, []];
      if (++gaps === 5) reject(new DeviceError(`Capture keeps breaking: ${message.reason}`, "Lighten the load"));
    }
    if (message.kind !== "block" || frames >= CAPTURE_S * card.sampleRateHz) return;
    blocks.push(message.channels);
    frames += message.channels[0].length;
    if (message.endS !== undefined) stamps.push([frames, message.endS]);
    if (frames >= CAPTURE_S * card.sampleRateHz) resolve();
  }, reject);
  await promise.finally(() => capture.stop());
  const [first, last] = [stamps[0], stamps[stamps.length - 1]];
  const measuredHz = stamps.length > 1 ? (last[0] - first[0]) / (last[1] - first[1]) : NaN;
  return { card, channels: joinBlocks(blocks), measuredHz };
}

/** The verdicts on a capture. */
export function judgeSignal({ rmsDb, peakDb, clipped, hum, balance }: SignalHealth): Finding[] {
  const levels = `${rmsDb.map((db) => db.toFixed(1)).join(" and ")} dBFS RMS, peak ${peakDb.toFixed(1)} dBFS`;
  const verdicts: Record<string, Verdict> = {
    level: !rmsDb.every(Number.isFinite)
      ? unless(false, "fail", "a channel is silent", "Check the cables, the station's channels and the mixer's mutes")
      : Math.min(...rmsDb) < -90
      ? unless(false, "warn", levels, "Raise the gain until the sky's noise is well above the card's own")
      : unless(Math.max(...rmsDb) < -20, "warn", levels, "Lower the gain, to leave room for strong echoes"),
    clipping: unless(!clipped, "fail", `${Number((100 * clipped).toPrecision(2))}% of samples`, "Lower the gain"),
    hum: !hum ? ok("none found") : unless(
      hum.overRestDb < 20,
      "warn",
      `harmonics of ${hum.mainsHz} Hz, ${hum.overRestDb.toFixed(1)} dB relative to all else`,
      "Look for a ground loop: use balanced cables or isolating transformers, and one mains outlet",
    ),
  };
  if (balance) {
    verdicts["I/Q balance"] = unless(
      Math.abs(balance.gainDb) < 1 && Math.abs(balance.skewDeg) < 5,
      "warn",
      `Q is ${balance.gainDb.toFixed(2)} dB relative to I, and ${balance.skewDeg.toFixed(1)} degrees from quadrature`,
      "Match the two channels' gains, and check the 90-degree splitter: imbalance mirrors every echo",
    );
  }
  return Object.entries(verdicts).map(([check, verdict]) => ({ check, ...verdict }));
}

async function checkCard({ capture, station, radar }: Setup): Promise<Finding[]> {
  try {
    const { card, channels, measuredHz } = await listen(capture);
    const wrongRate = rateError(card.sampleRateHz, measuredHz);
    const sync = station.sync === undefined ? undefined : channels.pop();
    const findings = [
      { check: "card", ...ok(describeCard(card)) },
      { check: "rate", ...wrongRate ? failure(wrongRate) : ok(`${Number(measuredHz.toPrecision(3))} Hz measured`) },
      ...judgeSignal(signalHealth(channels, radar.sampleRateHz)),
    ];
    if (!sync) return findings;
    const square = syncLevels(sync).squareness >= SQUARE;
    const detail = `channel ${station.sync} holds ${square ? "a" : "no"} square wave`;
    return [...findings, {
      check: "sync",
      ...unless(square, "fail", detail, "Switch the radar on, or change station.sync"),
    }];
  } catch (error) {
    return [{ check: "card", ...failure(error, "Run the check again") }];
  }
}

function checkDisk(out: string, { waveform, samplesPerSweep }: Radar): Verdict {
  let folder = resolve(out);
  while (!existsSync(folder)) folder = dirname(folder);
  // The kernel is asked, since a mode tells nothing of groups or a read-only mount. The slash makes it want a folder.
  if (libc().access(toCString(`${folder}/`), constants.W_OK | constants.X_OK) < 0) {
    const remedy = "Choose another folder, or give this user the right to write there";
    return { status: "fail", detail: `Cannot write to ${folder}: ${errnoText(errno())}`, remedy };
  }
  const { bavail, bsize } = statfsSync(folder);
  const hours = bavail * bsize / (waveform.segments.length * (12 + 6 * samplesPerSweep) / cycleS(waveform)) / 3600;
  const detail = `${(bavail * bsize / 1e9).toFixed(1)} GB free under ${folder}: at least ${Math.floor(hours)} hours`;
  return unless(hours >= 24, hours < 1 ? "fail" : "warn", detail, "Free some space, or turn on station.selection");
}

function checkWaveform(setup: Setup, options: DoctorOptions): Verdict {
  const site = setup.transmitter?.site ?? siteOf(options);
  planSweeps(setup.workflow.waveform);
  if (!site) return unless(false, "warn", "the board can make it, but no licence is stated", "Give a site file");
  checkLicence(setup.workflow.waveform, site);
  return ok(`the board can make it, within the licence of ${site.name}`);
}

/** As the public `doctor`. */
export async function examine(options: DoctorOptions): Promise<Finding[]> {
  checkKeys("doctor", options, ["workflow", "site", "emulate", "seed", "out"]);
  const setup = prepare(options);
  const { port = DEFAULT_PORT, sync } = setup.station;
  const findings: Finding[] = [];
  if (!options.emulate) findings.push(attempt("library", () => ok(`libasound ${alsaVersion()}`)));
  const loadable = findings.every(({ status }) => status === "ok");
  if (loadable && !options.emulate) {
    const names = captureDevices().map(({ name, description }) => description ? `${name} (${description})` : name);
    const remedy = "Plug the card in, load its driver, and join the audio group";
    findings.push({ check: "devices", ...unless(names.length > 0, "warn", names.join(", ") || "none", remedy) });
  }
  if (loadable) findings.push(...await checkCard(setup));
  if (sync === undefined) {
    if (!options.emulate) findings.push(attempt("port", () => (releasePort(claimPort(port)), ok(`${port} is free`))));
    findings.push(attempt("waveform", () => checkWaveform(setup, options)));
    findings.push(attempt("real time", () => {
      const allowed = realTimeAllowed();
      return unless(allowed, "warn", `SCHED_FIFO is ${allowed ? "allowed" : "refused"}`, REAL_TIME_REMEDY);
    }));
  }
  findings.push(attempt("clock", () => {
    const synchronised = clockIsSynchronised();
    return unless(synchronised, "warn", synchronised ? "synchronised" : "not synchronised", CLOCK_REMEDY);
  }));
  return [...findings, attempt("disk", () => checkDisk(options.out ?? ".", setup.radar))];
}
