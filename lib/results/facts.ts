import { hourlyRate } from "../dsp/echoes/counts.ts";
import type { WindowTime } from "../dsp/frames.ts";
import { counted } from "../radar/checks.ts";
import { lockLabel } from "../radar/lock.ts";
import type { Trail } from "../radar/trail.ts";
import { ECHO_TYPES } from "../radar/echo.ts";
import { isoTime } from "../radar/time.ts";
import { bandHz, frequencyLabel, waveformKind } from "../radar/waveform.ts";
import type { Analysis, InputReport } from "./analysis.ts";

function meteorFacts(meteors: readonly Trail[], windows: readonly WindowTime[]): string {
  const { rate, error } = hourlyRate(meteors.length, windows.reduce((sum, { durationS }) => sum + durationS, 0));
  const flagged = meteors.filter(({ flags }) => flags.length).length;
  const perHour = meteors.length ? `, ${counted(Math.round(rate))} ± ${counted(Math.round(error))} an hour` : "";
  return `${counted(meteors.length, "trail")}${flagged ? ` (${counted(flagged)} flagged)` : ""}${perHour}`;
}

/** A run in a few lines, for the terminal and the head of the report. */
export function runFacts(run: Omit<Analysis, "facts">): [string, string][] {
  const { inputs, windows, echoes, radar, rangeKm, dopplerHz } = run;
  const count = <T>(items: readonly T[], test: (item: T) => unknown, what: string) => {
    const n = items.filter(test).length;
    return n ? [`${counted(n)} ${what}`] : [];
  };
  const listed = (head: string, details: string[]) => details.length ? `${head} (${details.join(", ")})` : head;
  const rounded = (span: readonly number[], scale = 1) =>
    span.map((x) => Number((x * scale).toPrecision(3))).join(" to ");
  const range = rangeKm && (rangeKm[1] < 2 ? `${rounded(rangeKm, 1000)} m, ` : `${rounded(rangeKm)} km, `);
  const startS = windows.reduce((least, w) => Math.min(least, w.timeS), Infinity);
  const endS = windows.reduce((most, w) => Math.max(most, w.timeS + w.durationS), -Infinity);
  return [
    [
      "Input",
      listed(inputs.length === 1 ? inputs[0].path : counted(inputs.length, "file"), [
        ...inputs.every((input) => input.simulated)
          ? ["simulated"]
          : count(inputs, (input) => input.simulated, "simulated"),
        ...count(inputs, (input) => input.error, "failed"),
        ...count(inputs, (input) => input.fromCache, "from the cache"),
      ]),
    ],
    [
      "Radar",
      `${waveformKind(radar.waveform)}, ${[...new Set(bandHz(radar.waveform))].map(frequencyLabel).join(" to ")}${
        radar.antennas ? `, ${radar.antennas} antennas` : ""
      }`,
    ],
    ["Time", windows.length ? `${isoTime(startS)} to ${isoTime(endS)}` : "none"],
    [
      "Windows",
      listed(
        counted(windows.length) + (windows.length ? ` of ${Number(windows[0].durationS.toPrecision(2))} s` : ""),
        run.unusedSweeps ? [`${counted(run.unusedSweeps, "sweep")} left over`] : [],
      ),
    ],
    ["Method", `${run.method}, ${range ?? ""}${rounded(dopplerHz)} Hz`],
    [
      "Echoes",
      listed(counted(echoes.length, "row") + (run.events.length ? ` in ${counted(run.events.length, "track")}` : ""), [
        ...ECHO_TYPES.flatMap((type) => count(echoes, (e) => e.type === type, /^I/.test(type) ? `Type ${type}` : type)),
        ...count(echoes, (echo) => echo.ambiguous, "ambiguous"),
        ...count(echoes, (echo) => echo.flags?.length, "flagged"),
      ]),
    ],
    ...worstLock(run.inputs),
    ...run.meteors ? [["Meteors", meteorFacts(run.meteors, windows)] as [string, string]] : [],
  ];
}

/** The lock of the raw capture that lost the most sweeps. */
function worstLock(inputs: readonly InputReport[]): [string, string][] {
  const locks = inputs.flatMap(({ lock }) => lock ?? []).sort((a, b) => b.lostSweeps - a.lostSweeps);
  return locks.length ? [[locks.length > 1 ? "Worst lock" : "Lock", lockLabel(locks[0])]] : [];
}
