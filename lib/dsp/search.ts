import { maxRangeKm, steepestHzPerKm, velocityMS, waveSpeedMS } from "../radar/beat.ts";
import { checkSpan, InputError, type Span } from "../radar/checks.ts";
import { COOPER_INTEGRATION_S, E_REGION } from "../radar/cooper.ts";
import { binHz, type Radar } from "../radar/radar.ts";
import { bandHz, waveformKind } from "../radar/waveform.ts";

/** Where to look for echoes. */
export interface SearchOptions {
  /** Default: out to Nyquist, from 250 km for a radar that reaches the E region, and otherwise from three bins. */
  rangeKm?: Span;
  /** Default: 500 Hz either way at 49.5 MHz, in proportion to the carrier, or 70 m/s at short range; at most a quarter of Nyquist. */
  dopplerHz?: Span;
}

/** Where a radar looks. The range of plain CW is the whole line. */
export type Search = Required<SearchOptions>;

/** Checks the fields that are given. */
export function checkSearch(owner: string, { rangeKm, dopplerHz }: SearchOptions): void {
  if (rangeKm !== undefined) checkSpan(`${owner}.rangeKm`, rangeKm, { unit: "km", min: 0 });
  if (dopplerHz !== undefined) checkSpan(`${owner}.dopplerHz`, dopplerHz, { unit: "Hz" });
}

/** Whether the defaults of the 2004 radar make sense for this one. */
export function reachesERegion(radar: Radar): boolean {
  return maxRangeKm(radar) >= E_REGION.typicalKm && bandHz(radar.waveform)[1] < 1e9;
}

/** Whether meteors can be sought: the radar reaches them, and its sweeps are neither too short nor too coarse. */
export function seesMeteors(radar: Radar): boolean {
  const low = bandHz(radar.waveform)[0];
  return maxRangeKm(radar) >= 120 && low > 2e6 && low < 1e9 && radar.samplesPerSweep >= 64;
}

/** Whether a radar measures range, but cannot reach the ionosphere. Its echoes are taken to be solid things. */
export function seesHardTargets(radar: Radar): boolean {
  return maxRangeKm(radar) < Infinity && !seesMeteors(radar) && !reachesERegion(radar);
}

/** No vehicle is faster than this, nor than this share of the wave's speed. */
const FASTEST_TARGET = { ms: 70, share: 0.03 };

/** The Doppler shift that echoes are expected to stay within. */
export function usualDopplerHz(radar: Radar): number {
  const { waveform, sampleRateHz } = radar, [low, high] = bandHz(waveform), speed = waveSpeedMS(waveform.segments[0]);
  const fastestHz = seesHardTargets(radar) || speed < 1e5
    ? Math.min(FASTEST_TARGET.ms, FASTEST_TARGET.share * speed) / velocityMS(waveform, 1)
    : E_REGION.dopplerHz * (low + high) / 2 / E_REGION.carrierHz;
  return Math.min(fastestHz, sampleRateHz / (steepestHzPerKm(waveform) > 0 ? 8 : 2));
}

/** In this time a vehicle moves about a range bin of a small radar. */
const HARD_TARGET_S = 0.12;

/** The length of a window, if none is asked for. `periodS` is the time from one cycle to the next. */
export function usualIntegrationS(radar: Radar, periodS: number): number {
  if (!seesHardTargets(radar)) return COOPER_INTEGRATION_S;
  const [fewest, most] = waveformKind(radar.waveform) === "sawtooth" ? [16, 128] : [3, Infinity];
  return periodS * Math.max(fewest, Math.min(most, Math.round(HARD_TARGET_S / periodS)));
}

/** Fills in the defaults, and cuts the search to what lies below Nyquist. */
export function resolveSearch(radar: Radar, options: SearchOptions): Search {
  const usual = usualDopplerHz(radar), nyquist = radar.sampleRateHz / 2, farthest = maxRangeKm(radar);
  const cut = (name: string, [min, max]: Span, limit: number, unit: string): Span => {
    if (min < limit && max > -limit) return [Math.max(min, -limit), Math.min(max, limit)];
    throw new InputError(
      `${name} is [${min}, ${max}], but this radar reaches Nyquist at ${Number(limit.toPrecision(4))} ${unit}`,
    );
  };
  const dopplerHz = cut("dopplerHz", options.dopplerHz ?? [-usual, usual], nyquist, "Hz");
  if (farthest === Infinity) return { rangeKm: [0, Infinity], dopplerHz };
  const nearest = reachesERegion(radar) ? E_REGION.nearestKm : 3 * binHz(radar) / steepestHzPerKm(radar.waveform);
  return { rangeKm: cut("rangeKm", options.rangeKm ?? [nearest, farthest], farthest, "km"), dopplerHz };
}

/** Whether a point lies in the search. */
export function inSearch({ rangeKm, dopplerHz }: Search, range: number, doppler: number): boolean {
  return range >= rangeKm[0] && range <= rangeKm[1] && doppler >= dopplerHz[0] && doppler <= dopplerHz[1];
}
