// From a capture at any rate, and with its carrier anywhere, to the receiver that the workflow describes.

import { PASSED, resampled, shifted, type Signal } from "../../dsp/mixing/resample.ts";
import { strayCarrierHz } from "../../dsp/mixing/stray_carrier.ts";
import { interleaved } from "../../dsp/numerics/arrays.ts";
import { usualDopplerHz } from "../../dsp/search.ts";
import type { FileSetup } from "../../format/layout.ts";
import { frameReader, probes, type Run, type SampleFile } from "../../format/samples.ts";
import { steepestHzPerKm } from "../../radar/beat.ts";
import { InputError } from "../../radar/checks.ts";
import { bandHz, frequencyLabel, type Waveform, waveformKind } from "../../radar/waveform.ts";

/** One unbroken stretch of some of a file's channels. */
export function signalOf(file: SampleFile, run: Run, channels?: readonly number[]): Signal {
  const read = frameReader(file), chosen = channels ?? Array.from({ length: file.channels }, (_, c) => c);
  return (first, frames) => {
    const from = Math.max(0, first), count = Math.max(0, Math.min(run.frames, first + frames) - from);
    const block = count ? read(run.first + from, count) : undefined;
    return chosen.map((c) => {
      if (block?.[c].length === frames) return block[c];
      const padded = new Float32Array(frames);
      if (block) padded.set(block[c], from - first);
      return padded;
    });
  };
}

/** A file whose stretches have each been made into another signal, with frames `step` times as long. */
export function derived(file: SampleFile, step: number, channels: number, make: (run: Run) => Signal): SampleFile {
  let frames = 0;
  const runs = file.runs.map((run) => {
    const own = { ...run, first: frames, frames: Math.ceil(run.frames / step - 1e-9) };
    frames += own.frames;
    return own;
  });
  const signals: Signal[] = [];
  function read(first: number, count: number): Float32Array[] {
    const r = Math.max(0, runs.findLastIndex((run) => run.first <= first));
    return (signals[r] ??= make(file.runs[r]))(first - runs[r].first, Math.max(0, Math.min(count, frames - first)));
  }
  return { ...file, sampleRateHz: file.sampleRateHz / step, channels, frames, runs, read };
}

/** No E-region echo comes from beyond the horizon of its height. */
const HORIZON_KM = 1250;

/** The rate that holds all the beat frequencies of a search, or infinity if the search has no end. */
function neededRateHz(waveform: Waveform, sampleRateHz: number, search: FileSetup["search"] = {}): number {
  const [low, high] = bandHz(waveform), skyWatching = low > 2e6 && high < 1e9;
  const usualHz = usualDopplerHz({ waveform, sampleRateHz, samplesPerSweep: 64, delayS: 0, signal: "iq" });
  const dopplerHz = Math.max(usualHz, ...search.dopplerHz?.map(Math.abs) ?? []), slope = steepestHzPerKm(waveform);
  // The fit needs the echoes beyond the search too, or their lines would pair with those inside.
  const rangeKm = skyWatching ? Math.max(HORIZON_KM, search.rangeKm?.[1] ?? 0) : 2 * (search.rangeKm?.[1] ?? Infinity);
  return ((slope && slope * rangeKm) + dopplerHz) / PASSED;
}

/** A rate is lowered unasked only if it is this many times too high. */
const WASTEFUL = { swept: 2, cw: 10 };

/** The rate at which a capture is cut: the workflow's receiver's, or else what its search needs, but never above its own. */
export function receiverRateHz(file: SampleFile, { waveform, receiver, search }: FileSetup): number {
  const own = Math.round(file.sampleRateHz);
  if (receiver?.sampleRateHz !== undefined) return Math.min(own, receiver.sampleRateHz);
  if (!waveform || receiver?.samplesPerSweep) return own;
  const neededHz = neededRateHz(waveform, own, search), cw = waveformKind(waveform) === "cw";
  if (!(own > neededHz * (cw ? WASTEFUL.cw : WASTEFUL.swept))) return own;
  return Math.min(own, forWholeTransform(waveform, neededHz, receiver?.delayS));
}

/** The least rate from `rateHz` up at which a sweep holds a power of two of samples. */
export function forWholeTransform({ segments }: Waveform, rateHz: number, delayS = 0): number {
  const sampledS = Math.min(...segments.map(({ durationS }) => durationS)) - delayS;
  return Math.ceil(2 ** Math.max(6, Math.ceil(Math.log2(rateHz * sampledS))) / sampledS);
}

/** All the channels of a file at a lower rate. */
export function atRate(file: SampleFile, rateHz: number): SampleFile {
  if (rateHz >= Math.round(file.sampleRateHz)) return file;
  const step = file.sampleRateHz / rateHz;
  return derived(file, step, file.channels, (run) => resampled(signalOf(file, run), step));
}

/** Where a CW carrier lies in a capture: where the layout says, or else where the file's own tuning puts it. */
export function carrierOf(file: SampleFile, { waveform, layout }: FileSetup): number | undefined {
  if (!waveform || waveformKind(waveform) !== "cw") {
    if (layout?.carrierHz === undefined) return undefined;
    throw new InputError("--carrier-hz is for plain CW, and this waveform sweeps");
  }
  const offsetHz = waveform.segments[0].startHz - (layout?.tunedHz ?? file.frequencyHz ?? NaN);
  return layout?.carrierHz ?? (offsetHz && Math.abs(offsetHz) < file.sampleRateHz / 2 ? offsetHz : undefined);
}

/** A CW capture as I and Q with the carrier at 0 Hz, and no wider than is needed or than one sideband holds. */
export function tunedTo(
  file: SampleFile,
  channels: readonly number[],
  real: boolean,
  carrierHz: number,
  setup: FileSetup,
): SampleFile {
  const nyquist = file.sampleRateHz / 2, waveform = setup.waveform!;
  const roomHz = real ? Math.min(Math.abs(carrierHz), nyquist - Math.abs(carrierHz)) : nyquist;
  if (Math.abs(carrierHz) > nyquist || roomHz < 50) {
    const span = real ? `50 to ${Math.floor(nyquist - 50)}` : `-${nyquist} to ${nyquist}`;
    throw new InputError(`its carrier cannot be at ${carrierHz} Hz: this recording has room for one from ${span} Hz`);
  }
  const wantedHz = setup.receiver?.sampleRateHz ??
    forWholeTransform(waveform, neededRateHz(waveform, file.sampleRateHz, setup.search));
  const step = file.sampleRateHz / Math.floor(Math.min(wantedHz, 2 * roomHz));
  return derived(file, step, real ? 2 * channels.length : channels.length, (run) => {
    const moved = shifted(signalOf(file, run, channels), carrierHz / file.sampleRateHz, real);
    return step > 1.001 ? resampled(moved, step) : moved;
  });
}

/** What to say of a CW recording whose carrier may be at one of `foundHz`, if there are any. */
export function strayCarrierNotes(foundHz: readonly number[], expectedHz: number): string[] {
  const all = foundHz.map(Math.round),
    [lines, which] = all.length > 1 ? ["strong, steady lines", "one of them"] : ["a strong, steady line", "that"];
  if (!all.length) return [];
  return [
    `has ${lines} at ${all.join(" and ")} Hz, and the carrier is expected at ${expectedHz} Hz. If ${which} is the ` +
    `carrier, every Doppler shift is wrong: give ${all.map((hz) => `--carrier-hz ${hz}`).join(" or ")}`,
  ];
}

/** Notes, to go after the path, on a capture whose carrier or tuning is not where the workflow has it. */
export function tuningNotes(
  file: SampleFile,
  channels: readonly number[],
  waveform: Waveform,
  carrierHz = 0,
): string[] {
  const [low, high] = bandHz(waveform), tunedHz = file.frequencyHz, marginHz = file.sampleRateHz / 2 + 1e-3 * high;
  const notes = tunedHz && (tunedHz < low - marginHz || tunedHz > high + marginHz)
    ? [
      `says that it was tuned to ${Number((tunedHz / 1e6).toPrecision(9))} MHz, but the waveform is at ${
        frequencyLabel(low)
      }: velocities follow the waveform`,
    ]
    : [];
  const run = file.runs.reduce((a, b) => b.frames > a.frames ? b : a);
  const frames = 2 ** Math.min(16, Math.floor(Math.log2(Math.min(2 * file.sampleRateHz, run.frames / 5))));
  if (waveformKind(waveform) !== "cw" || frames < 256) return notes;
  const blocks = probes(file, 5, frames).map((block) => interleaved(block[channels[0]], block[channels[1]]));
  const strayHz = strayCarrierHz(
    blocks,
    file.sampleRateHz,
    channels.length > 1 ? carrierHz : Math.abs(carrierHz),
    channels.length < 2,
  );
  return [...notes, ...strayCarrierNotes(strayHz, carrierHz)];
}
