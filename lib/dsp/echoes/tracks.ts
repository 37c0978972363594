import { type Echo, ECHO_TYPES, type EchoType } from "../../radar/echo.ts";
import type { EchoEvent, HourCount } from "../views.ts";

/** When two rows are the same echo. Both gates widen by three standard errors, and with the time between the rows. */
export interface TrackRules {
  /** How far an echo may move from one window to the next. Default 15. */
  rangeGateKm?: number;
  /** How much its velocity may change, beyond half its width. Default 75. */
  velocityGateMS?: number;
  /** For how many windows it may go unseen. Default 2. */
  maxMissedWindows?: number;
}

/** The rules that apply unless a workflow changes them. */
export const DEFAULT_TRACK_RULES: Required<TrackRules> = { rangeGateKm: 15, velocityGateMS: 75, maxMissedWindows: 2 };

/** A trail does not move, so two meteors are one only within this share of the range gate. */
const METEOR_GATE = 0.2;

/** The root of a sum of two squares. `Math.hypot` is ten times slower. */
const combined = (a: number, b: number): number => Math.sqrt(a * a + b * b);

const errorMS = (e: Echo): number => e.dopplerErrHz && e.dopplerHz ? e.dopplerErrHz * e.velocityMS / e.dopplerHz : 0;

/** How far `next` lies from `last`, with 1 at the gate. Beyond the gate, it is only some number above 1. */
function separation(last: Echo, next: Echo, rules: Required<TrackRules>): number {
  if ((last.type === "meteor") !== (next.type === "meteor")) return Infinity;
  const growth = Math.sqrt(Math.max(1, (next.timeS - last.timeS) / last.durationS));
  const rangeGate = growth * rules.rangeGateKm * (next.type === "meteor" ? METEOR_GATE : 1) +
    3 * combined(last.rangeErrKm ?? 0, next.rangeErrKm ?? 0);
  const range = Number.isNaN(next.rangeKm) ? 0 : Math.abs(next.rangeKm - last.rangeKm) / rangeGate;
  if (range > 1) return range;
  const velocityGate = growth * rules.velocityGateMS + Math.min(last.widthMS ?? 0, next.widthMS ?? 0) / 2 +
    3 * combined(errorMS(last), errorMS(next));
  return combined(range, (next.velocityMS - last.velocityMS) / velocityGate);
}

type Pair = { readonly last: Echo; readonly next: Echo; readonly apart: number };

/** The rows that may continue each open track, nearest first. */
function nearPairs(open: readonly Echo[], here: readonly Echo[], rules: Required<TrackRules>): Pair[] {
  const pairs: Pair[] = [];
  for (const last of open) {
    for (const next of here) {
      const apart = separation(last, next, rules);
      if (apart <= 1) pairs.push({ last, next, apart });
    }
  }
  return pairs.sort((a, b) => a.apart - b.apart);
}

/** Numbers the echoes by track, nearest pairs first. No row is dropped: one seen once is a track of its own. */
export function linked(echoes: readonly Echo[], rules: Required<TrackRules>): Echo[] {
  const out: Echo[] = echoes.map((echo) => ({ ...echo, track: 0 }));
  let open: Echo[] = [];
  let count = 0;
  for (const [timeS, here] of Map.groupBy(out.toSorted((a, b) => a.timeS - b.timeS), (echo) => echo.timeS)) {
    open = open.filter((last) => timeS - last.timeS < (rules.maxMissedWindows + 1.5) * last.durationS);

    const taken = new Set<Echo>();
    for (const { last, next } of nearPairs(open, here, rules)) {
      if (taken.has(last) || taken.has(next)) continue;
      taken.add(last).add(next);
      next.track = last.track;
    }
    for (const next of here) if (!taken.has(next)) next.track = ++count;
    open = [...open.filter((last) => !taken.has(last)), ...here];
  }
  return out;
}

/** One event for each track, of the type that most of its rows have. Rows without a track make none. */
export function eventsOf(echoes: readonly Echo[]): EchoEvent[] {
  const tracked = echoes.filter((echo) => echo.track !== undefined).sort((a, b) => a.timeS - b.timeS);
  const tracks = Map.groupBy(tracked, (echo) => echo.track!);
  return [...tracks].map(([track, rows]) => {
    const votes = Map.groupBy(rows, (echo) => echo.type ?? "unknown");
    const [type] = [...votes].reduce((most, vote) => vote[1].length > most[1].length ? vote : most);
    const { rangeKm, velocityMS, snrDb } = rows.reduce((most, echo) => echo.snrDb > most.snrDb ? echo : most);
    const last = rows[rows.length - 1];
    const times = { startS: rows[0].timeS, endS: last.timeS + last.durationS };
    return { track, type, ...times, rows: rows.length, rangeKm, velocityMS, peakSnrDb: snrDb };
  });
}

/** Counts by type for each UTC hour in which a window began, so that an hour without echoes shows as zeros. */
export function hourCounts(
  windowTimesS: readonly number[],
  echoes: readonly Echo[],
  events: readonly EchoEvent[],
): HourCount[] {
  const zeros = () => Object.fromEntries(ECHO_TYPES.map((type) => [type, 0])) as Record<EchoType, number>;
  const hours = new Map<
    number,
    { hourS: number; echoes: Record<EchoType, number>; events: Record<EchoType, number> }
  >();
  function hour(timeS: number) {
    const hourS = 3600 * Math.floor(timeS / 3600);
    if (!hours.has(hourS)) hours.set(hourS, { hourS, echoes: zeros(), events: zeros() });
    return hours.get(hourS)!;
  }
  windowTimesS.forEach(hour);
  for (const echo of echoes) hour(echo.timeS).echoes[echo.type ?? "unknown"]++;
  for (const event of events) hour(event.startS).events[event.type]++;
  return [...hours.values()].sort((a, b) => a.hourS - b.hourS);
}
