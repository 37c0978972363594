import { dirname } from "node:path";
import { Windower } from "../dsp/spectra/windows.ts";
import { writeRecording } from "../format/archive/writer.ts";
import { writeNew } from "../format/output.ts";
import { type Capture, type Frames, writeSigmfPair } from "../format/sample_writer.ts";
import { checkNumber, checkOptions, checkPath, InputError, messageOf } from "../radar/checks.ts";
import type { Echo } from "../radar/echo.ts";
import { checkRadar, type Radar } from "../radar/radar.ts";
import { isoTime, parseUtc } from "../radar/time.ts";
import { cycleS } from "../radar/waveform.ts";
import { checkRadio, rawCapture, type SimulatedRadio } from "../sim/radio.ts";
import { checkScene, type Scene, sceneStartS } from "../sim/scene.ts";
import { sceneTruth, sceneTurns, simulate, unheardEchoes } from "../sim/simulate.ts";
import { camelCase, snakeCase } from "./cells.ts";
import { prepareFolder } from "./folder.ts";
import { INTEGRATION_LIMITS } from "../workflow/workflow.ts";

/** What a scene holds in one window. */
export type Truth = { timeS: number; durationS: number; echoes: Echo[] };

function* truthWindows(radar: Radar, scene: Scene, options: { integrationS?: number }): Generator<Truth> {
  const windower = new Windower(radar, options), startS = sceneStartS(scene), iq = new Float32Array();
  for (const { sceneS, segment } of sceneTurns(radar, scene)) {
    for (const { timeS, durationS } of windower.push({ timeS: startS + sceneS, segment, iq })) {
      yield { timeS, durationS, echoes: sceneTruth(radar, scene, { timeS, durationS }) };
    }
  }
}

/** What a scene holds in each window that an analysis with this integration time would cut from it. */
export function truthOf(radar: Radar, scene: Scene, options: { integrationS?: number } = {}): Truth[] {
  checkOptions("options", options, { integrationS: INTEGRATION_LIMITS });
  checkSize(checkRadar(radar), scene);
  return [...truthWindows(radar, scene, options)];
}

/** A month of the 2004 radar is 150 GB. */
const MOST_BYTES = 2e11;

const PAIR = ".sigmf-meta";

function checkSize({ waveform, samplesPerSweep, antennas = 1 }: Radar, scene: Scene, radio?: SimulatedRadio): void {
  const perS = radio ? 4 * radio.sampleRateHz : 6 * samplesPerSweep * waveform.segments.length / cycleS(waveform);
  const bytes = checkScene(scene).durationS * perS * antennas;
  if (bytes <= MOST_BYTES) return;
  throw new InputError(
    `Cannot simulate ${scene.durationS} s: that is ${
      Number((bytes / 1e9).toPrecision(2))
    } GB of samples, and the limit is ${MOST_BYTES / 1e9} GB`,
  );
}

/** Writes a radio's capture as 16-bit SigMF, and returns how many sweeps it holds. */
async function writeRaw(
  stem: string,
  radar: Radar,
  scene: Scene,
  radio: Required<SimulatedRadio>,
  notes: Record<string, unknown>,
): Promise<number> {
  async function* blocks(): Frames["blocks"] {
    let capture: Capture | undefined = { timeS: sceneStartS(scene), frequencyHz: radio.tunedHz };
    for (const channels of rawCapture(radar, scene, radio)) {
      const values = new Float32Array(channels.length * channels[0].length);
      channels.forEach((samples, c) => {
        for (let n = 0; n < samples.length; n++) {
          values[n * channels.length + c] = Math.min(32767, Math.round(32768 * samples[n])) / 32768;
        }
      });
      yield { values, capture };
      capture = undefined;
    }
  }
  const { sampleRateHz } = radio, channels = 2 * (radar.antennas ?? 1);
  await writeSigmfPair(stem, { sampleRateHz, channels, complex: true, bits: 16, notes, blocks: blocks() });
  return sceneTurns(radar, scene).reduce((count) => count + 1, 0);
}

/**
 * Writes a scene as a recording, and its truth as `path` + ".truth.json". It never replaces a recording. With `radio`
 * it writes the sweeps themselves, as a SigMF pair for `layout.dechirp`.
 */
export async function saveSimulation(
  path: string,
  radar: Radar,
  scene: Scene,
  options: { integrationS?: number; radio?: SimulatedRadio } = {},
): Promise<{ sweeps: number; truthPath: string; warnings: string[] }> {
  const samples = /\.(wav|sigmf(-meta|-data)?)$/i.test(checkPath("saveSimulation's file", path));
  checkOptions("options", options, { integrationS: INTEGRATION_LIMITS }, ["radio"]);
  if (options.radio === undefined ? samples : !path.endsWith(PAIR)) {
    const remedy = options.radio
      ? `a raw capture's name ends in ${PAIR}`
      : "write a .rdat24.gz file, and then convert that";
    throw new InputError(`Cannot simulate into ${path}: ${remedy}`);
  }
  const recording = simulate(radar, scene), truthPath = `${path}.truth.json`;
  const radio = options.radio === undefined ? undefined : checkRadio(radar, options.radio);
  checkSize(recording.radar, scene, radio);
  await prepareFolder(dirname(path));
  const notes = { simulated: true, seed: scene.seed ?? 1, ...scene.site && { site: scene.site } };
  const sweeps =
    await (radio
      ? writeRaw(path.slice(0, -PAIR.length), recording.radar, scene, radio, notes)
      : writeRecording(path, recording, notes));
  await Deno.remove(truthPath).catch(() => {}); // One that is in the way is reported when it is written.
  await writeNew([truthPath], async ([out]) => {
    const put = (text: string) => out.write(new TextEncoder().encode(text));
    put(
      JSON.stringify(snakeCase({ radar, scene: JSON.parse(JSON.stringify(scene)) }), null, 1).replace(
        /\n}$/,
        ',\n "windows": [',
      ),
    );
    let separator = "";
    for (const { timeS, durationS, echoes } of truthWindows(radar, scene, { integrationS: options.integrationS })) {
      const rows = echoes.map(({ timeS: _time, durationS: _duration, ...echo }) => echo);
      put(`${separator}\n  ${JSON.stringify(snakeCase({ time: isoTime(timeS), durationS, echoes: rows }))}`);
      separator = ",";
      await out.breathe();
    }
    put("\n ]\n}\n");
  });
  return { sweeps, truthPath, warnings: unheardEchoes(radar, scene) };
}

/** Reads the truth that {@link saveSimulation} wrote. */
export async function readTruth(path: string): Promise<Truth[]> {
  try {
    const { windows } = camelCase(JSON.parse(await Deno.readTextFile(path))) as {
      windows: (Truth & { time: string })[];
    };
    return windows.map(({ time, durationS, echoes }) => {
      const window = { timeS: parseUtc("time", time), durationS: checkNumber("duration_s", durationS, { unit: "s" }) };
      return { ...window, echoes: echoes.map((echo) => ({ ...echo, ...window })) };
    });
  } catch (error) {
    throw new InputError(`Cannot read ${path} as the truth of a simulation: ${messageOf(error)}`);
  }
}
