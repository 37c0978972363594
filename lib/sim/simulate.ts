import { beatHz, measuredVelocityMS } from "../radar/beat.ts";
import type { Echo } from "../radar/echo.ts";
import { asSignals, checkRadar, type Radar, type Recording, type Sweep } from "../radar/radar.ts";
import type { WindowTime } from "../dsp/frames.ts";
import { spanS } from "../radar/waveform.ts";
import { directionOf, radarAt } from "./directions.ts";
import { Random } from "./random.ts";
import { momentsOf } from "./regions.ts";
import { meteorsBetween, scenePieces } from "./targets.ts";
import { sceneReceiver } from "./receiver.ts";
import { checkScene, envelope, rangeAtKm, type Scene, sceneStartS } from "./scene.ts";

/** The time in the scene and the segment of each whole sweep. */
export function* sceneTurns(radar: Radar, scene: Scene): Generator<{ sceneS: number; segment: number }> {
  const { segments } = radar.waveform;
  const random = new Random(scene.seed ?? 1, 1);
  for (let sceneS = 0, segment = 0;; segment = (segment + 1) % segments.length) {
    if (sceneS + segments[segment].durationS > scene.durationS + 1e-9) return;
    yield { sceneS, segment };
    sceneS += spanS(segments[segment]) + random.uniform(0, scene.noise?.jitterS ?? 0);
  }
}

/** A scene as a recording. Nothing is computed until its sweeps are read, and each reading gives the same ones. */
export function simulate(given: Radar, scene: Scene): Recording {
  const startS = sceneStartS(checkScene(scene)), radar = radarAt(checkRadar(given), scene);
  return {
    radar,
    ...scene.site && { site: scene.site },
    simulated: true,
    async *sweeps(): AsyncGenerator<Sweep> {
      const hear = sceneReceiver(radar, scene);
      const random = new Random(scene.seed ?? 1, 2);
      for (const { sceneS, segment } of sceneTurns(radar, scene)) {
        const sinceTurnS = radar.delayS + random.uniform(0, scene.noise?.jitterS ?? 0);
        const block = { segment: radar.waveform.segments[segment], sinceTurnS, frames: radar.samplesPerSweep };
        yield { timeS: startS + sceneS, segment, ...asSignals(hear({ ...block, sceneS: sceneS + sinceTurnS })) };
      }
    },
  };
}

/** A warning for each echo of a scene that the radar cannot hear. */
export function unheardEchoes(radar: Radar, scene: Scene): string[] {
  return scene.echoes.flatMap((echo, i) =>
    radar.waveform.segments.some((segment) => Math.abs(beatHz(segment, echo)) > radar.sampleRateHz / 2)
      ? [`scene.echoes[${i}] beats above Nyquist, where the receiver does not hear it`]
      : []
  );
}

/** An echo whose mean power in a window is this far below the sky's is left out of the truth. */
const FAINTEST_DB = -10;

/** What a scene holds in one window: each echo at its mean power, and at its range weighted by power. */
export function sceneTruth(radar: Radar, scene: Scene, { timeS, durationS }: WindowTime): Echo[] {
  const POINTS = 400;
  const fromS = timeS - sceneStartS(scene);
  return [...scene.echoes, ...meteorsBetween(radar, scene, fromS, fromS + durationS)].flatMap((given, i): Echo[] => {
    if ((given.startS ?? 0) > fromS + durationS || (given.endS ?? Infinity) < fromS) return [];
    const composite = given.depthKm || given.skew || given.splitHz;
    const echo = composite ? { ...given, ...momentsOf(scenePieces(radar, scene, i)) } : given;
    let power = 0, moment = 0;
    for (let i = 0; i < POINTS; i++) {
      const t = fromS + (i + 0.5) / POINTS * durationS;
      power += envelope(echo, t) ** 2;
      moment += envelope(echo, t) ** 2 * rangeAtKm(echo, t);
    }
    const snrDb = echo.snrDb + 10 * Math.log10(power / POINTS);
    if (!(snrDb >= FAINTEST_DB)) return [];
    const { dopplerHz, widthHz = 0, extentKm = 0, type = "unknown" } = echo;
    const velocity = measuredVelocityMS(radar, dopplerHz);
    return [{
      timeS,
      durationS,
      rangeKm: moment / power,
      dopplerHz,
      velocityMS: velocity,
      snrDb,
      widthHz,
      extentKm,
      type,
      ...scene.site?.antennas && directionOf(scene.site, echo),
    }];
  });
}
