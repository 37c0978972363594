import type { Span } from "../../radar/checks.ts";
import type { Echo, EchoType } from "../../radar/echo.ts";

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
};

const BROAD_SHARE = 0.7;

/** The type of one echo. Without a width, which only the fit measures, it is unknown. */
export function typeOf(echo: Echo, rules: Required<TypeRules>): EchoType {
  const { widthMS, lineWidthMS = widthMS } = echo;
  if (widthMS === undefined || lineWidthMS === undefined) return "unknown";
  const speed = Math.abs(echo.velocityMS), mach = speed / rules.ionAcousticMS;
  if (lineWidthMS < rules.meteorWidthMS && speed < rules.meteorSpeedMS) return "meteor";
  if (widthMS >= rules.broadMS && widthMS > BROAD_SHARE * speed) return mach < rules.typeI[0] ? "II" : "unknown";
  if (mach >= rules.typeIVFrom) return "IV";
  if (mach >= rules.typeI[0]) return mach <= rules.typeI[1] ? "I" : "unknown";
  return speed >= rules.typeIIIFromMS ? "III" : "unknown";
}
