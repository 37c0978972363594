// Which chains of sightings are meteors, and what each says of its trail.

import { beatHzPerKm, velocityMS, wavelengthM } from "../../radar/beat.ts";
import { binHz, type Radar } from "../../radar/radar.ts";
import type { Trail } from "../../radar/trail.ts";
import { cycleS } from "../../radar/waveform.ts";
import { combined } from "../angles/bearing.ts";
import type { WindowTime } from "../frames.ts";
import { square } from "../numerics/statistics.ts";
import { type Chain, chainsOf, type Seen } from "./chains.ts";
import { fitDecay, type Sample } from "./decay.ts";
import type { Sighting } from "./sighting.ts";
import { FASTEST_TRAIL_M_S } from "./transients.ts";

/** A window, with what was sighted in its sweeps. */
export type SightedWindow = WindowTime & { readonly sightings?: readonly Sighting[] };

/** A trail that is not yet numbered, with the sightings that it was made from. */
export interface FoundTrail {
  readonly trail: Omit<Trail, "trail">;
  readonly seen: readonly Seen[];
}

/** An echo that lasts longer than this is an aircraft, unless it came suddenly and then scintillates as glints do. */
const LONG_S = 12, SCINTILLATING = 0.5;

/** Within this time of its onset, a trail has this share of its usual power, and at least this SNR. */
const FORMS_S = 1.2, FORMED = 0.4, SUDDEN_SNR = 30;

const mean = (values: readonly number[]): number => values.reduce((sum, value) => sum + value, 0) / values.length;

const spanS = ({ seen }: Chain): number => seen[seen.length - 1].timeS - seen[0].timeS;

function isMeteor(radar: Radar, chain: Chain, seenToBegin: boolean): boolean {
  const { seen, dopplerHz, dopplerErrHz = 0, rangeKm } = chain, ranged = !Number.isNaN(rangeKm);
  if (ranged && velocityMS(radar.waveform, Math.abs(dopplerHz ?? 0) - 2 * dopplerErrHz) > FASTEST_TRAIL_M_S) {
    return false;
  }
  const steady = seen.filter(({ kind }) => kind === "steady");
  if (2 * steady.length <= seen.length && spanS(chain) < LONG_S) return seen.some(({ kind }) => kind === "ping");
  if (dopplerHz === undefined || seen.length < 3) return false;
  // The lines of two narrow auroras can pair as if they were at rest, but only in one triangle.
  const segments = new Set(seen.map(({ segment }) => segment)).size;
  if (ranged && segments < Math.min(seen.length, radar.waveform.segments.length)) return false;
  const powers = seen.map(({ snr }) => snr), usual = mean(powers);
  const early = Math.max(...seen.filter(({ timeS }) => timeS < seen[0].timeS + FORMS_S).map(({ snr }) => snr));
  if (early < Math.max(SUDDEN_SNR, FORMED * usual)) return false;
  // From each sweep to the next of its segment. An aircraft changes smoothly.
  const changes = [...Map.groupBy(seen, ({ segment }) => segment).values()]
    .flatMap((own) => own.slice(1).map(({ snr }, i) => Math.abs(snr - own[i].snr) / (snr + own[i].snr) * 2));
  const fades = mean(powers.slice(-3)) < 0.1 * early;
  return spanS(chain) < LONG_S ? seenToBegin || fades : seenToBegin && mean(changes) > SCINTILLATING;
}

/** Whether a chain is only the head of a stronger trail, or one of its glints. */
function belongsTo(radar: Radar, chain: Chain, host: Chain): boolean {
  const [start, end] = [host.seen[0], host.seen[host.seen.length - 1]], sweepS = 1 / binHz(radar);
  const peak = (some: Chain) => Math.max(...some.seen.map(({ snr }) => snr));
  if (chain.seen[0].timeS > end.timeS + 1.5 * sweepS || chain.seen.at(-1)!.timeS < start.timeS - 1.5 * sweepS) {
    return false;
  }
  return chain.seen.every(({ hz, hzPerKm, timeS, hzErr }) => {
    const apartHz = Math.abs(hz - (hzPerKm && hzPerKm * host.rangeKm) - (host.dopplerHz ?? 0)) - 2 * hzErr;
    const head = timeS < start.timeS + sweepS / 2 && peak(chain) < 0.2 * peak(host);
    return velocityMS(radar.waveform, apartHz) < (head ? 2 * FASTEST_TRAIL_M_S : spanS(host) > 1 ? 60 : 15);
  });
}

function samplesOf(radar: Radar, seen: readonly Seen[]): Sample[] {
  return seen.flatMap(({ timeS, envelope, noise }) =>
    envelope.map((value, i) => ({ timeS: timeS + (i + 0.5) / envelope.length / binHz(radar), value, error: noise }))
      // The ends lie under the taper.
      .slice(+(envelope.length > 2), envelope.length > 2 ? -1 : undefined)
  ).sort((a, b) => a.timeS - b.timeS);
}

/** Diffusion at the bottom of the meteor zone gives decays as slow as this, at a wavelength of 6 m. */
const SLOWEST_DECAY_S = 1.5;

/** A decay is reported if it is known within this share, and an exponential leaves less than this share unexplained. */
const MEASURED = 0.6, EXPONENTIAL = 0.2;

/** The wind bends a long trail into glints, whose Doppler shifts scatter by about this much about the trail's. */
const GLINT_M_S = 8, GLINT_KM = 0.4;

/** Noise alone gives a trail with less energy than this in about one window of three hundred. */
const MARGINAL_SNR = 27;

function trailOf(radar: Radar, chain: Chain, truncated: boolean): FoundTrail["trail"] {
  const { seen, rangeKm, dopplerHz } = chain, sweepS = 1 / binHz(radar), ranged = !Number.isNaN(rangeKm);
  const samples = samplesOf(radar, seen), firstS = seen[0].timeS, wavelength = wavelengthM(radar.waveform);
  const strongest = seen.reduce((a, b) => b.snr > a.snr ? b : a);
  const fit = fitDecay(samples, firstS - sweepS / 3, Math.min(strongest.timeS, firstS + sweepS * 1.1) + sweepS);
  const decays = fit.decayS < SLOWEST_DECAY_S * square(wavelength / 6) && fit.misfit < EXPONENTIAL;
  const long = !decays && spanS(chain) > 0.6, measured = decays && fit.decayErrS < MEASURED * fit.decayS;
  const rise = samples.find(({ value, error }) => value > 3 * error)?.timeS ?? fit.onsetS;
  const timeS = long ? Math.min(rise, fit.onsetS) : fit.onsetS;
  const fadedS = decays ? timeS + fit.decayS * Math.max(1, Math.log(fit.amplitude / 2)) : Infinity;
  // McKinley (1961): the amplitude falls as exp(-16 pi^2 D t / wavelength^2).
  const diffusionM2S = square(wavelength / 4 / Math.PI) / fit.decayS;
  const marginal = seen.reduce((sum, { snr }) => sum + snr, 0) < MARGINAL_SNR;
  const flags = { one_direction: dopplerHz === undefined, ambiguous: chain.ambiguous, truncated, marginal };
  return {
    timeS,
    durationS: Math.max(sweepS / 16, Math.min(fadedS, seen[seen.length - 1].timeS + sweepS) - timeS),
    rangeKm,
    ...ranged && { rangeErrKm: Math.hypot(chain.rangeErrKm, long ? GLINT_KM : 0) },
    ...dopplerHz !== undefined && {
      dopplerHz,
      dopplerErrHz: Math.hypot(chain.dopplerErrHz!, long ? GLINT_M_S / velocityMS(radar.waveform, 1) : 0),
      ...ranged && { velocityMS: velocityMS(radar.waveform, dopplerHz) },
    },
    ...measured && { decayS: fit.decayS, decayErrS: fit.decayErrS, peakAmplitude: fit.amplitude },
    ...measured && ranged && { diffusionM2S, diffusionErrM2S: diffusionM2S * fit.decayErrS / fit.decayS },
    ...radar.antennas && { bearing: combined(seen.map(({ bearing }) => bearing)) },
    kind: measured ? "underdense" : long ? "overdense" : "unknown",
    snrDb: 10 * Math.log10(strongest.snr),
    flags: (Object.keys(flags) as (keyof typeof flags)[]).filter((flag) => flags[flag]),
    amplitude: {
      afterS: Float32Array.from(samples, (sample) => sample.timeS - timeS),
      values: Float32Array.from(samples, ({ value }) => value),
    },
  };
}

/** The times at which observing began, and at which it stopped. */
function breaksOf(windows: readonly WindowTime[], slackS: number): { startsS: number[]; endsS: number[] } {
  const endS = ({ timeS, durationS }: WindowTime) => timeS + durationS;
  const joins = (i: number) =>
    windows[i - 1] && windows[i] && Math.abs(windows[i].timeS - endS(windows[i - 1])) < slackS;
  return {
    startsS: windows.filter((_, i) => !joins(i)).map(({ timeS }) => timeS),
    endsS: windows.filter((_, i) => !joins(i + 1)).map(endS),
  };
}

/** The trails in one radar's windows, in order of time. */
export function trailsOf(radar: Radar, windows: readonly SightedWindow[]): FoundTrail[] {
  const { waveform } = radar, sweepS = cycleS(waveform) / waveform.segments.length;
  const { startsS, endsS } = breaksOf(windows, cycleS(waveform) + sweepS);
  const ranging = waveform.segments.some((segment) => beatHzPerKm(segment));
  const byMinute = new Map<number, Chain[]>(), minute = ({ timeS }: Seen) => Math.floor(timeS / 60);
  return chainsOf(radar, windows).flatMap((chain) => {
    const { seen } = chain, [first, last] = [seen[0], seen[seen.length - 1]];
    const near = [minute(first) - 1, minute(first), minute(first) + 1].flatMap((key) => byMinute.get(key) ?? []);
    if (near.some((host) => belongsTo(radar, chain, host))) return [];
    for (let key = minute(first); key <= minute(last); key++) byMinute.set(key, [...byMinute.get(key) ?? [], chain]);
    const early = startsS.some((timeS) => Math.abs(first.timeS - timeS) < sweepS / 2);
    const late = endsS.some((timeS) => Math.abs(last.timeS + sweepS - timeS) < sweepS / 2);
    const fromTheStart = startsS.some((timeS) => Math.abs(first.timeS - timeS) < 2 * sweepS);
    if ((ranging && Number.isNaN(chain.rangeKm)) || !isMeteor(radar, chain, !fromTheStart)) return [];
    return [{ trail: trailOf(radar, chain, early || late), seen }];
  }).sort((a, b) => a.trail.timeS - b.trail.timeS);
}
