// The targets of a scene that are there at one time.

import type { Radar } from "../radar/radar.ts";
import { type Scatterer, scatterers } from "./echoes.ts";
import { formation, HEAD_S, meteorsIn, SLOT_S } from "./meteors.ts";
import { Random } from "./random.ts";
import { type Piece, piecesOf } from "./regions.ts";
import type { Scene, SceneEcho } from "./scene.ts";

/** A piece of an echo, ready to be drawn. */
export interface Target extends Piece {
  /** Absent if it is drawn as noise. */
  readonly points?: readonly Scatterer[];
  /** Present for an underdense trail, whose amplitude it gives in place of the envelope. */
  readonly formed?: ReturnType<typeof formation>;
}

/** The pieces of a scene's listed echo, which are the same whenever they are asked for. */
export function scenePieces(radar: Radar, scene: Scene, index: number): Piece[] {
  return piecesOf(radar, scene.echoes[index], new Random((scene.seed ?? 1) + 7919 * index >>> 0, 3));
}

/** The meteors that a scene's rate gives which may be heard between two times. */
export function meteorsBetween(radar: Radar, scene: Scene, fromS: number, toS: number): SceneEcho[] {
  const first = Math.floor(fromS / SLOT_S) - 1, count = Math.floor((toS + HEAD_S) / SLOT_S) - first + 1;
  return Array.from({ length: count }, (_, i) => meteorsIn(radar, scene, first + i)).flat();
}

/** A trail is drawn for this many decay times. */
const DECAYS = 12;

function heard({ startS = 0, endS = Infinity, trail, decayS = 0.12 }: SceneEcho, fromS: number, toS: number): boolean {
  return trail === "underdense"
    ? toS > startS - HEAD_S && fromS < startS + HEAD_S + DECAYS * decayS
    : toS >= startS && fromS < endS;
}

/** Gives the targets that can be heard between two times. `random` sets the phases of the listed ones. */
export function sceneTargets(radar: Radar, scene: Scene, random: Random): (fromS: number, toS: number) => Target[] {
  const ready = (piece: Piece, own: Random): Target => {
    let formed: Target["formed"];
    const lazily = (afterS: number) => (formed ??= formation(radar, piece.echo))(afterS);
    return {
      ...piece,
      points: scatterers(radar, piece.echo, own),
      ...piece.echo.trail === "underdense" && { formed: lazily },
    };
  };
  const listed = scene.echoes.map((echo, i) => ({
    echo,
    targets: scenePieces(radar, scene, i).map((p) => ready(p, random)),
  }));
  let slot = NaN, drawn: Target[] = [];
  return (fromS, toS) => {
    if (slot !== Math.floor(fromS / SLOT_S)) {
      slot = Math.floor(fromS / SLOT_S);
      drawn = meteorsBetween(radar, scene, slot * SLOT_S, (slot + 1) * SLOT_S + toS - fromS).flatMap((echo) => {
        const own = new Random(Math.round(1e3 * echo.startS!) >>> 0, 4);
        return piecesOf(radar, echo, own).map((piece) => ready(piece, own));
      });
    }
    const near = listed.filter(({ echo }) => heard(echo, fromS, toS)).flatMap(({ targets }) => targets);
    return [...near, ...drawn].filter(({ echo }) => heard(echo, fromS, toS));
  };
}
