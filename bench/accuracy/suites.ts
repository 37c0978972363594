// Random scenes whose echoes are known.

import {
  beatHz,
  COOPER_RAMP,
  defineRadar,
  type Radar,
  type Scene,
  type SceneEcho,
  type SceneNoise,
  triangle,
  twoBandwidth,
  velocityMS,
} from "../../mod.ts";
import { Random } from "../../lib/sim/random.ts";

type Span = readonly [number, number];

/** A kind of scene. */
export interface Suite {
  readonly radar: Radar;
  /** How many echoes there are at once, and their SNRs in dB. Meteors begin 15 dB stronger, and decay. */
  readonly count: Span;
  readonly snrDb: Span;
  /** Whether lines may overlap. */
  readonly crowded?: boolean;
  readonly shape?: SceneEcho["shape"];
  readonly noise?: SceneNoise;
}

/** The 2004 radar, with its triangle and with two bandwidths. */
export const TRIANGLE: Radar = defineRadar(triangle(COOPER_RAMP)), TWO: Radar = defineRadar(twoBandwidth(COOPER_RAMP));
const OTHER = defineRadar(twoBandwidth({ startHz: 49.4e6, bandwidthHz: 200e3, sweepS: 0.28 }), {
  sampleRateHz: 11_025,
});
const DIRT = { iqGain: 1.05, iqSkewDeg: 3, impulsesPerS: 1, carriers: [{ hz: 3170, amplitude: 0.2 }] };

/** The suites, by name. */
export const SUITES: Readonly<Record<string, Suite>> = {
  "noise": { radar: TRIANGLE, count: [0, 0], snrDb: [0, 0] },
  "one echo": { radar: TRIANGLE, count: [1, 1], snrDb: [5, 25] },
  "one weak echo": { radar: TRIANGLE, count: [1, 1], snrDb: [-2, 2] },
  "two or three": { radar: TRIANGLE, count: [2, 3], snrDb: [5, 25] },
  "two bandwidths": { radar: TWO, count: [1, 3], snrDb: [5, 25] },
  "overlapping": { radar: TWO, count: [3, 5], snrDb: [5, 25], crowded: true },
  "interference": { radar: TWO, count: [0, 2], snrDb: [5, 25], noise: DIRT },
  "Lorentzian": { radar: TRIANGLE, count: [1, 1], snrDb: [15, 45], shape: "lorentzian" },
  "another radar": { radar: OTHER, count: [1, 3], snrDb: [5, 25], noise: { mainsHz: 50 } },
};

/** Speeds in m/s and Doppler widths in Hz, typical of each type at 50 MHz. */
export const TYPES = [
  { type: "meteor", speed: [0, 70], widthHz: [0, 0] },
  { type: "I", speed: [310, 430], widthHz: [8, 20] },
  { type: "II", speed: [0, 130], widthHz: [45, 85] },
  { type: "III", speed: [150, 230], widthHz: [5, 12] },
  { type: "IV", speed: [700, 1200], widthHz: [10, 24] },
] as const;

/** An aurora lasts this many windows. */
const EPISODE = 5;

/** The length of a default window. */
export function windowS({ waveform: { segments } }: Radar): number {
  const cycleS = segments.reduce((sum, segment) => sum + segment.durationS, 0);
  return Math.round(4.5 / cycleS) * cycleS;
}

/** The standard deviation of an echo's line in the first, steepest sweep. */
export function lineHz(radar: Radar, echo: { widthHz?: number; extentKm?: number }): number {
  return Math.hypot(
    echo.widthHz ?? 0,
    beatHz(radar.waveform.segments[0], { rangeKm: echo.extentKm ?? 0, dopplerHz: 0 }),
  );
}

function drawEcho(suite: Suite, random: Random, startS: number): SceneEcho {
  const draw = ([min, max]: Span) => random.uniform(min, max), lengthS = windowS(suite.radar);
  const { type, speed, widthHz } = TYPES[Math.floor(draw([0, TYPES.length]))];
  const dopplerHz = Math.sign(draw([-1, 1])) * draw(speed) / velocityMS(suite.radar.waveform, 1);
  const echo = { type, rangeKm: draw([480, 860]), dopplerHz, snrDb: draw(suite.snrDb) };
  if (type !== "meteor") {
    return {
      ...echo,
      widthHz: draw(widthHz),
      extentKm: draw([2, 8]),
      shape: suite.shape,
      startS,
      endS: startS + EPISODE * lengthS,
    };
  }
  const decayS = draw([0.4, 1.2]), at = startS + (Math.floor(draw([0, EPISODE])) + draw([0, 0.5])) * lengthS;
  return { ...echo, snrDb: echo.snrDb + 15, startS: at, decayS };
}

/** A scene of this many windows. */
export function sceneOf(suite: Suite, windows: number, seed: number): Scene {
  const { radar } = suite, random = new Random(seed, 7), echoes: SceneEcho[] = [];
  const overlap = (a: SceneEcho, b: SceneEcho) =>
    radar.waveform.segments.some((s) =>
      Math.abs(beatHz(s, a) - beatHz(s, b)) < 2.5 * (lineHz(radar, a) + lineHz(radar, b)) + 25
    );
  for (let first = 0; first < windows; first += EPISODE) {
    const count = Math.floor(random.uniform(suite.count[0], suite.count[1] + 1)), episode: SceneEcho[] = [];
    while (episode.length < count) {
      const echo = drawEcho(suite, random, first * windowS(radar));
      if (suite.crowded || !episode.some((other) => overlap(echo, other))) episode.push(echo);
    }
    echoes.push(...episode);
  }
  return { durationS: windows * windowS(radar) + 0.01, echoes, seed, noise: suite.noise };
}
