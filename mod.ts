/**
 * Design, simulate, record and analyse FMCW radar experiments.
 *
 * @module
 */

// Waveforms and radars
export { beatHz, velocityMS } from "./lib/radar/beat.ts";
export { InputError, type Span } from "./lib/radar/checks.ts";
export { COOPER_RAMP, COOPER_RECEIVER } from "./lib/radar/cooper.ts";
export { type DesignFigures, designFigures } from "./lib/radar/design.ts";
export type { Echo, EchoType } from "./lib/radar/echo.ts";
export { defineRadar, type Radar, type Receiver, type Recording, type Sweep } from "./lib/radar/radar.ts";
export { VERSION } from "./lib/radar/version.ts";
export {
  cw,
  type Ramp,
  sawtooth,
  type Segment,
  sweepCw,
  triangle,
  twoBandwidth,
  type Waveform,
  waveform,
} from "./lib/radar/waveform.ts";

// Simulation
export { type Preset, preset, PRESET_NAMES, type PresetName } from "./lib/sim/presets.ts";
export type { Scene, SceneEcho, SceneNoise } from "./lib/sim/scene.ts";
export { simulate } from "./lib/sim/simulate.ts";
export { saveSimulation, truthOf } from "./lib/workflow/save_simulation.ts";

// Workflows and their steps
export type { Amplitudes, RangeDopplerMap, Region, SnrSpectra, Spectra, SweepWindow } from "./lib/dsp/frames.ts";
export { frequencyAxis } from "./lib/dsp/frames.ts";
export { rangeConvolution, rangeDopplerMaps } from "./lib/dsp/convolution/map.ts";
export { averageSpectra, windowsOf } from "./lib/workflow/by_hand.ts";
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
