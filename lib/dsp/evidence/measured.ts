// A window's spectra over their background, and its model on the same scale.

import { beatHz, steepestHzPerKm, velocityMS } from "../../radar/beat.ts";
import type { Echo } from "../../radar/echo.ts";
import { binHz } from "../../radar/radar.ts";
import { backgroundOf } from "../fit/background/background.ts";
import { problemOf } from "../fit/model/problem.ts";
import { BIN_VARIANCE, LineShape } from "../fit/model/shape.ts";
import type { Spectra } from "../frames.ts";
import { withPooledArrays, zeros } from "../numerics/arrays.ts";
import { medianInPlace, square } from "../numerics/statistics.ts";
import { type Search, seesHardTargets } from "../search.ts";
import { floorOf } from "../targets/lines.ts";
import type { Measured } from "../views.ts";
import type { ModelComponent, WindowNotes } from "./notes.ts";

/** What a run's windows share. */
export interface RunSettings extends Search {
  readonly method: string;
  readonly mainsHz?: number;
}

/** One segment's expected power without echoes, and the noise that an excess over it is measured in. */
interface Levels {
  readonly background: ArrayLike<number>;
  readonly noise: ArrayLike<number>;
}

function levelsOf(spectra: Spectra, settings: RunSettings): Levels[] {
  const { radar, values, taper } = spectra;
  const plain = (level: ArrayLike<number>) => ({ background: level, noise: level });
  if (seesHardTargets(radar)) return values.map((_, segment) => plain(floorOf(spectra, segment)));
  if (!steepestHzPerKm(radar.waveform)) {
    // Hum counts as noise, or its harmonics would outshine the echoes among them.
    const { lines } = backgroundOf(spectra, LineShape.of(taper), { ...settings, ripple: false });
    return values.map((power) => {
      const median = medianInPlace(power.slice());
      return plain(lines.map((line) => median + line));
    });
  }
  return problemOf(spectra, { ...settings, evidence: 0 }).projections.map(({ gain, floor, lines, base }) => {
    const background = zeros(floor.length), noise = zeros(floor.length);
    for (let i = 0; i < floor.length; i++) {
      background[i] = gain * floor[i] + lines[i],
        noise[i] = Math.sqrt(spectra.independentAntennas ?? 1) * base[i] || background[i];
    }
    return { background, noise };
  });
}

/** The component that a row's own figures describe, for a row that the fit left no lines for. */
export function componentOfRow(
  { radar }: Spectra,
  row: Echo,
  noise: (s: number, bin: number) => number,
): ModelComponent {
  const variance = square((row.lineWidthMS || 0) / velocityMS(radar.waveform, binHz(radar)));
  const lines = radar.waveform.segments.map((sweep, segment) => {
    const centre = (radar.samplesPerSweep >> 1) + beatHz(sweep, { ...row, rangeKm: row.rangeKm || 0 }) / binHz(radar);
    const height = 10 ** (row.snrDb / 10) * (noise(segment, Math.round(centre)) || 0);
    return { segment, centre, variance, tail: 0, power: height * Math.sqrt(2 * Math.PI * (variance + BIN_VARIANCE)) };
  });
  return { lines, row };
}

/** A line is drawn down to this share of the noise. */
const FAINT = 0.01;

function echoPower(spectra: Spectra, segment: number, components: readonly ModelComponent[], noise: ArrayLike<number>) {
  const size = noise.length, sum = zeros(size), shape = LineShape.of(spectra.taper);
  for (
    const line of components.flatMap(({ lines }) => lines).filter((line) => line.segment === segment && line.power)
  ) {
    for (
      const centre of spectra.radar.signal === "real" ? [line.centre, 2 * (size >> 1) - line.centre] : [line.centre]
    ) {
      const faint = FAINT * (noise[Math.round(centre)] ?? 0), placed = { ...line, centre };
      const { from, to } = shape.support(placed, faint, { from: 0, to: size });
      shape.draw(sum, placed, from, to);
    }
  }
  return sum;
}

/** A window in the terms of the plots, and with `absolute` also its model and background as powers. */
export function measure(
  given: Spectra,
  rows: readonly Echo[],
  notes: WindowNotes,
  settings: RunSettings,
  absolute = false,
): Measured & { fit?: { model: Float32Array[]; background: Float32Array[] } } {
  const values = given.measure === "magnitude" ? given.values.map((each) => each.map(square)) : given.values;
  const spectra = { ...given, values }, { timeS, durationS, radar, looks } = spectra;
  return withPooledArrays(() => {
    const levels = levelsOf(spectra, settings), { flashes = [], rivals } = notes;
    const over = (s: number, power: ArrayLike<number>, less: 0 | 1) => {
      const { background, noise } = levels[s], ratios = new Float32Array(power.length);
      for (let i = 0; i < ratios.length; i++) ratios[i] = 1 + (power[i] - less * background[i]) / noise[i] || 0;
      return ratios;
    };
    const measured = {
      timeS,
      durationS,
      radar,
      looks,
      snr: values.map((power, s) => over(s, power, 1)),
      flashes,
      rivals,
    };
    if (settings.method !== "fit") return measured;
    const components = notes.components ??
      rows.map((row) => componentOfRow(spectra, row, (s, i) => levels[s].noise[i]));
    const echoes = levels.map(({ noise }, s) => echoPower(spectra, s, components, noise));
    const model = echoes.map((power, s) => over(s, power, 0));
    if (!absolute) return { ...measured, model };
    const background = levels.map((level) => Float32Array.from(level.background));
    const fit = { background, model: background.map((level, s) => level.map((value, i) => value + echoes[s][i])) };
    return { ...measured, model, fit };
  });
}
