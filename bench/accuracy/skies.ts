// Skies that the fit's model does not describe, and how its rows fare on them.

import { analyse, type Echo, type Radar, type Scene, type SceneEcho, simulate, velocityMS } from "../../mod.ts";
import { isSure } from "../../lib/radar/echo.ts";
import { Random } from "../../lib/sim/random.ts";
import { momentsOf, type Piece } from "../../lib/sim/regions.ts";
import { meteorsBetween, scenePieces } from "../../lib/sim/targets.ts";
import { TRIANGLE, TWO, TYPES, windowS } from "./suites.ts";

/** What one episode holds, and what goes on throughout. */
export interface Sky extends Pick<Scene, "noise" | "meteors"> {
  readonly radar: Radar;
  episode(draw: Draw): SceneEcho[];
}

/** Random values for one episode. */
class Draw extends Random {
  sign(): number {
    return Math.sign(this.uniform(-1, 1));
  }

  aurora(type: string = ["I", "II", "III"][Math.floor(this.uniform(0, 3))]): SceneEcho {
    const { speed, widthHz, type: name } = TYPES.find((kind) => kind.type === type)!;
    const dopplerHz = this.sign() * this.uniform(speed[0], speed[1]) / velocityMS(TRIANGLE.waveform, 1);
    const place = { rangeKm: this.uniform(520, 740), extentKm: this.uniform(2, 7), dopplerHz };
    return { type: name, ...place, widthHz: this.uniform(widthHz[0], widthHz[1]), snrDb: this.uniform(10, 26) };
  }

  deep(type?: string): SceneEcho {
    return { ...this.aurora(type), extentKm: 0, depthKm: this.uniform(40, 180), lumpiness: this.uniform(0, 1.3) };
  }

  sheared(): SceneEcho {
    return { ...this.deep("I"), shearHz: this.sign() * this.uniform(20, 50) };
  }

  aircraft(): SceneEcho {
    const speedMS = this.sign() * this.uniform(60, 260), dopplerHz = speedMS / velocityMS(TRIANGLE.waveform, 1);
    return {
      type: "aircraft",
      rangeKm: this.uniform(180, 380),
      dopplerHz,
      rangeRateKmS: -speedMS / 1e3,
      snrDb: this.uniform(18, 36),
    };
  }
}

const WHISTLES = [{ hz: 2600, amplitude: 0.4, driftHzPerS: 17, periodS: 70 }],
  STATIONS = [{ hz: 49.47e6, amplitude: 12 }];

/** The skies, by name. */
export const SKIES: Readonly<Record<string, Sky>> = {
  "deep, lumpy": { radar: TRIANGLE, episode: (draw) => [draw.deep()] },
  "sheared": { radar: TRIANGLE, episode: (draw) => [draw.sheared()] },
  "skewed, two bandwidths": { radar: TWO, episode: (draw) => [{ ...draw.aurora("I"), skew: draw.uniform(0.3, 1) }] },
  "double, two bandwidths": {
    radar: TWO,
    episode: (draw) => [{ ...draw.aurora("I"), widthHz: 8, splitHz: draw.uniform(25, 40) }],
  },
  "I and II at one range": {
    radar: TRIANGLE,
    episode: (draw) => [draw.aurora("I")].flatMap((one) => [one, { ...draw.aurora("II"), rangeKm: one.rangeKm }]),
  },
  "I and IV": { radar: TRIANGLE, episode: (draw) => [draw.aurora("I"), draw.aurora("IV")] },
  "aircraft": { radar: TRIANGLE, episode: (draw) => [draw.aurora(), draw.aircraft(), draw.aircraft()] },
  "whistle": { radar: TRIANGLE, episode: (draw) => [draw.aurora()], noise: { whistles: WHISTLES } },
  "station": { radar: TRIANGLE, episode: (draw) => [draw.aurora()], noise: { stations: STATIONS } },
  "meteors": { radar: TRIANGLE, episode: (draw) => [draw.aurora()], meteors: { perHour: 1000 } },
  "all at once": {
    radar: TRIANGLE,
    episode: (draw) => [draw.sheared(), draw.aircraft()],
    noise: { whistles: WHISTLES, stations: STATIONS },
    meteors: { perHour: 800 },
  },
};

const EPISODE = 5;

/** How the rows fared. Shares are of auroral echoes in windows, and false rows are for 100 windows. */
export interface SkyScore {
  readonly found: number;
  readonly foundSure: number;
  readonly falseRows: number;
  readonly falseSure: number;
  /** The share of the sure rows with a type that have the wrong one. */
  readonly wrongType: number;
}

/** A row is on a piece if it is within the piece's own size, its own errors, or a few bins. */
function lands(
  row: Echo,
  { rangeKm, dopplerHz, extentKm = 0, widthHz = 0, rangeRateKmS = 0, startS = 0 }: SceneEcho,
  atS: number,
) {
  const offKm = Math.abs(row.rangeKm - rangeKm - rangeRateKmS * (atS - startS));
  return offKm < Math.max(4, 2 * extentKm, Math.min(15, 3 * row.rangeErrKm!)) &&
    Math.abs(row.dopplerHz - dopplerHz) < Math.max(12, widthHz, Math.min(45, 3 * row.dopplerErrHz!));
}

/** Where an echo has power, and its mean, which for a double spectrum lies between the peaks. */
function places(echo: SceneEcho, pieces: readonly Piece[]): SceneEcho[] {
  const { rangeKm, dopplerHz } = momentsOf(pieces);
  return [{ ...echo, rangeKm, dopplerHz }, ...pieces.map((piece) => piece.echo)];
}

/** Simulates a sky, analyses it with the default settings, and scores the rows. A region may have several. */
export async function measureSky(sky: Sky, windows: number, seed: number): Promise<SkyScore> {
  const { radar, noise, meteors } = sky, lengthS = windowS(radar), draw = new Draw(seed, 8);
  const echoes = Array.from(
    { length: Math.ceil(windows / EPISODE) },
    (_, n) =>
      sky.episode(draw).map((echo) => ({ ...echo, startS: n * EPISODE * lengthS, endS: (n + 1) * EPISODE * lengthS })),
  ).flat();
  const scene = { durationS: windows * lengthS + 0.01, echoes, seed, noise, meteors };
  const run = await analyse(simulate(radar, scene), { onWarning: () => {} });
  const counts = { aurora: 0, found: 0, foundSure: 0, falseRows: 0, falseSure: 0, typed: 0, wrong: 0 };
  run.windows.forEach(({ timeS }, w) => {
    const middleS = (w + 0.5) * lengthS;
    const listed = echoes.flatMap((echo, i) =>
      echo.startS < middleS && middleS < echo.endS ? [{ echo, pieces: places(echo, scenePieces(radar, scene, i)) }] : []
    );
    const trails = meteorsBetween(radar, scene, middleS, middleS + lengthS)
      .filter(({ startS, endS }) => startS! < middleS + lengthS && (endS ?? startS! + 4) > middleS - lengthS / 2);
    const there = [...listed, ...trails.map((echo) => ({ echo, pieces: [echo] }))];
    const rows = run.echoes.filter((row) => row.timeS === timeS)
      .map((row) => ({ row, on: there.filter(({ pieces }) => pieces.some((piece) => lands(row, piece, middleS))) }));
    for (const { row, on } of rows) {
      if (!on.length) counts.falseRows++, counts.falseSure += +isSure(row);
      else if (isSure(row) && row.type !== "unknown") {
        counts.typed++, counts.wrong += +on.every(({ echo }) => echo.type !== row.type);
      }
    }
    for (const target of listed.filter(({ echo }) => echo.type !== "aircraft")) {
      // A row within a broad echo finds the narrow one that it lies on, and not the broad one too.
      const own = rows.filter(({ row, on }) =>
        on.includes(target) && (on.length === 1 || row.type === target.echo.type)
      );
      counts.aurora++, counts.found += +(own.length > 0), counts.foundSure += +own.some(({ row }) => isSure(row));
    }
  });
  return {
    found: counts.found / counts.aurora,
    foundSure: counts.foundSure / counts.aurora,
    falseRows: 100 * counts.falseRows / windows,
    falseSure: 100 * counts.falseSure / windows,
    wrongType: counts.wrong / counts.typed,
  };
}
