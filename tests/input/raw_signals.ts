// Raw captures made from delays alone: each path brings the phase that was sent a little earlier.

import { C, normals } from "../support.ts";

export const START = "2024-03-01T12:00:00Z", START_S = Date.parse(START) / 1e3;

/** The turns that have been sent by a time, less those of `baseHz`. NaN in a pause. */
function sender({ segments }, baseHz) {
  const gain = ({ startHz, slopeHzPerS }, u) => (startHz - baseHz + slopeHzPerS * u / 2) * u;
  const periodS = segments.reduce((sum, s) => sum + s.durationS + (s.pauseS ?? 0), 0);
  const whole = segments.reduce((sum, s) => sum + gain(s, s.durationS), 0);
  return (t) => {
    const cycles = Math.floor(t / periodS);
    let u = t - cycles * periodS, turns = cycles * whole;
    for (const segment of segments) {
      if (u < segment.durationS) return turns + gain(segment, u);
      turns += gain(segment, segment.durationS), u -= segment.durationS + (segment.pauseS ?? 0);
      if (u < 0) break;
    }
    return NaN;
  };
}

/**
 * Interleaved I and Q of each antenna. A path has `amplitude`, and may have `rangeM`, `towardMS`, `shiftHz` and a phase
 * in turns for each antenna. The capture begins `intoS` after the start of a cycle, and its clock is `ppm` fast.
 */
export function rawValues(
  waveform,
  paths,
  { rateHz, tunedHz, durationS, intoS = 0, ppm = 0, noise = 1e-3, dc = 0.003, antennas = 1 },
) {
  const fast = 1 + 1e-6 * ppm,
    sent = sender(waveform, tunedHz),
    normal = normals(3),
    frames = Math.floor(durationS * rateHz);
  const values = new Float32Array(2 * antennas * frames).map((_, k) => noise && noise * normal() + (k % 2 ? 0 : dc));
  const speed = waveform.segments[0].waveSpeedMS ?? C;
  for (const { amplitude, rangeM = 0, towardMS = 0, shiftHz = 0, turns = [] } of paths) {
    for (let n = 0; n < frames; n++) {
      const t = n / rateHz / fast, delayS = 2 * (rangeM - towardMS * t) / speed;
      const phase = sent(intoS + t - delayS) - tunedHz * delayS + (shiftHz - tunedHz * (fast - 1)) * t;
      for (let m = 0; m < antennas && !Number.isNaN(phase); m++) {
        const angle = 2 * Math.PI * (phase % 1 + (turns[m] ?? 0)), at = 2 * (n * antennas + m);
        values[at] += amplitude * Math.cos(angle), values[at + 1] += amplitude * Math.sin(angle);
      }
    }
  }
  return values;
}

const ENCODINGS = {
  ci16_le: (values) => new Int16Array(values.map((x) => Math.max(-32768, Math.min(32767, Math.round(32768 * x))))),
  ri16_le: (values) => ENCODINGS.ci16_le(values.filter((_, k) => k % 2 === 0)),
  cu8: (values) => new Uint8Array(values.map((x) => Math.round(128 * x + 127.5))),
  cf32_le: (values) => values,
  cf64_le: (values) => new Float64Array(values),
};

/** Writes a SigMF pair, and returns the path of its metadata. */
export function writeRaw(stem, values, { rateHz, tunedHz, antennas = 1, datatype = "ci16_le" }) {
  const global = {
    "core:datatype": datatype,
    "core:sample_rate": rateHz,
    "core:num_channels": antennas,
    "core:version": "1.2.5",
  };
  const captures = [{ "core:sample_start": 0, "core:frequency": tunedHz, "core:datetime": START }];
  Deno.writeFileSync(`${stem}.sigmf-data`, new Uint8Array(ENCODINGS[datatype](values).buffer));
  Deno.writeTextFileSync(`${stem}.sigmf-meta`, JSON.stringify({ global, captures, annotations: [] }));
  return `${stem}.sigmf-meta`;
}
