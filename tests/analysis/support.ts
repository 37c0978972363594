// Small recordings, and ways to run them, for the tests of campaigns, the cache and the results.

import { analyse, defineRadar, simulate, triangle, writeRecording } from "../../mod.ts";
import { ARRAYS } from "../../lib/results/analysis.ts";
import { inFolder as withFolder, ROOT } from "../support.ts";

export { ROOT };

/** The 2004 slope with a quarter of its samples. 20 sweeps last 1.1 s. */
export const RADAR = defineRadar(triangle({ startHz: 49.42e6, bandwidthHz: 40e3, sweepS: 0.0552 }), {
  samplesPerSweep: 512,
  delayS: 0.001,
});
export const SWEEP_S = 0.0552, WINDOW_S = 20 * SWEEP_S;

export const AURORA = { rangeKm: 620, dopplerHz: 120, widthHz: 12, extentKm: 3, snrDb: 20 };

export async function sweepsOf(count, scene = {}, radar = RADAR) {
  const durationS = (count + 0.5) * radar.waveform.segments[0].durationS;
  return await Array.fromAsync(simulate(radar, { durationS, echoes: [AURORA], ...scene }).sweeps());
}

export function recordingOf(sweeps, radar = RADAR) {
  return { radar, sweeps: () => ReadableStream.from(sweeps) };
}

export async function write(path, sweeps, radar = RADAR) {
  await writeRecording(path, recordingOf(sweeps, radar));
  return path;
}

/** Writes the sweeps into a new folder, cut at `cuts`, under names that sort against the order of time. */
export async function writeCut(folder, sweeps, cuts) {
  await Deno.mkdir(folder);
  const edges = [0, ...cuts, sweeps.length], paths = [];
  for (let i = 0; i + 1 < edges.length; i++) {
    paths.push(await write(`${folder}/${99 - i}.rdat24.gz`, sweeps.slice(edges[i], edges[i + 1])));
  }
  return paths;
}

/** A test with a folder of its own. */
export function inFolder(name, test) {
  Deno.test(name, () => withFolder(test));
}

export const USUAL = { method: "convolution", integrationS: WINDOW_S, cache: false, workers: 0, onWarning() {} };

export function run(source, options = {}) {
  return analyse(source, { ...USUAL, ...options });
}

/** Every number that a run gives, with each window's spectra. */
export function numbersOf(analysis) {
  const { windows, echoes, events, hours, unusedSweeps } = analysis;
  const spectra = analysis[ARRAYS].blocks.map(({ read }) => read().spectra);
  return { windows, echoes, events, hours, unusedSweeps, spectra };
}

/** Deno in a process of its own, with no unstable flag, and with a cache folder that is not the user's. */
export function deno(folder, args, env = {}) {
  return new Deno.Command(Deno.execPath(), {
    args: ["run", "-A", "--config", `${ROOT}deno.json`, ...args],
    env: { FMCW_CACHE_DIR: `${folder}/cache`, ...env },
    cwd: folder,
    stdout: "piped",
    stderr: "piped",
  }).spawn();
}

export async function ended(child) {
  const { code, stdout, stderr } = await child.output();
  return { code, stdout: new TextDecoder().decode(stdout), stderr: new TextDecoder().decode(stderr) };
}

export function fmcw(folder, args, env = {}) {
  return ended(deno(folder, [`${ROOT}tasks/fmcw.ts`, ...args], env));
}

/** The flags that match {@link USUAL}. */
export const FLAGS = ["--method", "convolution", "--integration-s", `${WINDOW_S}`, "--no-plots"];
