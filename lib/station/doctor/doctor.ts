// A station's check-up. It never transmits.

import { constants, existsSync, statfsSync } from "node:fs";
import { dirname, resolve } from "node:path";
import { AUDIO_GROUP_REMEDY, cardsForbidden } from "../../hardware/alsa/card.ts";
import { linkTo, type PortLink, portOf } from "../../hardware/dds/transmitter.ts";
import { CLOCK_REMEDY, clockIsSynchronised, REAL_TIME_REMEDY, realTimeAllowed } from "../../hardware/system/clock.ts";
import { alsaVersion, captureDevices } from "../../hardware/alsa/libasound.ts";
import { errno, errnoText, libc, toCString } from "../../hardware/system/libc.ts";
import { releasePort } from "../../hardware/dds/ppdev.ts";
import { checkLicence } from "../../hardware/licence.ts";
import { DEFAULT_PORT } from "../../hardware/station.ts";
import { planSweeps } from "../../hardware/dds/sweep_plan.ts";
import { checkKeys } from "../../radar/checks.ts";
import { DEFAULT_REFERENCE_HZ } from "../../radar/dds.ts";
import type { Radar } from "../../radar/radar.ts";
import { cycleS } from "../../radar/waveform.ts";
import { prepare, type Setup, siteOf, type StationOptions, UNSAMPLED_REMEDY, unsampledWarning } from "../setup.ts";
import { checkCable } from "./board.ts";
import { checkCard } from "./card.ts";
import { attempt, type Finding, ok, unless, type Verdict } from "./finding.ts";
import { checkRadio, checkSoapy } from "./radio.ts";
import { checkLastRun } from "./last_run.ts";

/** The station to check. */
export interface DoctorOptions extends StationOptions {
  /** Where recordings will go. Default: the current folder. */
  out?: string;
}

function checkDisk(out: string, { waveform, samplesPerSweep, antennas = 1 }: Radar): Verdict {
  let folder = resolve(out);
  while (!existsSync(folder)) folder = dirname(folder);
  // The kernel is asked, since a mode tells nothing of groups or a read-only mount. The slash makes it want a folder.
  if (libc().access(toCString(`${folder}/`), constants.W_OK | constants.X_OK) < 0) {
    const remedy = "Choose another folder, or give this user the right to write there";
    return { status: "fail", detail: `Cannot write to ${folder}: ${errnoText(errno())}`, remedy };
  }
  const { bavail, bsize } = statfsSync(folder);
  const hours = bavail * bsize / (waveform.segments.length * (12 + 6 * samplesPerSweep * antennas) / cycleS(waveform)) /
    3600;
  const detail = `${(bavail * bsize / 1e9).toFixed(1)} GB free under ${folder}: at least ${Math.floor(hours)} hours`;
  return unless(hours >= 24, hours < 1 ? "fail" : "warn", detail, "Free some space, or turn on station.selection");
}

function checkWaveform(setup: Setup, options: DoctorOptions): Verdict {
  const site = setup.transmitter?.site ?? siteOf(options);
  const { referenceHz = DEFAULT_REFERENCE_HZ } = setup.station;
  planSweeps(setup.workflow.waveform, referenceHz);
  if (!site?.licenceHz) {
    return unless(false, "warn", "the board can make it, but no licence is stated", "Give a site file");
  }
  checkLicence(setup.workflow.waveform, site);
  return ok(`with its reference at ${referenceHz / 1e6} MHz the board can make it, within the licence of ${site.name}`);
}

/** The library, and the cards that it finds. */
function checkAlsa(): Finding[] {
  const library = attempt("library", () => ok(`libasound ${alsaVersion()}`));
  if (library.status !== "ok") return [library];
  const names = captureDevices().map(({ name, description }) => description ? `${name} (${description})` : name);
  const forbidden = cardsForbidden(), listed = forbidden ? "this user may open no card" : names.join(", ") || "none";
  const remedy = forbidden ? AUDIO_GROUP_REMEDY : "Plug the card in, and load its driver";
  return [library, { check: "devices", ...unless(names.length > 0 && !forbidden, "warn", listed, remedy) }];
}

/** As the public `doctor`. */
export async function examine(options: DoctorOptions): Promise<Finding[]> {
  checkKeys("doctor", options, ["workflow", "site", "emulate", "seed", "out"]);
  const setup = prepare(options);
  const { port = DEFAULT_PORT, sync, radio } = setup.station;
  const findings = options.emulate ? [] : radio ? checkSoapy() : checkAlsa();
  const loadable = findings.every(({ status }) => status !== "fail");
  // A radio without a licence only receives.
  const hasBoard = sync === undefined && (!radio || !!setup.transmitter || !!siteOf(options)?.licenceHz);
  let link: PortLink | undefined;
  if (hasBoard) {
    findings.push(attempt("port", () => {
      link = linkTo(setup.transmitter?.port ?? port);
      return checkCable(portOf(link), options.emulate ? "the emulated port" : port);
    }));
  }
  try {
    if (loadable) findings.push(...await (radio ? checkRadio(setup) : checkCard(setup, link && portOf(link))));
  } finally {
    if (link && "fd" in link) releasePort(link.fd);
  }
  const unsampled = unsampledWarning(setup.radar), lastRun = checkLastRun(options.out ?? ".");
  if (unsampled) findings.push({ check: "sampling", status: "warn", detail: unsampled, remedy: UNSAMPLED_REMEDY });
  if (lastRun) findings.push({ check: "last run", ...lastRun });
  if (hasBoard) {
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
