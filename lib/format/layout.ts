// What the user says about a file that does not say it itself.

import { checkChoice, checkOptions, type Span } from "../radar/checks.ts";
import { type Receiver, receiverAt } from "../radar/radar.ts";
import type { SiteDescription } from "../radar/site.ts";
import { parseUtc, type Time } from "../radar/time.ts";
import type { Waveform } from "../radar/waveform.ts";
import { parseDatatype } from "./datatype.ts";
import { siteFrom } from "./site.ts";

/** Where things are in a WAV, SigMF or headerless file. Channels count from 0, and a complex sample is two. */
export interface Layout {
  /** For an I/Q signal. Defaults: 0 and 1. */
  i?: number;
  /** See `i`. */
  q?: number;
  /** For a real signal. Default: the first channel that is not the sync. */
  beat?: number;
  /** With several antennas: the first channel of each. Default: each follows the one before. */
  antennaChannels?: readonly number[];
  /** A square wave that is high during the up sweep. It is found if not given. */
  sync?: number;
  /** The sync is low during the up sweep instead. */
  invertSync?: boolean;
  /** Without a sync channel: when some cycle begins, from the start of the file. Default: found from the echoes. */
  firstSweepS?: number;
  /** I and Q are swapped, which a later step mends. Only the search for `firstSweepS` needs to know. */
  swapped?: boolean;
  /** For a file without a clock: the UTC time of the first frame. Default 1970-01-01T00:00:00Z. */
  start?: Time;
  /** For a headerless file: its type as SigMF names it, such as "cf32_le", "ci16_le" or "cu8". */
  datatype?: string;
  /** For a headerless file: how many signals of that type are interleaved. Default 1. */
  signals?: number;
  /** The file's true rate. Default: the one that it states, or else the workflow's `receiver.sampleRateHz`. */
  sampleRateHz?: number;
  /** For plain CW: where the carrier lies in the recording. It is negative for lower-sideband audio. */
  carrierHz?: number;
  /** The file holds only the sampled part of each sweep, one after the other. */
  sweepsEndToEnd?: boolean;
  /** The file holds the sweeps themselves, as a software radio records them, and not their beat signal. */
  dechirp?: boolean;
  /** For such a file: the radio frequency at 0 Hz. Default: the one that it states, or else the middle of the sweep. */
  tunedHz?: number;
  /** By how many frames Q comes later than I, from -2 to 2. Default: found from the signal. */
  qLateFrames?: number;
}

/** What a file may not say about itself. A workflow has these fields. */
export interface FileSetup {
  /** What was transmitted. */
  waveform?: Waveform;
  /** A file whose rate is higher than this receiver's is resampled to it. */
  receiver?: Partial<Receiver>;
  /** Where things are in the file. */
  layout?: Layout;
  /** Its antennas are as many as an unmarked file is taken to have, unless the receiver says. */
  site?: SiteDescription | string;
  /** Looked at only to see whether one of them swaps I and Q, and where they search. */
  steps?: readonly { readonly step?: { readonly name: string; readonly options?: object } }[];
  /** Takes the place of the steps' search. With no receiver's rate, only the band that it needs is kept. */
  search?: { readonly rangeKm?: Span; readonly dopplerHz?: Span };
}

/** A setup as plain data, which can key the cache and pass to a worker. */
export function plainSetup({ waveform, receiver: given, layout, steps, search, site }: FileSetup): FileSetup {
  const receiver = receiverAt(siteFrom(site), given);
  const swapped = steps?.some(({ step }) => step?.name === "swapIq");
  const searches = [search, ...steps?.map(({ step }) => step?.options as FileSetup["search"]) ?? []];
  const [rangeKm, dopplerHz] = (["rangeKm", "dopplerHz"] as const).map((key) => searches.find((s) => s?.[key])?.[key]);
  return { waveform, receiver, layout: swapped ? { ...layout, swapped } : layout, search: { rangeKm, dopplerHz } };
}

export const MOST_CHANNELS = 1024;
export const RATE_LIMITS = { unit: "Hz", min: 1, max: 1e9 };

/** Throws an error that names the wrong field of a layout, if there is one. */
export function checkLayout(layout: Layout): void {
  const channel = { unit: "", min: 0, max: MOST_CHANNELS - 1, integer: true };
  checkOptions("layout", layout, {
    ...{ i: channel, q: channel, beat: channel, sync: channel },
    firstSweepS: { unit: "s", min: 0, max: 1e6 },
    signals: { unit: "", min: 1, max: MOST_CHANNELS / 2, integer: true },
    sampleRateHz: RATE_LIMITS,
    carrierHz: { unit: "Hz", min: -5e8, max: 5e8 },
    tunedHz: { unit: "Hz", min: 0, max: 1e12 },
    qLateFrames: { unit: "frames", min: -2, max: 2, integer: true },
  }, ["invertSync", "swapped", "sweepsEndToEnd", "dechirp", "start", "datatype", "antennaChannels"]);
  for (const key of ["invertSync", "swapped", "sweepsEndToEnd", "dechirp"] as const) {
    checkChoice(`layout.${key}`, layout[key] ?? false, [true, false]);
  }
  if (layout.start !== undefined) parseUtc("layout.start", layout.start);
  if (layout.datatype !== undefined) parseDatatype("layout.datatype", layout.datatype, "le");
}

/** What a file says about itself, which no layout overrides. */
export interface Stated {
  /** Whether it marks its own sweeps, and has its own clock. */
  readonly marked: boolean;
  readonly dated: boolean;
  readonly sampleRateHz: number;
}

/** A warning, to go after the path, for each field of a layout that a file has no use for. */
export function unusedLayout(layout: Layout = {}, { marked, dated, sampleRateHz }: Stated): string[] {
  const { i, q, beat, sync, invertSync, firstSweepS, start } = layout;
  const cutting = [
    [i, q, beat, sync].some((channel) => channel !== undefined) && "--channels",
    invertSync && "--invert-sync",
    firstSweepS !== undefined && "--first-sweep-s",
  ].filter(Boolean);
  const otherRate = (layout.sampleRateHz ?? sampleRateHz) !== sampleRateHz;
  return [
    ...marked ? cutting.map((flag) => `marks its own sweeps: ${flag} is not used`) : [],
    ...dated && start ? ["has its own clock: --start is not used"] : [],
    ...otherRate ? [`states a rate of ${sampleRateHz} Hz: --sample-rate-hz is not used`] : [],
  ];
}
