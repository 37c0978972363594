// Rows against the truth.

import { analyse, beatHz, type Echo, type Radar, simulate, truthOf } from "../../mod.ts";
import { lineHz, sceneOf, type Suite } from "./suites.ts";

/** How a method did. A figure that has no rows to come from is NaN. */
export interface Score {
  echoes: number;
  recall: number;
  falsePer100Windows: number;
  /** Shares of the rows that found an echo; the last four leave out meteors. */
  typeAccuracy: number;
  medianRangeErrorKm: number;
  withinTwoSigma: number;
  medianWidthError: number;
  medianExtentError: number;
}

/** An echo counts toward recall from this mean SNR in a window. A row that finds a fainter one is not false. */
const COUNTED_DB = -2.5, COUNTED_METEOR_DB = 7;

/** A row finds an echo if each of its lines lies within the line's width, or within two bins. */
function distance(radar: Radar, row: Echo, echo: Echo): number {
  const allowed = Math.max(2 * radar.sampleRateHz / radar.samplesPerSweep, lineHz(radar, echo));
  return Math.max(...radar.waveform.segments.map((s) => Math.abs(beatHz(s, row) - beatHz(s, echo)))) / allowed;
}

function matches(radar: Radar, rows: readonly Echo[], truth: readonly Echo[]): [row: Echo, echo: Echo][] {
  const taken = new Set<Echo>();
  return truth.flatMap((echo) =>
    rows.filter((row) => Math.abs(row.timeS - echo.timeS) < 1).map((row) => ({
      row,
      echo,
      apart: distance(radar, row, echo),
    }))
  )
    .filter(({ apart }) => apart <= 1).sort((a, b) => a.apart - b.apart)
    .filter(({ row, echo }) => !taken.has(row) && !taken.has(echo) && taken.add(row).add(echo))
    .map(({ row, echo }) => [row, echo]);
}

const median = (values: number[]): number => values.sort((a, b) => a - b)[values.length >> 1] ?? NaN;
const share = (tests: boolean[]): number => tests.filter(Boolean).length / tests.length;

/** Simulates a suite, analyses it with the default settings, and scores the rows. */
export async function measure(
  suite: Suite,
  windows: number,
  seed: number,
  method: "fit" | "convolution" = "fit",
): Promise<Score> {
  const { radar } = suite, scene = sceneOf(suite, windows, seed);
  const { echoes: rows } = await analyse(simulate(radar, scene), { method, onWarning: () => {} });
  const truth = truthOf(radar, scene).flatMap((window) => window.echoes);
  const counted = (echo: Echo) => echo.snrDb >= (echo.type === "meteor" ? COUNTED_METEOR_DB : COUNTED_DB);
  const pairs = matches(radar, rows, truth), auroral = pairs.filter(([, echo]) => echo.type !== "meteor");
  const miss = ([row, echo]: [Echo, Echo]) => Math.abs(row.rangeKm - echo.rangeKm);
  const relative = (key: "widthHz" | "extentKm") =>
    median(
      auroral.filter(([row]) => row.extentKm !== undefined).map(([row, echo]) => Math.abs(row[key]! / echo[key]! - 1)),
    );
  return {
    echoes: truth.filter(counted).length,
    recall: pairs.filter(([, echo]) => counted(echo)).length / truth.filter(counted).length,
    falsePer100Windows: 100 * (rows.length - pairs.length) / windows,
    typeAccuracy: share(pairs.map(([row, echo]) => row.type === echo.type)),
    medianRangeErrorKm: median(auroral.map(miss)),
    withinTwoSigma: share(auroral.map((pair) => miss(pair) <= 2 * pair[0].rangeErrKm!)),
    medianWidthError: relative("widthHz"),
    medianExtentError: relative("extentKm"),
  };
}
