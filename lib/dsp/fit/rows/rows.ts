// Fitted components as rows in physical units.

import { rangeBinKm, velocityMS } from "../../../radar/beat.ts";
import type { Echo } from "../../../radar/echo.ts";
import { binHz } from "../../../radar/radar.ts";
import type { Spectra } from "../../frames.ts";
import { type Component, DOPPLER, EXTENT, meanLogPower, narrowness, RANGE, total, WIDTH } from "../model/components.ts";
import type { Quality } from "./quality.ts";
import { type Errors, LEAST_VARIANCE } from "../model/optimise.ts";
import { noiseAt, type Problem } from "../model/problem.ts";
import { BIN_VARIANCE, heightAt } from "../model/shape.ts";

/** The standard error of a variance's root, which stays finite as the variance goes to zero. */
function rootError(variance: number, error: number, least: number): number {
  return Math.max(least, Math.min(error / 2 / Math.sqrt(variance), Math.sqrt(error)));
}

/** The Doppler shift at which a region's spectrum is highest. Without `resolved` widths, that of its tallest component. */
function peakOf(region: readonly Component[], powers: readonly number[], resolved: boolean): number {
  const lines = region.map(({ parameters: p }, j) => ({
    power: powers[j],
    centre: p[DOPPLER],
    variance: p[WIDTH],
    tail: 0,
  }));
  const centres = lines.map(({ centre }) => centre), [low, high] = [Math.min(...centres), Math.max(...centres)];
  const places = resolved && region.length > 1
    ? Array.from({ length: 65 }, (_, i) => low + (high - low) * i / 64)
    : centres;
  const heights = places.map((place) => total(lines.map((line) => heightAt(line, place))));
  return places[heights.indexOf(Math.max(...heights))];
}

/** The flanks of a strong line are leakage, which is not independent from bin to bin. Errors grow by this for it. */
const LEAKING_DB = 20, LEAKAGE_PER_DB = 0.0125;

/** Powers do not show to which side of a bin a tone close to it lies. This is the error that leaves, in bins. */
const TONE_ERROR = 0.12;

/** One region as a row. With several components, its place and widths are the moments of their sum. */
export function rowOf(
  problem: Problem,
  spectra: Spectra,
  region: readonly Component[],
  errors: Errors,
  quality: Quality,
): Echo {
  const { radar, timeS, durationS } = spectra, { projections, ranging, separable } = problem;
  const powers = region.map((component) =>
    component.only < 0 ? Math.exp(meanLogPower(component)) : component.lines[0].power
  );
  const mean = (value: (p: readonly number[]) => number) =>
    total(region.map((component, j) => powers[j] * value(component.parameters))) / total(powers);
  const range = mean((p) => p[RANGE]), doppler = mean((p) => p[DOPPLER]);
  const extent = mean((p) => p[EXTENT] + (p[RANGE] - range) ** 2);
  const width = mean((p) => p[WIDTH] + (p[DOPPLER] - doppler) ** 2);

  const steepest = region[0].lines.flatMap(({ segment }, at) => {
    if (ranging && Math.abs(projections[segment].slope) < 0.95) return [];
    const lines = region.map((component) => component.lines[at]);
    const centres = [problem.zero + projections[segment].slope * range + doppler, ...lines.map((line) => line.centre)];
    const top = Math.max(...centres.map((centre) => total(lines.map((line) => heightAt(line, centre)))));
    return [top / noiseAt(projections[segment], centres[0])];
  });
  const snrDb = 10 * Math.log10(total(steepest) / steepest.length);
  // The moments of several components are no surer than the centroids of their lines.
  const centroids = region.length > 1
    ? total(quality.centroidVariances.map((variance) => 1 / variance || 0)) ** -0.5
    : 0;
  // An echo that fades or flares has fewer looks than it seems to.
  const scatter = Math.sqrt(Math.max(1, quality.reducedChiSquare || 1)) *
    (1 + LEAKAGE_PER_DB * Math.max(0, snrDb - LEAKING_DB));
  const least = scatter * centroids, tone = TONE_ERROR * narrowness(width + extent);
  const error = (formal: number) => Math.max(scatter * formal, least, tone);
  const hz = binHz(radar), km = rangeBinKm(radar), speed = (bins: number) => velocityMS(radar.waveform, bins * hz);
  const fitted = separable ? width : width + extent, widthErr = rootError(fitted, scatter * errors.width, least);
  // A width that the data cannot tell from none is given as its upper limit.
  const unresolved = region.length === 1 && fitted < 2 * LEAST_VARIANCE;
  const widthBins = Math.sqrt(unresolved ? fitted + Math.min(errors.width, BIN_VARIANCE) : fitted);
  return {
    timeS,
    durationS,
    rangeKm: ranging ? range * km : NaN,
    dopplerHz: doppler * hz,
    velocityMS: speed(doppler),
    snrDb,
    ...ranging && { rangeErrKm: error(errors.range) * km },
    dopplerErrHz: error(errors.doppler) * hz,
    widthHz: widthBins * hz,
    widthErrHz: widthErr * hz,
    widthMS: speed(widthBins),
    lineWidthMS: speed(Math.sqrt(widthBins ** 2 + (separable ? extent : 0))),
    widthIsUpperBound: (ranging && !separable) || unresolved,
    ...ranging && !separable && { extentBoundKm: widthBins * km },
    flags: quality.flags,
    reducedChiSquare: quality.reducedChiSquare,
    peakVelocityMS: speed(peakOf(region, powers, separable || !ranging)),
    noiseDb: 10 * Math.log10(noiseAt(projections[region[0].lines[0].segment], region[0].lines[0].centre)),
    ...separable && { extentKm: Math.sqrt(extent) * km, extentErrKm: rootError(extent, errors.extent, least) * km },
  };
}
