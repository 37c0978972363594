// What a workflow lists under `plots`. Requests are plain data, so they can be checked, saved and sent to a worker.

import type { RunView } from "../dsp/views.ts";
import { checkChoice, checkKeys, checkNumber, checkOptions, InputError } from "../radar/checks.ts";

const COLORS: readonly PlotColor[] = ["snr", "velocity", "type"];

/** What the colour of an echo shows. */
export type PlotColor = "snr" | "velocity" | "type";

/** One plot that a run should give. */
export type PlotRequest =
  | { readonly kind: "iqSeries" }
  | { readonly kind: "spectrum" }
  | { readonly kind: "snrAndConvolution" }
  | { readonly kind: "rangeDoppler" }
  | { readonly kind: "rangeDopplerSeries"; readonly count: number }
  | { readonly kind: "rangeTime"; readonly color: PlotColor }
  | { readonly kind: "dopplerTime"; readonly color: PlotColor }
  | { readonly kind: "widthVelocity" }
  | { readonly kind: "fitResiduals" }
  | { readonly kind: "meteorRate" }
  | { readonly kind: "meteorDays" }
  | { readonly kind: "meteorTrail"; readonly trail?: number };

function withoutOptions<K extends PlotRequest["kind"]>(kind: K, [options = {}]: readonly unknown[]): { kind: K } {
  if (typeof options !== "object" || options === null || Object.keys(options).length > 0) {
    throw new InputError(`${kind} takes no options, but was given ${JSON.stringify(options)}`);
  }
  return { kind };
}

function colorOf(owner: string, options: { color?: PlotColor }): PlotColor {
  checkKeys(owner, options, ["color"]);
  return checkChoice(`${owner}.color`, options.color ?? "snr", COLORS);
}

/** The samples of the recording's first sweep. */
export function iqSeries(...none: []): PlotRequest {
  return withoutOptions("iqSeries", none);
}

/** The averaged spectrum of each segment in the highlighted window, in dB. */
export function spectrum(...none: []): PlotRequest {
  return withoutOptions("spectrum", none);
}

/** The SNR of each sweep, and their convolution against range (Cooper 2006, figure 5.7). */
export function snrAndConvolution(...none: []): PlotRequest {
  return withoutOptions("snrAndConvolution", none);
}

/** Every map of the highlighted window, side by side on one colour scale. */
export function rangeDoppler(...none: []): PlotRequest {
  return withoutOptions("rangeDoppler", none);
}

/** The final maps of up to `count` windows (8 by default) spread over the run, on one colour scale. */
export function rangeDopplerSeries(options: { count?: number } = {}): PlotRequest {
  checkKeys("rangeDopplerSeries", options, ["count"]);
  const limits = { unit: "maps", min: 1, max: 36, integer: true };
  return { kind: "rangeDopplerSeries", count: checkNumber("rangeDopplerSeries.count", options.count ?? 8, limits) };
}

/** Every echo by range and time, coloured by SNR unless told otherwise. */
export function rangeTime(options: { color?: PlotColor } = {}): PlotRequest {
  return { kind: "rangeTime", color: colorOf("rangeTime", options) };
}

/** Every echo by Doppler shift and time. For plain CW it is the spectrogram, whose colour is always SNR. */
export function dopplerTime(options: { color?: PlotColor } = {}): PlotRequest {
  return { kind: "dopplerTime", color: colorOf("dopplerTime", options) };
}

/** The spectral width of every echo against its velocity, by type. */
export function widthVelocity(...none: []): PlotRequest {
  return withoutOptions("widthVelocity", none);
}

/** The fit over the measured spectra of the highlighted window, with its residuals. */
export function fitResiduals(...none: []): PlotRequest {
  return withoutOptions("fitResiduals", none);
}

/** Meteor trails an hour against time, with Poisson errors. */
export function meteorRate(...none: []): PlotRequest {
  return withoutOptions("meteorRate", none);
}

/** Meteor trails an hour, by day and by hour of the day. */
export function meteorDays(...none: []): PlotRequest {
  return withoutOptions("meteorDays", none);
}

/** The amplitude and fitted decay of the trail with this number, by default the clearest. */
export function meteorTrail(options: { trail?: number } = {}): PlotRequest {
  checkOptions("meteorTrail", options, { trail: { unit: "", min: 1, integer: true } });
  return { kind: "meteorTrail", ...options };
}

const CONSTRUCTORS = {
  meteorRate,
  meteorDays,
  meteorTrail,
  iqSeries,
  spectrum,
  snrAndConvolution,
  rangeDoppler,
  rangeDopplerSeries,
  rangeTime,
  dopplerTime,
  widthVelocity,
  fitResiduals,
};

/** Checks one request that did not pass the type checker, and fills in its defaults. */
export function checkPlot(field: string, value: unknown): PlotRequest {
  if (typeof value === "function") {
    throw new InputError(`${field} is a function: call it, as in ${value.name || "rangeTime"}()`);
  }
  if (typeof value !== "object" || value === null) {
    throw new InputError(`${field} is ${JSON.stringify(value) ?? "missing"}: it must be a plot such as rangeTime()`);
  }
  const { kind, ...options } = value as { kind?: unknown };
  const kinds = Object.keys(CONSTRUCTORS) as PlotRequest["kind"][];
  const make = CONSTRUCTORS[checkChoice(`${field}.kind`, kind, kinds)] as (options: object) => PlotRequest;
  return make(options);
}

/** Checks a workflow's `plots`. */
export function checkPlots(value: unknown): PlotRequest[] {
  if (!Array.isArray(value)) throw new InputError("plots must be a list, such as [rangeTime(), rangeDoppler()]");
  return Array.from(value, (request, i) => checkPlot(`plots[${i}]`, request));
}

/** The plots of a workflow that lists none. */
export function defaultPlots(method: "fit" | "convolution" | "two-fft" | "cw"): PlotRequest[] {
  const maps = [rangeDoppler(), rangeDopplerSeries()];
  const times = [rangeTime(), rangeTime({ color: "velocity" })];
  const raw = [spectrum(), iqSeries()];
  switch (checkChoice("method", method, ["fit", "convolution", "two-fft", "cw"])) {
    case "fit":
      return [...times, rangeTime({ color: "type" }), dopplerTime(), ...maps, widthVelocity(), fitResiduals(), ...raw];
    case "convolution":
      return [...times, dopplerTime(), ...maps, snrAndConvolution(), ...raw];
    case "two-fft":
      return [...times, dopplerTime(), ...maps, ...raw];
    case "cw":
      return [dopplerTime(), ...raw];
  }
}

/** What is added to those if the run has trails. Days are compared only if there are several. */
export function meteorPlots({ meteors, hours }: Pick<RunView, "meteors" | "hours">): PlotRequest[] {
  return meteors?.length ? [meteorRate(), ...hours.length > 24 ? [meteorDays()] : [], meteorTrail()] : [];
}
