// Signals made from first principles, apart from the product's simulator, and small helpers.

import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { fileURLToPath } from "node:url";
import { stripVTControlCharacters } from "node:util";

export const C = 299_792_458;
export const ROOT = fileURLToPath(new URL("..", import.meta.url));

export function near(actual, expected, tolerance, what = "value") {
  assert.ok(Math.abs(actual - expected) <= tolerance, `${what} is ${actual}, not ${expected} +- ${tolerance}`);
}

/** Seeded standard normal numbers, from Park and Miller's generator. */
export function normals(seed) {
  let state = 1 + seed * 7919;
  const uniform = () => (state = state * 48271 % 2147483647) / 2147483647;
  return () => Math.sqrt(-2 * Math.log(uniform())) * Math.cos(2 * Math.PI * uniform());
}

/**
 * What a mixer gives for moving points: the phase that was sent one delay ago, less the phase being sent now.
 * No beat or Doppler formula is used. A target has `rangeM`, `towardMS` and `amplitude`.
 */
export function mixerRecording(radar, targets, sweeps, { noise = 1e-3, seed = 1, change = (iq) => iq } = {}) {
  const { segments } = radar.waveform, span = ({ durationS, pauseS = 0 }) => durationS + pauseS;
  return {
    radar,
    async *sweeps() {
      const normal = normals(seed);
      for (let n = 0, turnS = 0; n < sweeps; turnS += span(segments[n++ % segments.length])) {
        const { startHz, slopeHzPerS, waveSpeedMS = C } = segments[n % segments.length];
        const sent = (t) => startHz * t + slopeHzPerS * t * t / 2;
        const iq = new Float32Array(2 * radar.samplesPerSweep).map(() => noise * normal());
        for (const { rangeM, towardMS, amplitude } of targets) {
          for (let i = 0; i < radar.samplesPerSweep; i++) {
            const t = radar.delayS + i / radar.sampleRateHz,
              delayS = 2 * (rangeM - towardMS * (turnS + t)) / waveSpeedMS;
            const angle = 2 * Math.PI * (sent(t - delayS) - sent(t));
            iq[2 * i] += amplitude * Math.cos(angle);
            iq[2 * i + 1] += amplitude * Math.sin(angle);
          }
        }
        if (radar.signal === "real") iq.forEach((_, i) => i % 2 && (iq[i] = 0));
        yield { timeS: 1.1e9 + turnS, segment: n % segments.length, iq: change(iq, n) };
      }
    },
  };
}

/** The DFT at one frequency in bins, term by term. */
export function dftAt(iq, bin) {
  const n = iq.length / 2;
  let re = 0, im = 0;
  for (let i = 0; i < n; i++) {
    const c = Math.cos(2 * Math.PI * bin * i / n), s = Math.sin(2 * Math.PI * bin * i / n);
    re += iq[2 * i] * c + iq[2 * i + 1] * s;
    im += iq[2 * i + 1] * c - iq[2 * i] * s;
  }
  return [re, im];
}

/** Runs `act` in a new folder, which is removed afterwards. */
export async function inFolder(act) {
  const dir = await Deno.makeTempDir();
  try {
    return await act(dir);
  } finally {
    await Deno.remove(dir, { recursive: true });
  }
}

/** Runs the real binary in the checkout. */
export async function deno(...args) {
  const { code, stdout, stderr } = await new Deno.Command(Deno.execPath(), { args, cwd: ROOT }).output();
  const [out, err] = [stdout, stderr].map((bytes) => stripVTControlCharacters(new TextDecoder().decode(bytes)));
  return { code, out, err };
}

/** A WAV file of 32-bit floats, with any more chunks before its samples. */
export function wavOf(channels, rateHz, more = {}) {
  const words = (Type, ...values) => new Uint8Array(Type.from(values).buffer),
    text = (name) => new TextEncoder().encode(name);
  const chunk = (name, body) => Buffer.concat([text(name), words(Uint32Array, body.length), body]),
    count = channels.length;
  const samples = new Float32Array(count * channels[0].length).map((_, i) =>
    channels[i % count][Math.floor(i / count)]
  );
  const format = Buffer.concat([
    words(Uint16Array, 3, count),
    words(Uint32Array, rateHz, 4 * count * rateHz),
    words(Uint16Array, 4 * count, 32),
  ]);
  const chunks = Object.entries({ "fmt ": format, ...more, data: new Uint8Array(samples.buffer) });
  return chunk("RIFF", Buffer.concat([text("WAVE"), ...chunks.map(([name, body]) => chunk(name, body))]));
}
