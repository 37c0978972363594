// The events of Cooper (2006). Times, ranges and Doppler shifts are from its text; strengths, widths and extents
// are typical values, since it gives few.

import { checkChoice } from "../radar/checks.ts";
import { COOPER_RAMP, COOPER_RECEIVER } from "../radar/cooper.ts";
import { defineRadar, type Radar } from "../radar/radar.ts";
import { triangle, twoBandwidth, type Waveform } from "../radar/waveform.ts";
import type { Scene, SceneEcho } from "./scene.ts";

/** A radar and a scene that recreate a published event. */
export interface Preset {
  /** The event, in words. */
  readonly title: string;
  /** The waveform and receiver that observed it. */
  readonly radar: Radar;
  /** Its echoes and noise. */
  readonly scene: Scene;
}

const WINDOW_S = 4.44;

function event(title: string, waveform: Waveform, start: string, windows: number, echoes: SceneEcho[]): Preset {
  const noise = { iqGain: 1.01, iqSkewDeg: 0.5, jitterS: 5e-4 };
  const scene = { start, durationS: windows * WINDOW_S, echoes, noise };
  return { title, radar: defineRadar(waveform, COOPER_RECEIVER), scene };
}

const july = (title: string, time: string, windows: number, ...echoes: SceneEcho[]): Preset =>
  event(title, triangle(COOPER_RAMP), `2004-07-23T${time}Z`, windows, echoes);
const november = (title: string, time: string, windows: number, ...echoes: SceneEcho[]): Preset =>
  event(title, twoBandwidth(COOPER_RAMP), `2004-11-10T${time}Z`, windows, echoes);

const TYPE_I = { type: "I", widthHz: 12, extentKm: 4 } as const;
const TYPE_III = { type: "III", widthHz: 8, extentKm: 3 } as const;
const TYPE_IV = { type: "IV", rangeKm: 590, dopplerHz: 375, widthHz: 16, extentKm: 4, snrDb: 18 } as const;

const twoRegions = () =>
  november(
    "Two regions, and ghosts that differ between the bandwidths",
    "04:24:49",
    8,
    { ...TYPE_I, rangeKm: 510, dopplerHz: 140, snrDb: 19 },
    { ...TYPE_I, rangeKm: 680, dopplerHz: 100, snrDb: 17, extentKm: 5 },
  );

const PRESETS: Record<PresetName, () => Preset> = {
  "fig-4.13": () =>
    july(
      "A strong echo behind a weak one",
      "02:47:26",
      3,
      { ...TYPE_I, rangeKm: 773, dopplerHz: 100, snrDb: 17 },
      { ...TYPE_I, rangeKm: 690, dopplerHz: 105, snrDb: 5, extentKm: 10 },
    ),
  "fig-5.1": () =>
    july("A meteor", "06:38:54", 3, {
      type: "meteor",
      trail: "underdense",
      rangeKm: 615,
      dopplerHz: 15,
      snrDb: 36,
      startS: 0.4,
      decayS: 0.7,
    }),
  "fig-5.2": () => july("Type I", "06:44:33", 3, { ...TYPE_I, rangeKm: 850, dopplerHz: -120, snrDb: 16 }),
  "fig-5.3": () =>
    july("Type II", "07:15:25", 3, { type: "II", rangeKm: 625, dopplerHz: 5, widthHz: 60, extentKm: 6, snrDb: 14 }),
  "fig-5.4": () => july("Type III", "02:46:57", 3, { ...TYPE_III, rangeKm: 625, dopplerHz: 60, snrDb: 24 }),
  "fig-5.5": () =>
    july(
      "One region fades as another grows, with ghosts between",
      "02:47:02",
      6,
      { ...TYPE_III, rangeKm: 520, dopplerHz: 60, snrDb: 22, endS: 26, fadeS: 26 },
      { ...TYPE_I, rangeKm: 750, dopplerHz: 100, snrDb: 22, riseS: 24 },
    ),
  "fig-5.10": twoRegions,
  "fig-5.11": twoRegions,
  "fig-5.12": twoRegions,
  "fig-5.13": () =>
    november("Type IV", "04:26:01", 24, TYPE_IV, { ...TYPE_I, rangeKm: 625, dopplerHz: 100, snrDb: 5, riseS: 40 }),
  "fig-5.14": () =>
    november(
      "Type IV fades as Type I grows and comes closer",
      "04:27:49",
      24,
      { ...TYPE_IV, endS: 45, fadeS: 45 },
      { ...TYPE_I, rangeKm: 625, dopplerHz: 100, snrDb: 18, riseS: 35, rangeRateKmS: -1.3 },
    ),
} as const;

/** The name of a preset: the figure of Cooper (2006) that it recreates. */
export type PresetName =
  | "fig-4.13"
  | "fig-5.1"
  | "fig-5.2"
  | "fig-5.3"
  | "fig-5.4"
  | "fig-5.5"
  | "fig-5.10"
  | "fig-5.11"
  | "fig-5.12"
  | "fig-5.13"
  | "fig-5.14";

/** The names of all presets. */
export const PRESET_NAMES = Object.keys(PRESETS) as readonly PresetName[];

/** The radar and scene of a published event. */
export function preset(name: PresetName): Preset {
  return PRESETS[checkChoice("preset", name, PRESET_NAMES)]();
}
