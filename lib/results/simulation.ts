import { dirname } from "node:path";
import { Windower } from "../dsp/spectra/windows.ts";
import { fileError } from "../format/files.ts";
import { writeRecording } from "../format/archive/writer.ts";
import { checkOptions, InputError } from "../radar/checks.ts";
import type { Echo } from "../radar/echo.ts";
import { checkRadar, type Radar } from "../radar/radar.ts";
import { isoTime } from "../radar/time.ts";
import { type Scene, sceneStartS } from "../sim/scene.ts";
import { sceneTruth, sceneTurns, simulate, unheardEchoes } from "../sim/simulate.ts";
import { prepareFolder, snakeCase } from "./save.ts";
import { INTEGRATION_LIMITS } from "../workflow/workflow.ts";

/** What a scene holds in each window that an analysis with this integration time would cut from it. */
export function truthOf(
  radar: Radar,
  scene: Scene,
  options: { integrationS?: number } = {},
): { timeS: number; durationS: number; echoes: Echo[] }[] {
  checkOptions("options", options, { integrationS: INTEGRATION_LIMITS });
  const windower = new Windower(checkRadar(radar), options);
  const startS = sceneStartS(scene), iq = new Float32Array();
  return [...sceneTurns(radar, scene)]
    .flatMap(({ sceneS, segment }) => windower.push({ timeS: startS + sceneS, segment, iq }))
    .map(({ timeS, durationS }) => ({ timeS, durationS, echoes: sceneTruth(radar, scene, { timeS, durationS }) }));
}

/** Writes a scene as a recording, and its truth as `path` + ".truth.json". It never replaces a recording. */
export async function saveSimulation(
  path: string,
  radar: Radar,
  scene: Scene,
  options: { integrationS?: number } = {},
): Promise<{ sweeps: number; truthPath: string; warnings: string[] }> {
  if (/\.(wav|sigmf(-meta|-data)?)$/i.test(path)) {
    throw new InputError(`Cannot simulate into ${path}: write a .rdat24.gz file, and then convert that`);
  }
  const recording = simulate(radar, scene);
  const truth = truthOf(radar, scene, options);
  await prepareFolder(dirname(path));
  const sweeps = await writeRecording(path, recording, { simulated: true, seed: scene.seed ?? 1 });
  const windows = truth.map(({ timeS, durationS, echoes }) => ({
    time: isoTime(timeS),
    durationS,
    echoes: echoes.map(({ timeS: _time, durationS: _duration, ...echo }) => echo),
  }));
  const truthPath = `${path}.truth.json`;
  await Deno.writeTextFile(truthPath, JSON.stringify(snakeCase({ radar, scene, windows }), null, 1) + "\n")
    .catch((error) => Promise.reject(fileError("write", truthPath, error)));
  return { sweeps, truthPath, warnings: unheardEchoes(radar, scene) };
}
