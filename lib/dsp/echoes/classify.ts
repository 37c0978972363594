import type { Span } from "../../radar/checks.ts";
import type { Echo, EchoType } from "../../radar/echo.ts";
import { linked } from "./tracks.ts";

/** The rules by which echoes get a type (after Cooper 2006, section 1.4). Speeds are unsigned; widths are sigmas. */
export interface TypeRules {
  /** Type I lies around this speed. Default 360. */
  ionAcousticMS?: number;
  /** Type I's speeds, as multiples of the ion-acoustic speed. Default [0.75, 1.5]. */
  typeI?: Span;
  /** Type III runs from this speed up to Type I's. Default 120. */
  typeIIIFromMS?: number;
  /** Type IV begins at this multiple of the ion-acoustic speed. Default 1.75. */
  typeIVFrom?: number;
  /** Type II is slower than Type I, and both this broad and broader than 0.7 of its speed. Default 90. */
  broadMS?: number;
  /** A meteor is narrower than this, range extent included. Default 20. */
  meteorWidthMS?: number;
  /** A meteor drifts with the wind, slower than this. Default 120. */
  meteorSpeedMS?: number;
  /** An aircraft is narrower than this, and either faster than a meteor or longer lived. Default 10. */
  aircraftWidthMS?: number;
}

/** The rules that apply unless a workflow changes them. */
export const DEFAULT_TYPE_RULES: Required<TypeRules> = {
  ionAcousticMS: 360,
  typeI: [0.75, 1.5],
  typeIIIFromMS: 120,
  typeIVFrom: 1.75,
  broadMS: 90,
  meteorWidthMS: 20,
  meteorSpeedMS: 120,
  aircraftWidthMS: 10,
};

const BROAD_SHARE = 0.7;

/** No aircraft is faster than this, and a narrow echo that lasts longer than this is no meteor unless a trail says so. */
const FASTEST_AIRCRAFT_M_S = 340, LONGEST_METEOR_S = 14;

/** A slower echo this near to a Type I, and with this share of its velocity, may be the slow end of the same region. */
const SHEARED = { km: 100, share: 0.72 };

/** When narrow rows are one target that stays. */
const STAYING = { rangeGateKm: 3, velocityGateMS: 25, maxMissedWindows: 1, rigid: false };

/** The type of aurora that has this speed and this true width. */
function auroralType(speed: number, widthMS: number, rules: Required<TypeRules>): EchoType {
  const mach = speed / rules.ionAcousticMS;
  if (widthMS >= rules.broadMS && widthMS > BROAD_SHARE * speed) return mach < rules.typeI[0] ? "II" : "unknown";
  if (mach >= rules.typeIVFrom) return "IV";
  if (mach >= rules.typeI[0]) return mach <= rules.typeI[1] ? "I" : "unknown";
  return speed >= rules.typeIIIFromMS ? "III" : "unknown";
}

/** The one type that some possibilities leave, or else unknown. */
function agreed(types: readonly EchoType[]): EchoType {
  const known = [...new Set(types)].filter((type) => type !== "unknown");
  return known.length === 1 ? known[0] : "unknown";
}

/** Without a width, which only the fit measures, the type is unknown. `lastsS` is how long a narrow echo stays. */
function typeOf(echo: Echo, lastsS: number, rules: Required<TypeRules>): EchoType {
  if (echo.trail) return "meteor";
  const { widthMS, lineWidthMS = widthMS } = echo, speed = Math.abs(echo.velocityMS);
  if (widthMS === undefined || lineWidthMS === undefined) return "unknown";
  const [speedErr, widthErr] = [echo.dopplerErrHz, echo.widthErrHz].map((hz) => hz! * widthMS / echo.widthHz! || 0);
  const hard = lineWidthMS + widthErr < rules.aircraftWidthMS;
  if (lineWidthMS < rules.meteorWidthMS && speed < rules.meteorSpeedMS) {
    // On CW every meteor has a trail, and what is left at a low speed is most often the edge of an aircraft's track.
    return lastsS > LONGEST_METEOR_S
      ? (hard ? "aircraft" : "unknown")
      : Number.isNaN(echo.rangeKm)
      ? "unknown"
      : "meteor";
  }
  if (lineWidthMS < rules.meteorWidthMS && echo.flags?.includes("interference")) return "unknown";
  if (hard) return speed < FASTEST_AIRCRAFT_M_S ? "aircraft" : "unknown";
  // Part of a broad line at the edge of the band is missing, so neither its speed nor its width is known.
  if (echo.flags?.includes("edge")) return "unknown";
  if (!echo.widthIsUpperBound) {
    // A skewed line is typed by its peak. The mean lies out in its tail.
    const peak = auroralType(speed, widthMS, rules) === "II" ? speed : Math.abs(echo.peakVelocityMS ?? speed);
    const types = [0, -1.5, 1.5].map((errors) => auroralType(peak + errors * speedErr, widthMS, rules));
    return types[0] === "II" || types[0] === "unknown" ? types[0] : agreed(types);
  }
  // The true width may be anything up to the bound, and an error in the speed may matter as much.
  const narrow = [0, -1.5, 1.5].map((errors) => auroralType(speed + errors * speedErr, 0, rules));
  const slow = speed + (speed < rules.typeIIIFromMS ? 1 : 2) * speedErr < (1 + SLOW_MARGIN) * rules.typeIIIFromMS;
  if (slow && auroralType(speed, widthMS, rules) === "II") return "II";
  const mayBeBroad = auroralType(speed, widthMS - 1.5 * widthErr, rules) === "II";
  return mayBeBroad || narrow[0] === "unknown" ? "unknown" : agreed(narrow);
}

/** Type III is rare within this share of its least speed, so a broad echo there is still Type II. */
const SLOW_MARGIN = 0.25;

/** The echoes with their types. */
export function classified(echoes: readonly Echo[], rules: Required<TypeRules>): Echo[] {
  const narrow = echoes.filter((echo) => echo.lineWidthMS! < rules.meteorWidthMS && !echo.trail);
  const rows = linked(narrow.map((echo) => ({ ...echo, type: undefined })), STAYING), lastsS = new Map<Echo, number>();
  for (const members of Map.groupBy(rows.keys(), (i) => rows[i].track).values()) {
    const totalS = members.reduce((sum, i) => sum + rows[i].durationS, 0) - rows[members[0]].durationS / 2;
    for (const i of members) lastsS.set(narrow[i], members.length > 2 ? totalS : 0);
  }
  const typed = echoes.map((echo) => ({ ...echo, type: typeOf(echo, lastsS.get(echo) ?? 0, rules) }));
  const typeI = Map.groupBy(typed.filter(({ type }) => type === "I"), ({ timeS }) => timeS);
  const slowEnd = (echo: Echo) =>
    typeI.get(echo.timeS)?.some((other) =>
      Math.abs(other.rangeKm - echo.rangeKm) < SHEARED.km && echo.velocityMS / other.velocityMS > SHEARED.share
    );
  return typed.map((echo) => echo.type === "III" && slowEnd(echo) ? { ...echo, type: "unknown" } : echo);
}
