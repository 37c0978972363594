// From a recorder's status to words and levels.

import type { WindowTime } from "../dsp/frames.ts";
import { counted } from "../radar/checks.ts";
import type { Health, Reading, Verdict } from "./state.ts";
import type { Radar } from "../radar/radar.ts";
import { lockLabel } from "../radar/lock.ts";
import { cycleS, waveformKind } from "../radar/waveform.ts";
import { type RecorderStatus, STATUS_FILE } from "../station/status.ts";

/** All that is known at one moment. */
export interface Situation {
  readonly folder: string;
  readonly nowS: number;
  readonly status?: RecorderStatus;
  /** Once a file has been opened: its radar, the length of a window, and the newest whole one. */
  readonly radar?: Radar;
  readonly windowS?: number;
  readonly newest?: WindowTime;
  /** The monitor's own. */
  readonly problem?: string;
  readonly warnings: readonly string[];
}

/** How late anything may be: the recorder's status, its flushes and the page's polls each take up to a second. */
const GRACE_S = 6;

/** The longest that a page goes on trusting good news. Two answers take less over a modem. */
export const HOLD_S = 15;

/** A gap or a clipped sweep is flagged for this long. */
const RECENT_S = 600;

/** The share of late turns that is flagged. */
const LATE_SHARE = 0.01;

/** The time left on the disk that is flagged, and that is urgent. */
const DISK_LOW_S = 24 * 3600, DISK_URGENT_S = 3600;

/** Before compression, which gains little on noise. */
const BYTES_PER_FRAME = 6;

const MODES = {
  transmit: "Transmitting",
  emulated: "Emulated station",
  listen: "Receiving only",
  sync: "Following sync",
};

const unixS = (time: string): number => Date.parse(time) / 1e3;

function duration(s: number): string {
  const [length, unit] = s < 120 ? [1, "s"] : s < 7200 ? [60, "min"] : s < 172_800 ? [3600, "h"] : [86_400, "days"];
  return `${Math.max(0, Math.round(s / length))} ${unit}`;
}

function verdictOf({ folder, nowS, status, radar, windowS, newest, problem }: Situation): Verdict {
  const bad = (word: string, detail: string): Verdict => ({ level: "bad", word, detail });
  if (!status) return problem ? bad("FAULT", problem) : bad("NO RECORDER", `${folder} has no ${STATUS_FILE} yet`);
  const silentS = nowS - unixS(status.time);
  if (status.state === "stopped") {
    const cause = status.error ?? `by ${status.stoppedBy}`;
    return bad("STOPPED", `The recorder stopped ${duration(silentS)} ago: ${cause}`);
  }
  if (silentS > GRACE_S) return bad("STALE", `The recorder has been silent for ${duration(silentS)}`);
  if (silentS < -GRACE_S) return bad("FAULT", `The recorder's clock is ${duration(-silentS)} ahead of the monitor's`);
  const sweepAgeS = nowS - unixS(status.lastSweep ?? status.started);
  if (sweepAgeS > GRACE_S + (radar ? cycleS(radar.waveform) : 0)) {
    return bad("STALE", `The recorder runs, but has had no sweep for ${duration(sweepAgeS)}`);
  }
  if (problem) return bad("FAULT", problem);

  // One window may be lost to a gap without an alarm.
  const allowedS = GRACE_S + 2 * (windowS ?? 0), holdsS = HOLD_S;
  const endS = newest ? newest.timeS + newest.durationS : -Infinity, startedS = unixS(status.started);
  if (nowS - endS <= allowedS) {
    return { level: "ok", word: "LIVE", detail: MODES[status.mode], holdsS: Math.min(holdsS, allowedS - nowS + endS) };
  }
  const idleS = nowS - Math.max(endS, startedS);
  if (endS < startedS && idleS <= allowedS) {
    return { level: "warn", word: "STARTING", detail: "Waiting for the first window", holdsS };
  }
  if (status.droppedSweeps) {
    return { level: "warn", word: "QUIET", detail: `The selection has kept nothing for ${duration(idleS)}`, holdsS };
  }
  return bad("STALE", `Sweeps arrive, but no whole window has reached the disk for ${duration(idleS)}`);
}

function diskReading({ freeBytes }: RecorderStatus, radar?: Radar): Omit<Reading, "name"> {
  if (freeBytes === undefined) return { text: "unknown", level: "idle" };
  const free = freeBytes < 1e9 ? `${Math.round(freeBytes / 1e6)} MB free` : `${(freeBytes / 1e9).toFixed(1)} GB free`;
  if (!radar) return { text: free, level: "idle" };
  const { samplesPerSweep, waveform, antennas = 1 } = radar;
  const leftS = freeBytes /
    (BYTES_PER_FRAME * antennas * samplesPerSweep * waveform.segments.length / cycleS(waveform));
  const level = leftS < DISK_URGENT_S ? "bad" : leftS < DISK_LOW_S ? "warn" : "ok";
  return { text: `${free}, enough for about ${duration(leftS)}`, level };
}

function radioReadings({ radio, lock }: RecorderStatus, radar?: Radar): Reading[] {
  if (!radio) return [];
  const named: Reading = { name: "Radio", text: radio, level: "ok" };
  if (radar && waveformKind(radar.waveform) === "cw") return [named];
  const level = !lock ? "bad" : lock.lostSweeps ? "warn" : "ok";
  return [named, { name: "Lock", text: lock ? lockLabel(lock) : "none: no feed-through is heard", level }];
}

function readingsOf(status: RecorderStatus, { nowS, radar }: Situation): Reading[] {
  const { gaps, lastGap, turns, lateTurns, clippedSweeps, lastClipped, peak, droppedSweeps } = status;
  const ago = (time: string) => `${duration(nowS - unixS(time))} ago`;
  const flagged = (time?: string) => time && nowS - unixS(time) < RECENT_S ? "warn" : "ok";
  const lost = `${counted(gaps)}, with ${counted(status.lostSweeps, "sweep")} lost`;
  const late = `${counted(lateTurns)} of ${counted(turns, "turn")} late, the worst by ` +
    `${(status.worstLateS * 1e3).toFixed(2)} ms`;
  const clipped = lastClipped ? `${counted(clippedSweeps, "sweep")}, the last ${ago(lastClipped)}` : "none";
  const written = counted(status.sweeps, "sweep") + (droppedSweeps ? `, and ${counted(droppedSweeps)} dropped` : "");
  return [
    ...radioReadings(status, radar),
    {
      name: "Gaps",
      text: lastGap ? `${lost}. The last ${ago(lastGap.time)}: ${lastGap.reason}` : "none in this run",
      level: flagged(lastGap?.time),
    },
    {
      name: "Timing",
      text: turns ? late : "the synthesiser is not driven",
      level: lateTurns > LATE_SHARE * turns ? "warn" : "ok",
    },
    {
      name: "Clock",
      text: status.clockSynchronised ? "synchronised" : "not synchronised",
      level: status.clockSynchronised ? "ok" : "warn",
    },
    {
      name: "Clipping",
      text: clipped + (peak && !status.radio ? `; peak now ${(20 * Math.log10(peak)).toFixed(1)} dBFS` : ""),
      level: flagged(lastClipped),
    },
    { name: "Disk", ...diskReading(status, radar) },
    { name: "Written", text: `${written}; started ${ago(status.started)}`, level: "ok" },
    { name: "File", text: status.file?.path ?? "none yet", level: "ok" },
  ];
}

/** How a recorder is doing. */
export function recorderHealth(situation: Situation): Health {
  const { status, nowS, warnings, problem } = situation;
  const theirs = status?.warnings.map(({ time, message }) => `${duration(nowS - unixS(time))} ago: ${message}`) ?? [];
  return {
    title: status?.workflow ?? "FMCW monitor",
    verdict: verdictOf(situation),
    ageS: status?.lastSweep ? Math.max(0, nowS - unixS(status.lastSweep)) : undefined,
    readings: status ? readingsOf(status, situation) : [],
    warnings: [...new Set([...warnings, ...theirs.slice(-5), ...problem ? [problem] : []])].reverse(),
  };
}
