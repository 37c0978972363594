/**
 * Design, simulate, record and analyse FMCW radar experiments.
 *
 * @module
 */

// Waveforms and radars
export { beatHz, velocityMS } from "./lib/radar/beat.ts";
export { InputError, type Span } from "./lib/radar/checks.ts";
export { COOPER_RAMP, COOPER_RECEIVER } from "./lib/radar/cooper.ts";
export type { DesignFigures } from "./lib/radar/design.ts";
export type { Echo, EchoType } from "./lib/radar/echo.ts";
export type { Radar, Receiver, Recording, Sweep } from "./lib/radar/radar.ts";
export { VERSION } from "./lib/radar/version.ts";
export type { Ramp, Segment, Waveform } from "./lib/radar/waveform.ts";
export {
  cw,
  defineRadar,
  designFigures,
  sawtooth,
  sweepCw,
  triangle,
  twoBandwidth,
  waveform,
} from "./lib/workflow/shown.ts";

// Simulation
export { type Preset, PRESET_NAMES, type PresetName } from "./lib/sim/presets.ts";
export type { Scene, SceneEcho, SceneNoise } from "./lib/sim/scene.ts";
export { saveSimulation } from "./lib/workflow/save_simulation.ts";
export { preset, simulate, truthOf } from "./lib/workflow/shown.ts";

// Workflows and their steps
export type { Amplitudes, RangeDopplerMap, Region, SnrSpectra, Spectra, SweepWindow } from "./lib/dsp/frames.ts";
export { frequencyAxis } from "./lib/dsp/frames.ts";
export { averageSpectra, rangeConvolution, rangeDopplerMaps, windowsOf } from "./lib/workflow/shown.ts";
export {
  byRegion,
  convolve,
  percentDifference,
  smooth,
  spectralSnr,
  subtractMirror,
} from "./lib/workflow/steps/convolution.ts";
export { classify, track } from "./lib/workflow/steps/echoes.ts";
export { fitEchoes } from "./lib/workflow/steps/fit.ts";
export type { Step } from "./lib/workflow/steps/step.ts";
export {
  balanceIq,
  blankImpulses,
  eachSweep,
  subtractPreviousCycle,
  swapIq,
  taper,
} from "./lib/workflow/steps/sweeps.ts";
export { twoFft } from "./lib/workflow/steps/two_fft.ts";
export { defineWorkflow, loadWorkflow, type Workflow } from "./lib/workflow/workflow.ts";

// Files, analysis, plots and the station
export * from "./lib/format/index.ts";
export * from "./lib/workflow/index.ts";
export * from "./lib/plot/index.ts";
export * from "./lib/workflow/record/index.ts";
export * from "./lib/workflow/monitor/index.ts";

// Notebooks. These named exports take the place of the plain ones above.
export { show } from "./lib/plot/display/show.ts";
export { analyse, mapSpec, openRecording, plotSpec } from "./lib/workflow/shown.ts";
