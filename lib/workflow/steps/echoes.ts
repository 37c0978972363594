// Steps on the echoes of a whole run.

import { classified, DEFAULT_TYPE_RULES, type TypeRules } from "../../dsp/echoes/classify.ts";
import { DEFAULT_TRACK_RULES, linked, type TrackRules } from "../../dsp/echoes/tracks.ts";
import { checkChoice, checkOptions, checkSpan } from "../../radar/checks.ts";
import type { Echo } from "../../radar/echo.ts";
import { makeStep, type Step } from "./step.ts";

const ECHOES = { takes: ["echoes"], gives: "echoes" } as const;
const SPEED = { unit: "m/s", above: 0 };
const MULTIPLE = { unit: "ion-acoustic speeds", above: 0 };

function withDefaults<T extends object>(defaults: T, given: Partial<T>): T {
  return { ...defaults, ...Object.fromEntries(Object.entries(given).filter(([, value]) => value !== undefined)) };
}

export function classify(rules: TypeRules = {}): Step<readonly Echo[], Echo[]> {
  checkOptions("classify", rules, {
    ionAcousticMS: SPEED,
    typeIIIFromMS: SPEED,
    typeIVFrom: MULTIPLE,
    broadMS: SPEED,
    meteorWidthMS: SPEED,
    meteorSpeedMS: SPEED,
    aircraftWidthMS: SPEED,
  }, ["typeI"]);
  const options = withDefaults(DEFAULT_TYPE_RULES, rules);
  checkSpan("classify.typeI", options.typeI, MULTIPLE);
  return makeStep(
    { ...ECHOES, name: "classify", options },
    (echoes) => classified(echoes, options),
  );
}

export function track(rules: TrackRules = {}): Step<readonly Echo[], Echo[]> {
  checkOptions("track", rules, {
    rangeGateKm: { unit: "km", above: 0 },
    velocityGateMS: SPEED,
    maxMissedWindows: { unit: "windows", min: 0, integer: true },
  }, ["rigid"]);
  checkChoice("track.rigid", rules.rigid ?? false, [true, false]);
  const options = withDefaults(DEFAULT_TRACK_RULES, rules);
  return makeStep({ ...ECHOES, name: "track", options }, (echoes) => linked(echoes, options));
}
