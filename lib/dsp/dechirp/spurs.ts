// What a radio adds of its own: a DC offset, and a mirror image of the feed-through. Both matter where the sweep crosses
// the tuning.

import { endHz, type Segment } from "../../radar/waveform.ts";
import { PASSED } from "../mixing/resample.ts";
import { square } from "../numerics/statistics.ts";
import { type Chirp, type Phase, phaseFrom, type Planar, unwind } from "./chirp.ts";
import { smoothStep } from "./feed_through.ts";
import type { Mixer } from "./mixer.ts";
import type { RawSource } from "./raw.ts";

/**
 * As shares of the band: a chirp is measured, under a taper, within the first, so that nothing beyond the band can pass
 * for it. Its removal fades out by the second, since a sudden end would click.
 */
const MEASURED = 0.7, FADED = 1.8;

/** An echo that crosses a chirp looks a little like it, so one that has less of the power than this is left alone. */
const DOMINANT = 0.35;

const bend = (samples: Float32Array, n: number): number => samples[n - 1] - 2 * samples[n] + samples[n + 1];

/** Takes out a signal of this phase, where its frequency is within `band` of zero. */
function removeChirp(
  { i, q }: Planar,
  from: number,
  to: number,
  { turns, step, curve }: Phase,
  band: number,
): void {
  const ends = [-1, 1].map((side) => (side * FADED * band - step) / (2 * curve));
  const first = Math.max(from, Math.ceil(Math.min(...ends))), end = Math.min(to, Math.floor(Math.max(...ends)));
  if (!(end - first >= 8)) return;
  const count = end - first,
    own = step + 2 * curve * first,
    share = (n: number) => Math.abs(own + 2 * curve * n) / band;
  const chirp = { i: new Float32Array(count).fill(1), q: new Float32Array(count) };
  unwind(chirp, { turns: -turns - (step + curve * first) * first, step: -own, curve: -curve });
  // Second differences are compared, since they do not show the feed-through, which is far stronger.
  let re = 0, im = 0, power = 0, all = 0, weights = 0;
  for (let n = 1; n < count - 1; n++) {
    const bell = Math.max(0, 1 - square(share(n) / MEASURED)), weight = bell * bell * bell;
    const a = bend(chirp.i, n), b = bend(chirp.q, n), x = bend(i, first + n), y = bend(q, first + n);
    re += weight * (x * a + y * b),
      im += weight * (y * a - x * b),
      power += weight * (a * a + b * b),
      weights += weight;
    all += weight * (x * x + y * y);
  }
  if (!(weights >= 2 && re * re + im * im > DOMINANT * power * all)) return;
  re /= power, im /= power;
  for (let n = 0; n < count; n++) {
    const kept = smoothStep((FADED - share(n)) / (FADED - 1));
    i[first + n] -= kept * (re * chirp.i[n] - im * chirp.q[n]);
    q[first + n] -= kept * (re * chirp.q[n] + im * chirp.i[n]);
  }
}

/** Takes the image out of a stretch of a working signal, from which `replica` and then `more` have been unwound. */
export function removeImage(
  { workingHz, radar }: Mixer,
  signal: Planar,
  from: number,
  to: number,
  startS: number,
  replica: Chirp,
  more: Phase,
): void {
  const { turns, step, curve } = phaseFrom(replica, startS, workingHz);
  const phase = { turns: -2 * (turns + more.turns), step: -2 * (step + more.step), curve: -2 * (curve + more.curve) };
  removeChirp(signal, from, to, phase, Math.min(0.5 / FADED, (1 - PASSED) * radar.sampleRateHz / workingHz));
}

/**
 * The offset is the median of three means, since an echo may be at 0 Hz during one. They lie at these shares of a
 * segment from its end that is further from the tuning, and are so long that the feed-through averages away.
 */
const PLACES = [0.06, 0.18, 0.3], BANDWIDTH_CYCLES = 250, MOST_FRAMES = 2 ** 16;

function taperedMean(samples: Float32Array, frames: number): number {
  let sum = 0, weights = 0;
  for (let n = 0; n < frames; n++) {
    const weight = square(square(n * (frames - n)));
    sum += weight * samples[n], weights += weight;
  }
  return sum / weights;
}

/** Sets the mixer's DC offsets, if a segment comes near the tuning. */
export function measureOffsets(mixer: Mixer, source: RawSource, segment: Segment, turnS: number): void {
  const { sampleRateHz, tunedHz } = mixer.format, { startHz, durationS } = segment, riseHz = endHz(segment) - startHz;
  // An undersampled signal comes near it again at each multiple of the rate.
  const middleHz = startHz + riseHz / 2 - tunedHz,
    offHz = middleHz - sampleRateHz * Math.round(middleHz / sampleRateHz);
  if (!riseHz || Math.abs(offHz) > Math.abs(riseHz) / 2 + 2 * mixer.radar.sampleRateHz) return;
  const frames = Math.min(
    MOST_FRAMES,
    Math.ceil(sampleRateHz * Math.min(0.1 * durationS, BANDWIDTH_CYCLES / Math.abs(riseHz))),
  );
  const means = PLACES.map((share) => {
    const first = Math.round(
      (turnS + durationS * (offHz * riseHz > 0 ? 1 - share : share)) * sampleRateHz - frames / 2,
    );
    return mixer.offsets.map((_, antenna) => {
      const { i, q } = mixer.raw(source, first, frames, antenna);
      return { i: taperedMean(i, frames), q: taperedMean(q, frames) };
    });
  });
  mixer.offsets.forEach((offset, antenna) => {
    for (const part of ["i", "q"] as const) {
      offset[part] = Float64Array.from(means, (each) => each[antenna][part]).sort()[1] || offset[part];
    }
  });
}
