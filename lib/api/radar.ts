// Waveforms and radars. Like all of lib/api, this adds to the plain functions that their results draw themselves.

import { show } from "../notebook/show.ts";
import * as beat from "../radar/beat.ts";
import type { PointEcho } from "../radar/beat.ts";
import { checkShape, InputError } from "../radar/checks.ts";
import * as design from "../radar/design.ts";
import type { DesignFigures } from "../radar/design.ts";
import * as radars from "../radar/radar.ts";
import type { Radar, Receiver, Recording } from "../radar/radar.ts";
import * as waveforms from "../radar/waveform.ts";
import type { Ramp, Segment, Waveform } from "../radar/waveform.ts";

/** Makes a radar and its waveform draw themselves. */
export function showRadar(radar: Radar): Radar {
  show(radar.waveform);
  return show(radar);
}

/** Makes a recording and its radar draw themselves. */
export function showRecording(recording: Recording): Recording {
  showRadar(recording.radar);
  return show(recording);
}

/** Any cycle of linear segments. The other constructors are special cases of this one. */
export function waveform(segments: readonly Segment[]): Waveform {
  return show(waveforms.waveform(segments));
}

/** Up, then down again (Cooper 2006, section 2.1.1). */
export function triangle(ramp: Ramp): Waveform {
  return show(waveforms.triangle(ramp));
}

/** A triangle, then one of half the bandwidth in the same time (Cooper 2006, section 5.6). */
export function twoBandwidth(ramp: Ramp): Waveform {
  return show(waveforms.twoBandwidth(ramp));
}

/** Up sweeps only (Cooper 2006, section 2.1.2). */
export function sawtooth(ramp: Ramp): Waveform {
  return show(waveforms.sawtooth(ramp));
}

/** A triangle, then a steady carrier at `startHz` for one sweep time (Cooper 2006, section 5.5.2). */
export function sweepCw(ramp: Ramp): Waveform {
  return show(waveforms.sweepCw(ramp));
}

/** A steady carrier, cut into blocks of `blockS` seconds. It measures Doppler but not range. */
export function cw(carrier: { frequencyHz: number; blockS: number; waveSpeedMS?: number }): Waveform {
  return show(waveforms.cw(carrier));
}

/**
 * Joins a waveform and a receiver, by default the 2004 one, and explains a pair that cannot work.
 *
 * ```ts
 * import assert from "node:assert/strict";
 * import { COOPER_RAMP, defineRadar, triangle } from "@fmcw/workbench";
 *
 * assert.equal(defineRadar(triangle(COOPER_RAMP)).samplesPerSweep, 2048);
 * ```
 */
export function defineRadar(waveform: Waveform, receiver: Partial<Receiver> = {}): Radar {
  return showRadar(radars.defineRadar(waveform, receiver));
}

/** What a radar resolves, and how far it sees. The DDS words are for the `referenceHz` of a station, if one is given. */
export function designFigures(radar: Radar, station: { referenceHz?: number } = {}): DesignFigures {
  const { referenceHz } = checkShape("designFigures", station, "a station");
  return show(design.designFigures(radar, { referenceHz }));
}

/** Signed beat frequency of a point echo in one segment (Cooper 2006, eqs. 2.5 and 2.6, and section 4.3.3). */
export function beatHz(segment: Segment, echo: PointEcho): number {
  checkShape("beatHz", segment, "one of a waveform's segments", "slopeHzPerS");
  return beat.beatHz(segment, checkShape("beatHz", echo, "an echo with rangeKm and dopplerHz", "rangeKm", "dopplerHz"));
}

/** Line-of-sight velocity, positive toward the radar (Cooper 2006, eq. 2.2). */
export function velocityMS(waveform: Waveform, dopplerHz: number): number {
  if (typeof dopplerHz !== "number") throw new InputError("velocityMS needs a Doppler shift, as a number of Hz");
  return beat.velocityMS(checkShape("velocityMS", waveform, "a waveform", "segments"), dopplerHz);
}
