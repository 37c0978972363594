import { fourierTransform } from "../dsp/numerics/fft.ts";
import type { Radar } from "../radar/radar.ts";
import { arrivals } from "./directions.ts";
import { addTone, type Block, coherentSignal, envelopeSpan, lineShares } from "./echoes.ts";
import { addStation, addWhistle } from "./interference.ts";
import { Random } from "./random.ts";
import { envelope, type Scene, type SceneNoise } from "./scene.ts";
import { sceneTargets } from "./targets.ts";

export const DEFAULT_NOISE: Required<SceneNoise> = {
  skyRms: 4e-4,
  flickerHz: 100,
  mainsHz: 60,
  hum: 40,
  feedThrough: 20,
  iqGain: 1,
  iqSkewDeg: 0,
  impulsesPerS: 0,
  impulseAmplitude: 80,
  carriers: [],
  whistles: [],
  stations: [],
  jitterS: 0,
};

const MAX_HARMONICS = 100;
const TRANSIENT_S = 0.004;

/** Gaussian noise with the given power in each FFT bin. */
function colouredNoise(powers: Float64Array, frames: number, random: Random): Float64Array {
  const size = powers.length;
  const spectrum = new Float64Array(2 * size), iq = new Float64Array(2 * size);
  for (let k = 0; k < size; k++) {
    if (!powers[k]) continue;
    // A forward transform of the reversed spectrum is the inverse transform.
    const at = 2 * ((size - k) % size), scale = Math.sqrt(powers[k] / 2);
    spectrum[at] = scale * random.normal();
    spectrum[at + 1] = scale * random.normal();
  }
  fourierTransform(size)(iq, spectrum);
  return iq.subarray(0, 2 * frames);
}

/**
 * A scene as heard through a radar's receiver. The function that it returns gives each antenna's I and Q for any block
 * of any segment, which need not be one of the radar's own. Without `sky`, the sky's own noise is left out.
 */
export function sceneReceiver(radar: Radar, scene: Scene, sky = true): (block: Block) => Float32Array[] {
  const given = Object.entries(scene.noise ?? {}).filter(([, value]) => value !== undefined);
  const noise: Required<SceneNoise> = { ...DEFAULT_NOISE, ...Object.fromEntries(given) };
  const rate = radar.sampleRateHz;
  const random = new Random(scene.seed ?? 1);
  const targetsBetween = sceneTargets(radar, scene, random);
  const orders = noise.hum ? Math.min(MAX_HARMONICS, Math.ceil(rate / 2 / noise.mainsHz) - 1) : 0;
  const harmonics = Array.from({ length: orders }, (_, i) => ({
    order: i + 1,
    amplitude: noise.hum * (i === 1 ? 1 : random.uniform(0.2, 0.8) * (i + 1) ** -1.5),
    turns: random.uniform(),
  }));

  const phasesOf = arrivals(radar, scene), several = !!radar.antennas;

  /** Each antenna hears its own sky noise. With one, steady soft echoes are drawn together with that. */
  function echoesAndSky(block: Block): Float64Array[] {
    const size = 2 ** Math.ceil(Math.log2(2 * block.frames));
    const powers = new Float64Array(size);
    for (let k = 0; sky && k < size; k++) {
      powers[k] = 1 / size + noise.flickerHz / (rate * Math.max(1, Math.min(k, size - k)));
    }
    const apart = targetsBetween(block.sceneS, block.sceneS + block.frames / rate).flatMap((target) => {
      const { echo, power, points, formed } = target,
        [least, most] = formed ? [0, 1] : envelopeSpan(radar, echo, block);
      if (power * most ** 2 * block.frames < 1e-4) return [];
      if (points) return [{ ...target, signal: coherentSignal(radar, echo, points, block) }];
      const shares = lineShares(radar, echo, block, size);
      if (least < most || several) return [{ ...target, signal: colouredNoise(shares, block.frames, random) }];
      for (let k = 0; k < size; k++) powers[k] += power * most ** 2 * shares[k];
      return [];
    });
    const signals = Array.from({ length: radar.antennas ?? 1 }, () => colouredNoise(powers, block.frames, random));
    for (const { echo, power, formed, signal } of apart) {
      const phases = phasesOf(echo), cos = phases.map(Math.cos), sin = phases.map(Math.sin);
      for (let n = 0, scale = Math.sqrt(power); n < block.frames; n++) {
        const t = block.sceneS + n / rate, [re, im] = formed ? formed(t - (echo.startS ?? 0)) : [envelope(echo, t), 0];
        const i = scale * (re * signal[2 * n] - im * signal[2 * n + 1]),
          q = scale * (re * signal[2 * n + 1] + im * signal[2 * n]);
        for (let m = 0; m < signals.length; m++) {
          signals[m][2 * n] += cos[m] * i - sin[m] * q;
          signals[m][2 * n + 1] += cos[m] * q + sin[m] * i;
        }
      }
    }
    return signals;
  }

  /** Hum is one real voltage that reaches both channels. The grid's frequency wanders by 0.02 Hz over minutes. */
  function addHum(iq: Float64Array, { sceneS }: Block): void {
    const hz = noise.mainsHz + 0.02 * Math.cos(sceneS / 50);
    const cycles = noise.mainsHz * sceneS + Math.sin(sceneS / 50);
    const hum = new Float64Array(iq.length);
    for (const h of harmonics) addTone(hum, h.amplitude, h.turns + h.order * cycles, h.order * hz / rate);
    for (let i = 0; i < iq.length; i += 2) {
      iq[i] += hum[i];
      iq[i + 1] -= 0.6 * hum[i];
    }
  }

  function addInterference(iq: Float64Array, block: Block): void {
    for (const { hz, amplitude } of noise.carriers) addTone(iq, amplitude, hz * block.sceneS, hz / rate);
    for (const whistle of noise.whistles) addWhistle(iq, block, rate, whistle);
    for (const station of noise.stations) addStation(iq, block, rate, station);
    // The leak travels a few hundred nanoseconds, so it beats at a fraction of a hertz.
    addTone(iq, noise.feedThrough, 0.1, -block.segment.slopeHzPerS * 3e-7 / rate);
    for (let n = 0; n < Math.min(block.frames, 10 * TRANSIENT_S * rate); n++) {
      const fall = Math.exp(-(block.sinceTurnS + n / rate) / TRANSIENT_S);
      iq[2 * n] += noise.feedThrough * Math.sign(block.segment.slopeHzPerS) * fall;
    }
    const wait = () => -Math.log(random.uniform()) * rate / noise.impulsesPerS;
    for (let n = wait(); n < block.frames; n += wait()) {
      const from = 2 * Math.floor(n);
      for (let i = from; i < Math.min(iq.length, from + 6); i++) iq[i] += noise.impulseAmplitude * random.normal();
    }
  }

  const skew = noise.iqSkewDeg * Math.PI / 180;
  const [fromQ, fromI] = [Math.cos(skew), Math.sin(skew)].map((x) => radar.signal === "real" ? 0 : noise.iqGain * x);
  return (block) =>
    echoesAndSky(block).map((iq) => {
      addHum(iq, block);
      addInterference(iq, block);
      const out = new Float32Array(iq.length);
      for (let i = 0; i < iq.length; i += 2) {
        out[i] = Math.max(-1, Math.min(1, noise.skyRms * iq[i]));
        out[i + 1] = Math.max(-1, Math.min(1, noise.skyRms * (fromQ * iq[i + 1] + fromI * iq[i])));
      }
      return out;
    });
}
