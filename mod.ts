/**
 * Design, simulate, record and analyse FMCW radar experiments.
 *
 * @module
 */

// Waveforms and radars
export {
  beatHz,
  cw,
  defineRadar,
  designFigures,
  sawtooth,
  sweepCw,
  triangle,
  twoBandwidth,
  velocityMS,
  waveform,
} from "./lib/api/radar.ts";
export type { PointEcho } from "./lib/radar/beat.ts";
export { InputError, type Span } from "./lib/radar/checks.ts";
export { COOPER_RAMP, COOPER_RECEIVER } from "./lib/radar/cooper.ts";
export type { DdsPlan, DdsWords } from "./lib/radar/dds.ts";
export type { DesignFigures } from "./lib/radar/design.ts";
export type { Echo, EchoFlag, EchoType } from "./lib/radar/echo.ts";
export type { Trail, TrailFlag } from "./lib/radar/trail.ts";
export type { Radar, Receiver, Recording, Sweep } from "./lib/radar/radar.ts";
export type { Antenna, Site, SiteDescription } from "./lib/radar/site.ts";
export type { Bearing, Place } from "./lib/radar/place.ts";
export { type Lock, lockLabel } from "./lib/radar/lock.ts";
export type { Time } from "./lib/radar/time.ts";
export { VERSION } from "./lib/radar/version.ts";
export type { Ramp, Segment, Waveform, WaveformKind } from "./lib/radar/waveform.ts";

// Simulation
export { preset, simulate, truthOf } from "./lib/api/simulation.ts";
export type { SimulatedRadio } from "./lib/sim/radio.ts";
export { saveSimulation, type Truth } from "./lib/results/simulation.ts";
export { type Preset, PRESET_NAMES, type PresetName } from "./lib/sim/presets.ts";
export type { Scene, SceneEcho, SceneMeteors, SceneNoise } from "./lib/sim/scene.ts";

// Workflows and their steps
export * from "./lib/api/steps.ts";
export type { SnrOptions } from "./lib/dsp/convolution/chain.ts";
export type { TypeRules } from "./lib/dsp/echoes/classify.ts";
export type { TrackRules } from "./lib/dsp/echoes/tracks.ts";
export type { SearchOptions } from "./lib/dsp/search.ts";
export type { Overrides } from "./lib/workflow/plan.ts";
export type { ConvolveOptions } from "./lib/workflow/steps/convolution.ts";
export type { FitOptions } from "./lib/workflow/steps/fit.ts";
export type { Method, Step } from "./lib/workflow/steps/step.ts";
export type { SweepStep } from "./lib/workflow/steps/sweeps.ts";
export type { TwoFftOptions } from "./lib/workflow/steps/two_fft.ts";
export { defineWorkflow, loadWorkflow, type Workflow } from "./lib/workflow/workflow.ts";

// One window, at each stage
export type {
  Amplitudes,
  Axis,
  Measure,
  RangeDopplerMap,
  Region,
  SegmentArrays,
  SnrSpectra,
  Spectra,
  SweepWindow,
  WindowTime,
} from "./lib/dsp/frames.ts";

// Analysis and its results
export { analyseInto } from "./lib/analysis/analyse.ts";
export { type CacheInfo, cacheInfo, clearCache } from "./lib/analysis/cache/manage.ts";
export type { CacheOptions } from "./lib/analysis/cache/options.ts";
export { type AnalyseOptions, checkAnalyseOptions } from "./lib/analysis/options.ts";
export type { Source } from "./lib/analysis/sources.ts";
export * from "./lib/api/analysis.ts";
export type {
  EchoEvent,
  Flash,
  HourCount,
  Measured,
  RangeConvolution,
  Rival,
  RunView,
  Spectrogram,
  Wind,
  WindowView,
} from "./lib/dsp/views.ts";
export * from "./lib/api/places.ts";
export type { Comparison } from "./lib/dsp/echoes/compare.ts";
export type { Analysis, InputReport } from "./lib/results/analysis.ts";
export { prepareFolder, type Saved, type SaveOptions, saveResults } from "./lib/results/save.ts";

// Files, plots, the station and notebooks
export * from "./lib/api/files.ts";
export * from "./lib/api/monitor.ts";
export * from "./lib/api/plots.ts";
export * from "./lib/api/station.ts";
export { show } from "./lib/notebook/show.ts";
