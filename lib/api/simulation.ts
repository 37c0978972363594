import { show } from "../notebook/show.ts";
import type { Echo } from "../radar/echo.ts";
import type { Radar, Recording } from "../radar/radar.ts";
import * as saved from "../results/simulation.ts";
import * as presets from "../sim/presets.ts";
import type { Preset, PresetName } from "../sim/presets.ts";
import type { Scene } from "../sim/scene.ts";
import * as simulator from "../sim/simulate.ts";
import { showRadar, showRecording } from "./radar.ts";

/** The radar and scene of a published event. */
export function preset(name: PresetName): Preset {
  const event = presets.preset(name);
  showRadar(event.radar);
  return event;
}

/** A scene as a recording. Nothing is computed until its sweeps are read, and each reading gives the same ones. */
export function simulate(radar: Radar, scene: Scene): Recording {
  return showRecording(simulator.simulate(radar, scene));
}

/** The echoes that a scene holds, in each window that an analysis with this integration time would cut from it. */
export function truthOf(
  radar: Radar,
  scene: Scene,
  options: { integrationS?: number } = {},
): { timeS: number; durationS: number; echoes: Echo[] }[] {
  const windows = saved.truthOf(radar, scene, options);
  for (const { echoes } of windows) show(echoes);
  return windows;
}
