// Everything that can be checked before any device is opened.

import { checkBand, tuningFor } from "../dsp/dechirp/raw.ts";
import type { CaptureJob } from "../hardware/capture/capture.ts";
import { newCable } from "../hardware/emulated/cable.ts";
import { siteFrom } from "../format/site.ts";
import { checkLicence, EMULATED_SITE } from "../hardware/licence.ts";
import type { SiteDescription } from "../radar/site.ts";
import { radarAt } from "../sim/directions.ts";
import { DEFAULT_DEVICE, DEFAULT_PORT, type Station, stationChannels } from "../hardware/station.ts";
import { planSweeps, type SweepPlan } from "../hardware/dds/sweep_plan.ts";
import { InputError } from "../radar/checks.ts";
import { defineRadar, type Radar, receiverAt } from "../radar/radar.ts";
import { waveformKind } from "../radar/waveform.ts";
import { preset, type PresetName } from "../sim/presets.ts";
import { checkRadio } from "../sim/radio.ts";
import { checkScene, type Scene } from "../sim/scene.ts";
import { defaultWorkflow } from "../workflow/defaults.ts";
import { checkWorkflow, type Workflow, workflowRadar, workflowScene } from "../workflow/workflow.ts";
import type { RecorderStatus } from "./status.ts";

/** Which station to use, and how. */
export interface StationOptions {
  /** The experiment, with its `station`. Default: the 2004 radar's, or the emulated preset's. */
  workflow?: Workflow;
  /** The site, or the path of a JSON file that holds it. Default: the workflow's. */
  site?: SiteDescription | string;
  /** Uses the emulated station. It hears this scene or preset; given `true`, the workflow's scene or a default one. */
  emulate?: boolean | Scene | PresetName;
  /** Replaces the seed of the emulated scene. */
  seed?: number;
}

/** A run, ready to start. */
export interface Setup {
  readonly workflow: Workflow;
  readonly station: Station;
  readonly radar: Radar;
  readonly capture: CaptureJob;
  /** Absent if nothing is to be sent. */
  readonly transmitter?: { plan: SweepPlan; site: SiteDescription; port: string | SharedArrayBuffer };
  /** What each file says about itself. */
  readonly notes: Record<string, unknown>;
  readonly mode: RecorderStatus["mode"];
}

/** One steady echo, since a triangle alone cannot tell two from their ghosts. */
const DEFAULT_SCENE: Scene = {
  durationS: 60,
  echoes: [{ type: "I", rangeKm: 650, dopplerHz: 110, snrDb: 20, widthHz: 12, extentKm: 4 }],
};

function sceneOf({ emulate, seed }: StationOptions, workflow: Workflow): Scene | undefined {
  if (!emulate) return undefined;
  const own = workflowScene(workflow) ?? DEFAULT_SCENE;
  // An emulated scene begins with the first sweep, whatever time it names.
  const { start: _, ...scene } = emulate === true ? own : typeof emulate === "string" ? preset(emulate).scene : emulate;
  return checkScene(seed === undefined ? scene : { ...scene, seed });
}

/** Without a workflow, a preset's scene is heard with the waveform of its event. */
function workflowOf({ workflow, emulate }: StationOptions): Workflow {
  if (workflow) return checkWorkflow(workflow);
  if (typeof emulate !== "string") return defaultWorkflow();
  const { title, radar: { waveform, ...receiver } } = preset(emulate);
  return { name: title, waveform, receiver };
}

/** The site that the options give, if any. */
export function siteOf({ site, workflow }: StationOptions): SiteDescription | undefined {
  return siteFrom(site ?? workflow?.site);
}

/** A warning if the receiver leaves much of each sweep unsampled. */
export function unsampledWarning({ waveform, samplesPerSweep, sampleRateHz, delayS }: Radar): string | undefined {
  const share = samplesPerSweep / sampleRateHz / (Math.min(...waveform.segments.map((s) => s.durationS)) - delayS);
  if (share > 0.75) return undefined;
  return `${samplesPerSweep} samples at ${sampleRateHz} Hz cover only ${Math.round(100 * share)}% of each sweep`;
}

/** What to do about it. */
export const UNSAMPLED_REMEDY =
  "Leave receiver.samplesPerSweep out, or lower receiver.sampleRateHz: a faster card is decimated";

/** Resolves the options, or explains why they cannot work. */
export function prepare(options: StationOptions & { transmit?: boolean }): Setup {
  const { transmit } = options, written = workflowOf(options), heard = sceneOf(options, written);
  const stated = siteOf(options) ?? heard?.site, site = stated ?? (heard && EMULATED_SITE);
  const { station = {} } = written,
    own = station.radio ? { ...written.receiver, signal: "iq" } as const : written.receiver;
  const workflow = { ...written, ...stated && { site: stated }, receiver: stated ? receiverAt(stated, own) : own };
  const scene = heard && stated ? { site: stated, ...heard } : heard;
  const { device = DEFAULT_DEVICE, port = DEFAULT_PORT, format, channels, reopenS = 10, sync, referenceHz } = station;
  if (transmit && scene) throw new InputError("Cannot both transmit and emulate: choose one");
  const sweeps = transmit || scene !== undefined;
  if (sweeps && sync !== undefined) {
    throw new InputError(
      "A station with a sync channel only receives, so it can neither transmit nor be emulated. " +
        "For the sweep pin of our own board, use station.sweepPin",
    );
  }
  const kind = waveformKind(workflow.waveform);
  if (sync !== undefined && kind !== "triangle" && kind !== "sawtooth") {
    throw new InputError(`A sync channel tells only up from down, which is not enough for a ${kind} waveform`);
  }

  let radar = workflowRadar(workflow);
  let transmitter: Setup["transmitter"];
  const cable = scene && newCable();
  if (sweeps) {
    if (!site) {
      throw new InputError("Cannot transmit without a licensed band: give a site file (--site) that states it");
    }
    const licensed = scene && !site.licenceHz ? EMULATED_SITE : site;
    checkLicence(workflow.waveform, licensed);
    transmitter = { plan: planSweeps(workflow.waveform, referenceHz), site: licensed, port: cable ?? port };
    radar = defineRadar(transmitter.plan.waveform, workflow.receiver);
  }
  if (scene) radar = radarAt(radar, scene);
  const placed = stated?.antennas?.length;
  if (placed && placed !== (radar.antennas ?? 1)) {
    throw new InputError(`The site has ${placed} antennas, but receiver.antennas is ${radar.antennas ?? 1}`);
  }
  const pick = stationChannels(station, radar.signal, radar.antennas);
  const radio = station.radio &&
    { ...station.radio, tunedHz: station.radio.tunedHz ?? tuningFor(radar.waveform, station.radio.sampleRateHz) };
  if (radio) checkBand(radar.waveform, { ...radio, real: false }, "The radio's");
  // Nothing locks to plain CW, so its emulated radio has been calibrated.
  const clockPpm = kind === "cw" ? 0 : undefined;
  const card = scene && cable
    ? {
      cable,
      ...radio && { radio: checkRadio(radar, { sampleRateHz: radio.sampleRateHz, tunedHz: radio.tunedHz, clockPpm }) },
      radar,
      scene,
      referenceHz,
      sweepPin: station.sweepPin !== undefined,
      converterDelayS: station.converterDelayS,
    }
    : radio
    ? { radio, antennas: radar.antennas ?? 1 }
    : { device, format, channels, pick, sampleRateHz: radar.sampleRateHz };
  const mode = scene ? "emulated" : transmit ? "transmit" : sync === undefined ? "listen" : "sync";
  const notes = { workflow: workflow.name, mode, site, station, ...scene && { emulated: true, scene } };
  return { workflow, station, radar, capture: { card, reopenS }, transmitter, notes, mode };
}
