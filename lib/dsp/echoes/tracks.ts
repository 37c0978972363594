import { RADIAN, wrapped } from "../../geo/wgs84.ts";
import { COOPER_INTEGRATION_S } from "../../radar/cooper.ts";
import type { Echo } from "../../radar/echo.ts";

/** When two rows are the same echo. The gates widen with the errors, the extent and the time between the rows. */
export interface TrackRules {
  /** How far an echo may move in 4.5 s, or from one window to the next if they are shorter. Default 15. */
  rangeGateKm?: number;
  /** How much its velocity may change, beyond half its width. Default 75. */
  velocityGateMS?: number;
  /** For how many windows it may go unseen. Default 2. */
  maxMissedWindows?: number;
  /** For solid targets: the range gate is centred on where the velocities say that the target has gone. Default false. */
  rigid?: boolean;
}

/** The rules that apply unless a workflow changes them. */
export const DEFAULT_TRACK_RULES: Required<TrackRules> = {
  rangeGateKm: 15,
  velocityGateMS: 75,
  maxMissedWindows: 2,
  rigid: false,
};

/** A trail does not move, so two meteors are one only within this share of the range gate. */
const METEOR_GATE = 0.2;

/** The root of a sum of two squares. `Math.hypot` is ten times slower. */
const combined = (a: number, b: number): number => Math.sqrt(a * a + b * b);

const errorMS = (e: Echo): number => e.dopplerErrHz && e.dopplerHz ? e.dopplerErrHz * e.velocityMS / e.dopplerHz : 0;

/** How far an echo reaches in range. The centre of a deep one wanders as its parts brighten and fade. */
const depthKm = (e: Echo): number => e.extentKm ?? e.extentBoundKm ?? 0;

/** An azimuth may change by this much, beyond its errors and what the range gate allows. */
const AZIMUTH_GATE_DEG = 3;

/** How far the azimuth has turned, with 1 at the gate. It is 0 unless both rows are sure of theirs. */
function turned(last: Echo, next: Echo, gateKm: number): number {
  const known = ({ azimuthDeg, flags }: Echo) =>
    azimuthDeg !== undefined && !flags?.some((flag) => flag === "lobe" || flag === "direction");
  if (!known(last) || !known(next)) return 0;
  const gateDeg = AZIMUTH_GATE_DEG + (RADIAN * gateKm / next.rangeKm || 0) +
    3 * combined(last.azimuthErrDeg ?? 0, next.azimuthErrDeg ?? 0);
  return RADIAN * wrapped((next.azimuthDeg! - last.azimuthDeg!) / RADIAN) / gateDeg;
}

/** How far `next` lies from `last`, with 1 at the gate. Beyond the gate, it is only some number above 1. */
function separation(last: Echo, next: Echo, rules: Required<TrackRules>): number {
  if ((last.type === "meteor") !== (next.type === "meteor")) return Infinity;
  if (last.trail && next.trail) return last.trail === next.trail ? 0 : Infinity;
  const elapsedS = next.timeS - last.timeS;
  const growth = Math.sqrt(Math.max(1, elapsedS / Math.min(last.durationS, COOPER_INTEGRATION_S)));
  const rangeGate = growth * rules.rangeGateKm * (next.type === "meteor" ? METEOR_GATE : 1) +
    Math.max(depthKm(last), depthKm(next)) +
    3 * combined(last.rangeErrKm ?? 0, next.rangeErrKm ?? 0);
  const nearerKm = rules.rigid ? (last.velocityMS + next.velocityMS) / 2e3 * elapsedS : 0;
  const range = Number.isNaN(next.rangeKm) ? 0 : Math.abs(next.rangeKm - last.rangeKm + nearerKm) / rangeGate;
  if (range > 1) return range;
  const velocityGate = growth * rules.velocityGateMS + Math.min(last.widthMS ?? 0, next.widthMS ?? 0) / 2 +
    3 * combined(errorMS(last), errorMS(next));
  return combined(
    combined(range, (next.velocityMS - last.velocityMS) / velocityGate),
    turned(last, next, growth * rules.rangeGateKm),
  );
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
