// A run summed up: by track, and by hour.

import { type Echo, ECHO_TYPES, type EchoType, isSure } from "../../radar/echo.ts";
import type { Trail } from "../../radar/trail.ts";
import type { WindowTime } from "../frames.ts";
import type { EchoEvent, HourCount } from "../views.ts";

/** One event for each track, of the type that most of its rows have. Rows without a track make none. */
export function eventsOf(echoes: readonly Echo[]): EchoEvent[] {
  const tracked = echoes.filter((echo) => echo.track !== undefined).sort((a, b) => a.timeS - b.timeS);
  const tracks = Map.groupBy(tracked, (echo) => echo.track!);
  return [...tracks].map(([track, rows]) => {
    const votes = Map.groupBy(rows, (echo) => echo.type ?? "unknown"), sure = rows.filter(isSure);
    const [type] = [...votes].reduce((most, vote) => vote[1].length > most[1].length ? vote : most);
    const { rangeKm, velocityMS, snrDb } = (sure.length ? sure : rows).reduce((a, b) => b.snrDb > a.snrDb ? b : a);
    const last = rows[rows.length - 1], doubtful = 2 * sure.length <= rows.length;
    const times = { startS: rows[0].timeS, endS: last.timeS + last.durationS };
    const doubts = {
      sureRows: sure.length,
      ambiguous: doubtful && rows.some((echo) => echo.ambiguous),
      flags: doubtful ? [...new Set(rows.flatMap((echo) => echo.flags ?? []))].sort() : [],
    };
    return { track, type, ...times, rows: rows.length, rangeKm, velocityMS, peakSnrDb: snrDb, ...doubts };
  });
}

/** Some windows' time in each of the equal bins that they reach, by the bin's start. */
export function observedTimes(windows: readonly WindowTime[], binS: number): Map<number, number> {
  const observed = new Map<number, number>();
  for (const { timeS, durationS } of windows) {
    for (let startS = binS * Math.floor(timeS / binS); startS < timeS + durationS; startS += binS) {
      const sharedS = Math.min(startS + binS, timeS + durationS) - Math.max(startS, timeS);
      observed.set(startS, (observed.get(startS) ?? 0) + sharedS);
    }
  }
  return observed;
}

/** A count as a rate for an hour. A count of none has the error of a count of one. */
export function hourlyRate(count: number, observedS: number): { rate: number; error: number } {
  return { rate: 3600 * count / observedS, error: 3600 * Math.sqrt(Math.max(1, count)) / observedS };
}

/** Counts by type for each UTC hour that was observed, so that an hour without echoes shows as zeros. */
export function hourCounts(
  windows: readonly WindowTime[],
  echoes: readonly Echo[],
  events: readonly EchoEvent[],
  meteors?: readonly Trail[],
): HourCount[] {
  const hourOf = (timeS: number) => 3600 * Math.floor(timeS / 3600), observed = observedTimes(windows, 3600);
  const rows = Map.groupBy(echoes, ({ timeS }) => hourOf(timeS)), tracks = Map.groupBy(events, (e) => hourOf(e.startS));
  const trails = Map.groupBy(meteors ?? [], ({ timeS }) => hourOf(timeS));
  // A type that a user's step made up is counted as unknown.
  function byType(some: readonly { readonly type?: EchoType }[] = []): Record<EchoType, number> {
    const counts = Object.fromEntries(ECHO_TYPES.map((type) => [type, 0])) as Record<EchoType, number>;
    for (const { type } of some) counts[type && ECHO_TYPES.includes(type) ? type : "unknown"]++;
    return counts;
  }
  return [...new Set([...observed.keys(), ...rows.keys()])].sort((a, b) => a - b).map((hourS) => {
    const observedS = observed.get(hourS) ?? 0, count = trails.get(hourS)?.length ?? 0;
    const { rate, error } = hourlyRate(count, observedS);
    const rates = meteors && observedS ? { trails: count, trailsPerHour: rate, trailsPerHourErr: error } : {};
    return { hourS, echoes: byType(rows.get(hourS)), events: byType(tracks.get(hourS)), observedS, ...rates };
  });
}
