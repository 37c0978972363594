import type { Block } from "./echoes.ts";
import type { SceneNoise } from "./scene.ts";

type Noise = Required<SceneNoise>;

/** A tone that is one real voltage in both channels. Its pitch runs up and down between two limits. */
export function addWhistle(
  iq: Float64Array,
  { sceneS }: Block,
  rateHz: number,
  whistle: Noise["whistles"][number],
): void {
  const { hz, amplitude, driftHzPerS = 0, periodS = 30 } = whistle;
  for (let i = 0; i < iq.length; i += 2) {
    const t = sceneS + i / 2 / rateHz, legs = Math.floor(t / periodS), along = t - legs * periodS;
    const swept = legs * periodS ** 2 / 2 + (legs % 2 ? periodS * along - along ** 2 / 2 : along ** 2 / 2);
    const voltage = 2 * amplitude * Math.cos(2 * Math.PI * (hz * t + driftHzPerS * swept));
    iq[i] += 0.8 * voltage;
    iq[i + 1] += 0.6 * voltage;
  }
}

/** Another transmitter, less what the radar sends, for as long as that passes the sound card's filter. */
export function addStation(
  iq: Float64Array,
  block: Block,
  rateHz: number,
  { hz, amplitude }: Noise["stations"][number],
): void {
  const { segment: { startHz, slopeHzPerS }, sinceTurnS, sceneS } = block;
  for (let i = 0; i < iq.length; i += 2) {
    const t = sinceTurnS + i / 2 / rateHz, beatHz = hz - startHz - slopeHzPerS * t;
    const edge = Math.max(0, Math.min(1, (0.55 - Math.abs(beatHz) / rateHz) / 0.1));
    if (!edge) continue;
    const angle = 2 * Math.PI * ((hz - startHz) * (sceneS - sinceTurnS + t) - slopeHzPerS * t * t / 2);
    const passed = amplitude * Math.sin(Math.PI / 2 * edge) ** 2;
    iq[i] += passed * Math.cos(angle);
    iq[i + 1] += passed * Math.sin(angle);
  }
}
