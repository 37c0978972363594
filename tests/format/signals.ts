// Continuous captures for the tests: a radar's signal from its equations, and the containers from their specifications.

import { Buffer } from "node:buffer";
import { random } from "./support.ts";

/** Normal numbers, by Box and Muller's method. */
export function normal(seed) {
  const next = random(seed);
  return () => Math.sqrt(-2 * Math.log(next())) * Math.cos(2 * Math.PI * next());
}

/** Channels of noise whose values every type holds exactly. */
export function noise(channels, frames, seed = 1) {
  const next = random(seed);
  return Array.from(
    { length: channels },
    () => Array.from({ length: frames }, () => (Math.floor(200 * next()) - 100) / 128),
  );
}

/**
 * I, Q and a sync that is high in the first segment. A cycle begins at `turnS`, and the transmitter's clock is slow
 * by `drift`. An echo's phase is the transmitter's, delayed, less the present one.
 */
export function capture(
  { segments },
  { rateHz, durationS, turnS = 0, drift = 0, echoes = [], noiseRms = 1e-3, hum = 0, seed = 1 },
) {
  const cycleS = segments.reduce((sum, { durationS }) => sum + durationS, 0);
  const frames = Math.round(durationS * rateHz), gauss = normal(seed);
  const [i, q, sync] = [0, 1, 2].map(() => new Float32Array(frames));
  const segmentAt = (t) => {
    let since = t - Math.floor(t / cycleS) * cycleS, s = 0;
    while (s < segments.length - 1 && since >= segments[s].durationS) since -= segments[s++].durationS;
    return [s, since];
  };
  const turnsOf = (s, since) =>
    (segments[s].startHz - segments[0].startHz + segments[s].slopeHzPerS * since / 2) * since;
  const sums = [0];
  segments.forEach(({ durationS }, s) => sums.push(sums[s] + turnsOf(s, durationS)));
  const turns = (t) => {
    const [s, since] = segmentAt(t);
    return Math.floor(t / cycleS) * sums[segments.length] + sums[s] + turnsOf(s, since);
  };
  for (let n = 0; n < frames; n++) {
    const t = (n / rateHz - turnS) / (1 + drift), mains = hum * Math.sin(2 * Math.PI * 100.02 * n / rateHz);
    i[n] = noiseRms * gauss() + mains, q[n] = noiseRms * gauss() + 0.7 * mains;
    for (const { rangeKm, dopplerHz, amplitude, rateKmS = 0, untilS = Infinity } of echoes) {
      if (n / rateHz > untilS) continue;
      const phase = 2 * Math.PI * (turns(t - 2 * (rangeKm + rateKmS * t) / 299_792.458) - turns(t) + dopplerHz * t);
      i[n] += amplitude * Math.cos(phase), q[n] += amplitude * Math.sin(phase);
    }
    sync[n] = [-3, -1, 1, 3].reduce((sum, d) => sum + (segmentAt(t + d / 8 / rateHz)[0] ? -1 : 1), 0) / 8;
  }
  return { i, q, sync };
}

/** Interleaved samples. `type` is f, i or u, and `bits` the size of the container. */
export function pack(channels, type, bits, bigEndian = false) {
  const width = bits / 8, bytes = Buffer.alloc(width * channels.length * channels[0].length);
  for (let at = 0, n = 0; n < channels[0].length; n++) {
    for (const channel of channels) {
      const count = Math.min(2 ** (bits - 1) - 1, Math.round(channel[n] * 2 ** (bits - 1)));
      if (type === "f") bits === 32 ? bytes.writeFloatLE(channel[n], at) : bytes.writeDoubleLE(channel[n], at);
      else if (type === "i") bytes.writeIntLE(count, at, width);
      else bytes.writeUIntLE(count + 2 ** (bits - 1), at, width);
      if (bigEndian) bytes.subarray(at, at + width).reverse();
      at += width;
    }
  }
  return bytes;
}

export function word(value, bytes, bigEndian = false) {
  const out = Buffer.alloc(8);
  out.writeBigUInt64LE(BigInt(value));
  return bigEndian ? out.subarray(0, bytes).reverse() : out.subarray(0, bytes);
}

export function chunk(name, body, { size = body.length, bigEndian = false, pad = true } = {}) {
  return Buffer.concat([
    Buffer.from(name),
    word(size, 4, bigEndian),
    Buffer.from(body),
    Buffer.alloc(pad ? body.length % 2 : 0),
  ]);
}

export function formatChunk(
  count,
  {
    rateHz = 8000,
    type = "i",
    bits = 16,
    validBits = bits,
    extensible = false,
    bigEndian = false,
    code = type === "f" ? 3 : 1,
  } = {},
) {
  const w = (value, bytes) => word(value, bytes, bigEndian), frameBytes = count * bits / 8;
  const base = [
    w(extensible ? 0xfffe : code, 2),
    w(count, 2),
    w(rateHz, 4),
    w(rateHz * frameBytes, 4),
    w(frameBytes, 2),
  ];
  const guid = [w(code, 4), w(0, 2), w(16, 2), Buffer.from("800000aa00389b71", "hex")];
  const rest = extensible ? [w(bits, 2), w(22, 2), w(validBits, 2), w(0, 4), ...guid] : [w(validBits, 2)];
  return chunk("fmt ", Buffer.concat([...base, ...rest]), { bigEndian });
}

export function riff(chunks, { magic = "RIFF", size = undefined } = {}) {
  const body = Buffer.concat([Buffer.from("WAVE"), ...chunks]);
  return chunk(magic, body, { size, bigEndian: magic === "RIFX", pad: false });
}

export function wav(channels, options = {}) {
  const { type = "i", bits = 16, bigEndian = false } = options;
  const data = chunk("data", pack(channels, type, bits, bigEndian), { bigEndian });
  return riff([formatChunk(channels.length, options), data], { magic: bigEndian ? "RIFX" : "RIFF" });
}

export function sigmfMeta(global = {}, captures = []) {
  const core = { "core:datatype": "cf32_le", "core:sample_rate": 8000, "core:version": "1.2.0" };
  return JSON.stringify({ global: { ...core, ...global }, captures, annotations: [] }, null, 2);
}

/** A POSIX tar archive of [name, content, type] entries. */
export function tar(entries) {
  return Buffer.concat([
    ...entries.flatMap(([name, content, type = "0"]) => {
      const head = Buffer.alloc(512), body = Buffer.from(content);
      const texts = {
        0: name,
        100: "0000644",
        124: body.length.toString(8).padStart(11, "0"),
        148: " ".repeat(8),
        156: type,
        257: "ustar",
        263: "00",
      };
      for (const [at, text] of Object.entries(texts)) head.write(text, Number(at));
      head.write(`${head.reduce((sum, byte) => sum + byte).toString(8).padStart(6, "0")}\0`, 148);
      return [head, body, Buffer.alloc((512 - body.length % 512) % 512)];
    }),
    Buffer.alloc(1024),
  ]);
}
