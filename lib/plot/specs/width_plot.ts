// Spectral width against velocity, the plane in which the types of echo are defined.

import { velocityMS } from "../../radar/beat.ts";
import { InputError } from "../../radar/checks.ts";
import type { Echo } from "../../radar/echo.ts";
import type { RunView } from "../../dsp/views.ts";
import { drawnType, typeChannel } from "../parts/colors.ts";
import { extent, figure, type Frame, layer, notice, type PlotSpec, position, short } from "../parts/figure.ts";

const SIZE = { width: 560, height: 380 };
const MOST_POINTS = 3000;
const WIDTH_KINDS = { domain: ["measured", "upper bound"], range: ["circle", "triangle-down"] };

/** One echo of each kind in every square of the plane, with the squares as small as the budget allows. */
function thinned(echoes: readonly Echo[], { x, y, width, height }: Frame): readonly Echo[] {
  let kept = echoes;
  for (let pixels = 2; kept.length > MOST_POINTS; pixels *= 1.4) {
    const dx = (x[1] - x[0]) / width * pixels, dy = (y[1] - y[0]) / height * pixels;
    const key = (e: Echo) => [Math.round(e.velocityMS / dx), Math.round(e.widthMS! / dy), e.type, e.widthIsUpperBound];
    kept = [...new Map(kept.map((echo) => [key(echo).join(), echo])).values()];
  }
  return kept;
}

/** One point for each echo that has a width. */
export function widthVelocitySpec(run: RunView): PlotSpec {
  const echoes = run.echoes.filter((echo) => Number.isFinite(echo.widthMS) && Number.isFinite(echo.velocityMS));
  if (echoes.length === 0 && run.echoes.length > 0) {
    throw new InputError("the echoes have no widths: only the fit method measures them");
  }
  const searchedMS = velocityMS(run.radar.waveform, Math.max(...run.dopplerHz.map(Math.abs)));
  const fastest = 1.1 * (extent(echoes.map((echo) => Math.abs(echo.velocityMS)))?.[1] ?? 0) || searchedMS;
  const widest = 1.1 * (extent(echoes.map((echo) => echo.widthMS!))?.[1] ?? 0) || fastest / 2;
  const frame: Frame = { ...SIZE, x: [-fastest, fastest], y: [0, widest] };
  const kept = thinned(echoes, frame);
  // The commonest type is drawn first, so that it buries no other.
  const values = [...Map.groupBy(kept, drawnType)].sort((a, b) => b[1].length - a[1].length)
    .flatMap(([value, group]) =>
      group.map((echo) => ({
        velocity: short(echo.velocityMS, 5),
        width: short(echo.widthMS!, 5),
        value,
        kind: WIDTH_KINDS.domain[echo.widthIsUpperBound ? 1 : 0],
      }))
    );
  const points = layer(values, { type: "point", filled: true, size: kept.length > 500 ? 22 : 45, opacity: 0.8 }, {
    x: position("velocity", "Velocity toward the radar (m/s)", frame.x, { grid: true, tickCount: 8 }),
    y: position("width", "Width, one standard deviation (m/s)", frame.y, { grid: true, tickCount: 8 }),
    color: typeChannel(),
    shape: { field: "kind", type: "nominal", scale: WIDTH_KINDS, legend: { title: "Width" } },
  });
  const note = kept.length < echoes.length ? `${echoes.length} echoes; close ones of one type are drawn once` : "";
  const layers = echoes.length > 0 ? [points] : [points, notice("No echoes", SIZE)];
  return figure("Width against velocity", [note], { ...SIZE, layer: layers });
}
