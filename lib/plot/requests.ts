// What a workflow lists under `plots`. Requests are plain data, so they can be checked, saved and sent to a worker.

import type { RunView } from "../dsp/views.ts";
import { checkChoice, checkNumber, InputError } from "../radar/checks.ts";
import type { Echo } from "../radar/echo.ts";
import type { Trail } from "../radar/trail.ts";
import { checkPlotOptions, type PlotOptions } from "./options.ts";

const COLORS: readonly PlotColor[] = ["snr", "velocity", "width", "type"];

/** What the colour of an echo shows. */
export type PlotColor = "snr" | "velocity" | "width" | "type";

/** One plot that a run should give. */
export type PlotRequest =
  & Readonly<PlotOptions>
  & (
    | { readonly kind: "powerTime"; readonly sweep?: "up" | "down"; readonly rows?: boolean }
    | { readonly kind: "summary" | "histograms" | "widthVelocity" | "meteorRate" | "meteorDays" }
    | { readonly kind: "iqSeries" | "spectrum" | "snrAndConvolution" | "rangeDoppler" | "fitResiduals" }
    | { readonly kind: "echoMap" | "skyMap" | "meteorHeights" | "windTime" }
    | { readonly kind: "rangeDopplerSeries"; readonly count: number }
    | { readonly kind: "rangeTime"; readonly color: PlotColor }
    | { readonly kind: "dopplerTime"; readonly color: PlotColor }
    | { readonly kind: "meteorTrail"; readonly trail?: number }
    | { readonly kind: "inspector"; readonly row?: number | Echo; readonly trail?: number | Trail }
  );

function plain<K extends PlotRequest["kind"]>(kind: K, options: PlotOptions): PlotOptions & { kind: K } {
  return { kind, ...checkPlotOptions(kind, options) };
}

function colored<K extends PlotRequest["kind"]>(kind: K, options: PlotOptions & { color?: PlotColor }) {
  const given = checkPlotOptions(kind, options, ["color"]);
  return { kind, ...given, color: checkChoice(`${kind}.color`, given.color ?? "snr", COLORS) };
}

/**
 * Measured power over the background against range and time, for the up and the down sweeps or for one `sweep`, with
 * the rows over it unless `rows` is false. For plain CW it is against Doppler shift.
 */
export function powerTime(options: PlotOptions & { sweep?: "up" | "down"; rows?: boolean } = {}): PlotRequest {
  const given = checkPlotOptions("powerTime", options, ["sweep", "rows"]);
  checkChoice("powerTime.sweep", given.sweep ?? "up", ["up", "down"]);
  checkChoice("powerTime.rows", given.rows ?? true, [true, false]);
  return { kind: "powerTime", ...given };
}

/**
 * All that speaks for one `row` (an echo, or its index in the run) or one `trail` (or its number): its spectra on a
 * velocity axis, the model and the background, its evidence and flags, and the rival pairing. Default: the row that
 * is most in doubt.
 */
export function inspector(options: PlotOptions & { row?: number | Echo; trail?: number | Trail } = {}): PlotRequest {
  const given = checkPlotOptions("inspector", options, ["row", "trail"]), { row, trail } = given;
  if (row !== undefined && trail !== undefined) throw new InputError("inspector takes a row or a trail, not both");
  if (row !== undefined && !Number.isFinite((row as Echo)?.dopplerHz)) {
    checkNumber("inspector.row", row, { unit: "", min: 0, integer: true });
  }
  if (trail !== undefined) {
    checkNumber("inspector.trail", (trail as Trail)?.trail ?? trail, { unit: "", min: 1, integer: true });
  }
  return { kind: "inspector", ...given };
}

/** The SNR, velocity, width and type of every echo, stacked over one time axis. */
export function summary(options: PlotOptions = {}): PlotRequest {
  return plain("summary", options);
}

/** Histograms of velocity and of width, for each type of echo. */
export function histograms(options: PlotOptions = {}): PlotRequest {
  return plain("histograms", options);
}

/** The samples of the recording's first sweep. */
export function iqSeries(options: PlotOptions = {}): PlotRequest {
  return plain("iqSeries", options);
}

/** The averaged spectrum of each segment in the highlighted window, in dB. */
export function spectrum(options: PlotOptions = {}): PlotRequest {
  return plain("spectrum", options);
}

/** The SNR of each sweep, and their convolution against range (Cooper 2006, figure 5.7). */
export function snrAndConvolution(options: PlotOptions = {}): PlotRequest {
  return plain("snrAndConvolution", options);
}

/** Every map of the highlighted window, side by side on one colour scale. */
export function rangeDoppler(options: PlotOptions = {}): PlotRequest {
  return plain("rangeDoppler", options);
}

/** The spectral width of every echo against its velocity, by type. */
export function widthVelocity(options: PlotOptions = {}): PlotRequest {
  return plain("widthVelocity", options);
}

/** The fit over the measured spectra of the highlighted window, with its residuals. */
export function fitResiduals(options: PlotOptions = {}): PlotRequest {
  return plain("fitResiduals", options);
}

/** Meteor trails an hour against time, with Poisson errors. */
export function meteorRate(options: PlotOptions = {}): PlotRequest {
  return plain("meteorRate", options);
}

/** Meteor trails an hour, by day and by hour of the day. */
export function meteorDays(options: PlotOptions = {}): PlotRequest {
  return plain("meteorDays", options);
}

/** The final maps of up to `count` windows (8 by default) spread over the run, on one colour scale. */
export function rangeDopplerSeries(options: PlotOptions & { count?: number } = {}): PlotRequest {
  const given = checkPlotOptions("rangeDopplerSeries", options, ["count"]);
  const limits = { unit: "maps", min: 1, max: 36, integer: true };
  return {
    kind: "rangeDopplerSeries",
    ...given,
    count: checkNumber("rangeDopplerSeries.count", given.count ?? 8, limits),
  };
}

/** Every echo by range and time, coloured by SNR unless told otherwise. */
export function rangeTime(options: PlotOptions & { color?: PlotColor } = {}): PlotRequest {
  return colored("rangeTime", options);
}

/** Every echo by Doppler shift and time. For plain CW it is the spectrogram, whose colour is always SNR. */
export function dopplerTime(options: PlotOptions & { color?: PlotColor } = {}): PlotRequest {
  return colored("dopplerTime", options);
}

/** The amplitude and fitted decay of the trail with this number, by default the clearest. */
export function meteorTrail(options: PlotOptions & { trail?: number } = {}): PlotRequest {
  const given = checkPlotOptions("meteorTrail", options, ["trail"]);
  checkNumber("meteorTrail.trail", given.trail ?? 1, { unit: "", min: 1, integer: true });
  return { kind: "meteorTrail", ...given };
}

/** The rows on a map about the site, with rings of range and contours of the magnetic aspect angle. */
export function echoMap(options: PlotOptions = {}): PlotRequest {
  return plain("echoMap", options);
}

/** The trails by azimuth and elevation. */
export function skyMap(options: PlotOptions = {}): PlotRequest {
  return plain("skyMap", options);
}

/** How many trails lay at each height. */
export function meteorHeights(options: PlotOptions = {}): PlotRequest {
  return plain("meteorHeights", options);
}

/** The eastward and the northward wind against height and time. */
export function windTime(options: PlotOptions = {}): PlotRequest {
  return plain("windTime", options);
}

const CONSTRUCTORS = {
  ...{ powerTime, summary, histograms, inspector, rangeTime, dopplerTime, widthVelocity },
  ...{ rangeDoppler, rangeDopplerSeries, fitResiduals, snrAndConvolution, spectrum, iqSeries },
  ...{ meteorRate, meteorDays, meteorTrail, echoMap, skyMap, meteorHeights, windTime },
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
  const times = [powerTime(), summary(), rangeTime(), rangeTime({ color: "velocity" })];
  const raw = [spectrum(), iqSeries()];
  switch (checkChoice("method", method, ["fit", "convolution", "two-fft", "cw"])) {
    case "fit":
      return [
        ...times,
        rangeTime({ color: "type" }),
        dopplerTime(),
        ...maps,
        histograms(),
        widthVelocity(),
        fitResiduals(),
        ...raw,
      ];
    case "convolution":
      return [...times, dopplerTime(), ...maps, snrAndConvolution(), ...raw];
    case "two-fft":
      return [...times, dopplerTime(), ...maps, ...raw];
    case "cw":
      return [powerTime(), dopplerTime(), ...raw];
  }
}

/** What is added to those if the run has trails. Days are compared only if there are several. */
export function meteorPlots({ meteors, hours }: Pick<RunView, "meteors" | "hours">): PlotRequest[] {
  return meteors?.length ? [meteorRate(), ...hours.length > 24 ? [meteorDays()] : [], meteorTrail()] : [];
}

/** What is added if its rows or trails have places. */
export function placePlots(
  { echoes, meteors = [], winds = [] }: Pick<RunView, "echoes" | "meteors" | "winds">,
): PlotRequest[] {
  const raised = meteors.filter(({ elevationDeg }) => elevationDeg !== undefined);
  return [
    echoes.some(({ rangeKm, latitudeDeg, azimuthDeg }) => Number.isFinite(rangeKm + (latitudeDeg ?? azimuthDeg!))) &&
    echoMap(),
    raised.length > 0 && skyMap(),
    raised.some(({ heightKm }) => heightKm !== undefined) && meteorHeights(),
    winds.some(({ eastMS }) => eastMS !== undefined) && windTime(),
  ].filter((request) => request !== false);
}
