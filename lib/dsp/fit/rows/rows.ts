// Fitted components as rows in physical units, and rows as a map.

import { rangeBinKm, steepestHzPerKm, velocityMS } from "../../../radar/beat.ts";
import type { Echo } from "../../../radar/echo.ts";
import { binHz } from "../../../radar/radar.ts";
import { mapAxes } from "../../convolution/map.ts";
import type { RangeDopplerMap, Spectra } from "../../frames.ts";
import type { Search } from "../../search.ts";
import { type Component, DOPPLER, EXTENT, meanLogPower, RANGE, total, WIDTH } from "../model/components.ts";
import type { Errors } from "../model/optimise.ts";
import { noiseAt, type Problem } from "../model/problem.ts";
import { BIN_VARIANCE, heightAt } from "../model/shape.ts";

/** The standard error of a variance's root, which stays finite as the variance goes to zero. */
function rootError(variance: number, error: number, least: number): number {
  return Math.max(least, Math.min(error / 2 / Math.sqrt(variance), Math.sqrt(error)));
}

/** One region as a row. With several components, its place and widths are the moments of their sum. */
export function rowOf(problem: Problem, spectra: Spectra, region: readonly Component[], errors: Errors): Echo {
  const { radar, timeS, durationS } = spectra, { projections, ranging, separable } = problem;
  const powers = region.map((component) =>
    component.only < 0 ? Math.exp(meanLogPower(component)) : component.lines[0].power
  );
  const mean = (value: (p: readonly number[]) => number) =>
    total(region.map((component, j) => powers[j] * value(component.parameters))) / total(powers);
  const range = mean((p) => p[RANGE]), doppler = mean((p) => p[DOPPLER]);
  const extent = mean((p) => p[EXTENT] + (p[RANGE] - range) ** 2);
  const width = mean((p) => p[WIDTH] + (p[DOPPLER] - doppler) ** 2);
  // The centroid of a strong Gaussian line is this uncertain.
  const looks = total(projections.map((projection) => projection.looks));
  const least = region.length > 1 ? Math.sqrt(Math.sqrt(width + extent) / (4 * Math.sqrt(Math.PI) * looks)) : 0;

  const steepest = region[0].lines.flatMap(({ segment }, at) => {
    if (ranging && Math.abs(projections[segment].slope) < 0.95) return [];
    const lines = region.map((component) => component.lines[at]);
    const centres = [problem.zero + projections[segment].slope * range + doppler, ...lines.map((line) => line.centre)];
    const top = Math.max(...centres.map((centre) => total(lines.map((line) => heightAt(line, centre)))));
    return [top / noiseAt(projections[segment], centres[0])];
  });
  const hz = binHz(radar), km = rangeBinKm(radar), speed = (bins: number) => velocityMS(radar.waveform, bins * hz);
  const widthBins = Math.sqrt(separable ? width : width + extent);
  return {
    timeS,
    durationS,
    rangeKm: ranging ? range * km : NaN,
    dopplerHz: doppler * hz,
    velocityMS: speed(doppler),
    snrDb: 10 * Math.log10(total(steepest) / steepest.length),
    ...ranging && { rangeErrKm: Math.max(errors.range, least) * km },
    dopplerErrHz: Math.max(errors.doppler, least) * hz,
    widthHz: widthBins * hz,
    widthErrHz: rootError(widthBins ** 2, errors.width, least) * hz,
    widthMS: speed(widthBins),
    lineWidthMS: speed(Math.sqrt(width + extent)),
    widthIsUpperBound: ranging && !separable,
    ...separable && { extentKm: Math.sqrt(extent) * km, extentErrKm: rootError(extent, errors.extent, least) * km },
  };
}

/** Cells below this power SNR are left blank. */
const SHOWN = 0.25;

/**
 * A map with one Gaussian for each echo, and so no ghosts. Where the waveform cannot separate extent from width,
 * the line's variance is shared equally between them.
 */
export function echoMap(spectra: Spectra, search: Search, echoes: readonly Echo[]): RangeDopplerMap {
  const { radar, timeS, durationS } = spectra;
  const { rangeKm, dopplerHz } = mapAxes(radar, search);
  const snr = new Float32Array(rangeKm.count * dopplerHz.count), hzPerKm = steepestHzPerKm(radar.waveform);
  const blur = BIN_VARIANCE * binHz(radar) ** 2;
  for (const echo of echoes) {
    const widthHz = (echo.widthHz ?? 0) / (echo.extentKm === undefined ? Math.SQRT2 : 1);
    const extentHz = echo.extentKm === undefined ? widthHz : echo.extentKm * hzPerKm;
    const across = Float32Array.from(
      { length: dopplerHz.count },
      (_, d) => Math.exp(-((dopplerHz.first + d * dopplerHz.step - echo.dopplerHz) ** 2) / (widthHz ** 2 + blur) / 2),
    );
    for (let r = 0; r < rangeKm.count; r++) {
      const offsetHz = (rangeKm.first + r * rangeKm.step - echo.rangeKm) * hzPerKm;
      const top = 10 ** (echo.snrDb / 10) * Math.exp(-(offsetHz ** 2) / (extentHz ** 2 + blur) / 2);
      for (let d = 0; top >= SHOWN && d < across.length; d++) {
        if (top * across[d] >= SHOWN) snr[r * across.length + d] += top * across[d];
      }
    }
  }
  return { timeS, durationS, label: "fitted echoes", rangeKm, dopplerHz, snr };
}
