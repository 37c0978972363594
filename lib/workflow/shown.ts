// The public forms of the functions whose results draw themselves in a notebook. The layers below know nothing of
// plots, so that ability is added here. Built-in steps get it from `makeStep`.

import * as maps from "../dsp/convolution/map.ts";
import type { WindowView } from "../dsp/views.ts";
import * as files from "../format/open.ts";
import { show } from "../plot/display/show.ts";
import * as specs from "../plot/spec.ts";
import * as design from "../radar/design.ts";
import * as radars from "../radar/radar.ts";
import * as waveforms from "../radar/waveform.ts";
import * as presets from "../sim/presets.ts";
import * as simulator from "../sim/simulate.ts";
import * as runner from "./analyse.ts";
import * as byHand from "./by_hand.ts";
import * as truth from "./save_simulation.ts";

/** The same function, with its result passed through `finish`. */
function wrap<Args extends unknown[], Result extends object>(
  make: (...args: Args) => Result,
  finish: (result: Result) => Result = show,
): (...args: Args) => Result {
  return Object.defineProperty((...args: Args) => finish(make(...args)), "name", { value: make.name });
}

function showView(view: WindowView): WindowView {
  const parts = [view.spectra, view.echoes, view.maps, ...view.maps, view.snr, view.convolution];
  for (const part of parts) if (part) show(part);
  return show(view);
}

function showAnalysis(analysis: runner.Analysis): runner.Analysis {
  const { radar, echoes, events, hours, inputs } = analysis;
  [radar, radar.waveform, echoes, events, hours, inputs].forEach(show);
  const details = analysis.details.map((detail) => ({ ...detail, view: () => showView(detail.view()) }));
  return show(Object.assign(analysis, { details }));
}

function showRadar(radar: radars.Radar): radars.Radar {
  show(radar.waveform);
  return show(radar);
}

function showRecording(recording: radars.Recording): radars.Recording {
  showRadar(recording.radar);
  return show(recording);
}

/** Any cycle of linear segments. The other constructors are special cases of this one. */
export const waveform: typeof waveforms.waveform = wrap(waveforms.waveform);

/** Up, then down again (Cooper 2006, section 2.1.1). */
export const triangle: typeof waveforms.triangle = wrap(waveforms.triangle);

/** A triangle, then one of half the bandwidth in the same time (Cooper 2006, section 5.6). */
export const twoBandwidth: typeof waveforms.twoBandwidth = wrap(waveforms.twoBandwidth);

/** Up sweeps only (Cooper 2006, section 2.1.2). */
export const sawtooth: typeof waveforms.sawtooth = wrap(waveforms.sawtooth);

/** A triangle, then a steady carrier for one sweep time (Cooper 2006, section 5.5.2). */
export const sweepCw: typeof waveforms.sweepCw = wrap(waveforms.sweepCw);

/** A steady carrier, cut into blocks. It measures Doppler but not range. */
export const cw: typeof waveforms.cw = wrap(waveforms.cw);

/** Joins a waveform and a receiver, by default the 2004 one, and explains a pair that cannot work. */
export const defineRadar: typeof radars.defineRadar = wrap(radars.defineRadar, showRadar);

/** What a radar resolves, and how far it sees. */
export const designFigures: typeof design.designFigures = wrap(design.designFigures);

/** The radar and scene of a published event. */
export const preset: typeof presets.preset = wrap(presets.preset, (event) => (showRadar(event.radar), event));

/** A scene as a recording. Each reading of it gives the same sweeps. */
export const simulate: typeof simulator.simulate = wrap(simulator.simulate, showRecording);

/** The echoes that a scene holds, in each window that an analysis would cut from it. */
export const truthOf: typeof truth.truthOf = wrap(truth.truthOf, (windows) => {
  for (const { echoes } of windows) show(echoes);
  return windows;
});

/** Opens a recording, whose sweeps then stream in constant memory. */
export const openRecording: typeof files.openRecording = wrap(files.openRecording, (file) => file.then(showRecording));

/** The windows of a recording: whole cycles, 4.5 s long by default. */
export const windowsOf: typeof byHand.windowsOf = wrap(byHand.windowsOf, async function* (windows) {
  for await (const window of windows) yield show(window);
});

/** A window's spectra: "magnitude" for the convolution's steps, "power" for the fit, "doppler" for two FFTs. */
export const averageSpectra: typeof byHand.averageSpectra = wrap(byHand.averageSpectra);

/** The convolution of a window's up and down SNR, against range (Cooper 2006, eq. 2.12). */
export const rangeConvolution: typeof maps.rangeConvolution = wrap(maps.rangeConvolution);

/** A map for each triangle of the waveform, steepest first, then their combination if there is one. */
export const rangeDopplerMaps: typeof maps.rangeDopplerMaps = wrap(maps.rangeDopplerMaps, (all) => show(all.map(show)));

/** Finds the echoes in files, folders or a recording; with no source, in the workflow's own. */
export const analyse: typeof runner.analyse = wrap(runner.analyse, (run) => run.then(showAnalysis));

/** One range-Doppler map as a Vega-Lite spec, with the radar's velocities along its top. */
export const mapSpec: typeof specs.mapSpec = wrap(specs.mapSpec);

/** One plot of a run, as a Vega-Lite spec. */
export const plotSpec: typeof specs.plotSpec = wrap(specs.plotSpec);
