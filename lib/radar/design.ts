import { maxRangeKm, measuredVelocityMS, rangeBinKm, waveSpeedMS } from "./beat.ts";
import { InputError } from "./checks.ts";
import { type DdsPlan, quantise } from "./dds.ts";
import { binHz, checkRadar, type Radar } from "./radar.ts";
import { bandHz, cycleS, type WaveformKind, waveformKind } from "./waveform.ts";

/** The figures of Table 3.1 of Cooper (2006), for any radar. Ranges are infinite for plain CW. */
export interface DesignFigures {
  /** Which of the named waveforms it is, or "custom". */
  kind: WaveformKind;
  /** The lowest and highest frequency sent. */
  bandHz: [number, number];
  /** At the top and the bottom of the band. */
  wavelengthM: [number, number];
  /** The width of that band. */
  bandwidthHz: number;
  /** The length of the first segment. */
  sweepS: number;
  /** The length of all the segments. */
  cycleS: number;
  /** How much of each sweep is sampled. */
  samplingS: number;
  /** One bin of the spectrum. */
  frequencyResolutionHz: number;
  /** One bin, in the steepest sweep. */
  rangeResolutionKm: number;
  /** One bin, as a Doppler shift. */
  velocityResolutionMS: number;
  /** Where a still echo reaches Nyquist. */
  maxRangeKm: number;
  /** Beyond this range, the first samples still hold the echo of the previous segment. */
  settledRangeKm: number;
  /** The largest shift that keeps an echo on its own side of 0 Hz and below Nyquist; a sawtooth's is half its rate. */
  maxDopplerHz: number;
  /** The synthesiser's words, or the reason that there are none. */
  dds: DdsPlan | { problem: string };
}

/** What a radar resolves, and how far it sees. The DDS words are for `referenceHz`, by default 80 MHz. */
export function designFigures(radar: Radar, { referenceHz }: { referenceHz?: number } = {}): DesignFigures {
  const { waveform } = checkRadar(radar);
  const [low, high] = bandHz(waveform);
  const kind = waveformKind(waveform), speed = waveSpeedMS(waveform.segments[0]);
  let dds: DesignFigures["dds"];
  try {
    dds = quantise(waveform, referenceHz);
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    dds = { problem: error.message };
  }
  return {
    kind,
    bandHz: [low, high],
    wavelengthM: [speed / high, speed / low],
    bandwidthHz: high - low,
    sweepS: waveform.segments[0].durationS,
    cycleS: cycleS(waveform),
    samplingS: 1 / binHz(radar),
    frequencyResolutionHz: binHz(radar),
    rangeResolutionKm: rangeBinKm(radar),
    velocityResolutionMS: measuredVelocityMS(radar, binHz(radar)),
    maxRangeKm: maxRangeKm(radar),
    settledRangeKm: radar.delayS * speed / 2e3,
    maxDopplerHz: kind === "sawtooth" ? 0.5 / cycleS(waveform) : radar.sampleRateHz / (kind === "cw" ? 2 : 4),
    dds,
  };
}
