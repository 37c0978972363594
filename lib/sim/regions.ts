// Echoes that are more than one Gaussian: deep regions, skewed and double spectra, and the glints of a long trail.

import { steepestHzPerKm } from "../radar/beat.ts";
import type { Radar } from "../radar/radar.ts";
import { echoPower } from "./echoes.ts";
import type { Random } from "./random.ts";
import type { SceneEcho } from "./scene.ts";

/** One Gaussian or one point of an echo, with its power. */
export interface Piece {
  readonly echo: SceneEcho;
  readonly power: number;
}

/** A Doppler spectrum as shares, offsets and widths. A skewed one trails off toward rest, ever broader and weaker. */
function spectrumOf({ widthHz = 0, skew = 0, splitHz = 0, dopplerHz }: SceneEcho): [number, number, number][] {
  const inward = -(Math.sign(dopplerHz) || 1) * widthHz;
  const tail = (skew ? [0, 1, 2, 3] : [0]).map((n) => [(skew / 2) ** n, 1.1 * n * inward, widthHz * (1 + 0.45 * n)]);
  const sum = tail.reduce((total, [share]) => total + share, 0) * (splitHz ? 2 : 1);
  return (splitHz ? [-0.5, 0.5] : [0]).flatMap((side) =>
    tail.map(([share, offset, width]): [number, number, number] => [share / sum, offset + side * splitHz, width])
  );
}

/** The natural logarithm of a lumpy region's power is a random walk that forgets itself over this range. */
const LUMP_KM = 9;

function slicesOf(radar: Radar, echo: SceneEcho, random: Random): Piece[] {
  const { depthKm = 0, lumpiness = 0, shearHz = 0, widthHz = 0 } = echo;
  if (!depthKm) return [{ echo, power: echoPower(radar, echo) }];
  const count = Math.ceil(depthKm / Math.max(1.5, echo.extentKm ?? 0)), stepKm = depthKm / count;
  const extentKm = Math.max(0.7 * stepKm, echo.extentKm ?? 0), memory = Math.exp(-stepKm / LUMP_KM);
  const lineHz = Math.max(steepestHzPerKm(radar.waveform) * depthKm + Math.abs(shearHz) / 2, 2.5 * widthHz);
  const power = 10 ** (echo.snrDb / 10) * lineHz / count / radar.sampleRateHz;
  let log = random.normal();
  return Array.from({ length: count }, (_, i) => {
    const along = (i + 0.5) / count - 0.5;
    log = memory * log + Math.sqrt(1 - memory * memory) * random.normal();
    const place = { rangeKm: echo.rangeKm + along * depthKm, dopplerHz: echo.dopplerHz + along * shearHz, extentKm };
    return { echo: { ...echo, ...place }, power: power * Math.exp(lumpiness * log - lumpiness ** 2 / 2) };
  });
}

/** The wind shears a long trail, and a new glint appears about this often, this far off in speed and in range. */
const GLINT_S = 0.9, GLINT_HZ_AT_50_MHZ = 2.8, GLINT_KM = 0.4, MOST_GLINTS = 5;

function glintsOf(radar: Radar, echo: SceneEcho, random: Random): Piece[] {
  const { startS = 0, endS = startS + 4 } = echo,
    scatterHz = GLINT_HZ_AT_50_MHZ * radar.waveform.segments[0].startHz / 5e7;
  const glints: Piece[] = [];
  for (let bornS = startS; bornS < endS && glints.length < MOST_GLINTS; bornS -= GLINT_S * Math.log(random.uniform())) {
    const later = glints.length ? 1 : 0, life = { startS: bornS, endS, riseS: later ? 0.3 : 0.05, fadeS: 0.4 };
    const rangeKm = echo.rangeKm + later * GLINT_KM * random.normal();
    const glint = { ...echo, ...life, rangeKm, dopplerHz: echo.dopplerHz + later * scatterHz * random.normal() };
    glints.push({ echo: glint, power: echoPower(radar, echo) * (later ? random.uniform(0.1, 0.7) : 1) });
  }
  return glints;
}

/** The pieces that make up an echo. */
export function piecesOf(radar: Radar, echo: SceneEcho, random: Random): Piece[] {
  if (echo.trail === "overdense") return glintsOf(radar, echo, random);
  return slicesOf(radar, echo, random).flatMap(({ echo: slice, power }) =>
    spectrumOf(slice).map(([share, offsetHz, widthHz]) => ({
      echo: { ...slice, dopplerHz: slice.dopplerHz + offsetHz, widthHz },
      power: share * power,
    }))
  );
}

/** The mean place and the spread of some pieces' power. */
export function momentsOf(
  pieces: readonly Piece[],
): Pick<Required<SceneEcho>, "rangeKm" | "dopplerHz" | "widthHz" | "extentKm"> {
  const sum = pieces.reduce((total, { power }) => total + power, 0);
  const mean = (value: (echo: SceneEcho) => number) =>
    pieces.reduce((total, p) => total + p.power / sum * value(p.echo), 0);
  const rangeKm = mean((echo) => echo.rangeKm), dopplerHz = mean((echo) => echo.dopplerHz);
  return {
    rangeKm,
    dopplerHz,
    widthHz: Math.sqrt(mean((echo) => (echo.widthHz ?? 0) ** 2 + (echo.dopplerHz - dopplerHz) ** 2)),
    extentKm: Math.sqrt(mean((echo) => (echo.extentKm ?? 0) ** 2 + (echo.rangeKm - rangeKm) ** 2)),
  };
}
