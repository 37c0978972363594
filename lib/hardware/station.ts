import { checkChoice, checkNumber, checkOptions, InputError } from "../radar/checks.ts";
import { antennaChannels } from "../radar/radar.ts";

/** The sample formats that can be captured, in order of preference. The names are ALSA's. */
export const SAMPLE_FORMATS = ["S32_LE", "S24_3LE", "S24_LE", "S16_LE"] as const;

/** How a sound card encodes its samples. */
export type SampleFormat = typeof SAMPLE_FORMATS[number];

/** A software radio, which hears the sweeps themselves. SoapySDR drives it. */
export interface Radio {
  /** SoapySDR's arguments, such as "driver=rtlsdr" or "driver=uhd,serial=30AD2C5". Default: the only radio there is. */
  device?: string;
  /** Of its complex samples. The nearest rate that the radio has is used. */
  sampleRateHz: number;
  /** Default: beside the sweep if the rate leaves room, and otherwise its middle. */
  tunedHz?: number;
  /** Default: the driver's. Automatic gain is always turned off. */
  gainDb?: number;
  /** The name of the socket, such as "RX2". Default: the driver's. */
  antenna?: string;
  /** How much too fast its reference is known to be, which is then allowed for. Only plain CW needs it. */
  clockPpm?: number;
}

/** How a radar is wired to its computer, and what is kept. Channels count from 0, which is left. */
export interface Station {
  /** A software radio in place of the mixer and the sound card. Its channels are the antennas, in order. */
  radio?: Radio;
  /** The ALSA capture device. Default "hw:0". */
  device?: string;
  /** In ALSA's words. Default: the widest that the card offers. */
  format?: "S32_LE" | "S24_3LE" | "S24_LE" | "S16_LE";
  /** How many channels to open. Default: the fewest that the card offers and that include those below. */
  channels?: number;
  /** The in-phase channel of an I/Q signal. Default 0. */
  i?: number;
  /** Its quadrature channel. Default 1. */
  q?: number;
  /** For a real signal. Default: the first channel that is not the sync. */
  beat?: number;
  /** With several antennas: the lower channel of each. Default: they follow the first, passing over the sync or the pin. */
  antennaChannels?: readonly number[];
  /** A square wave that is high during the up sweep, from a radar that sweeps by itself. */
  sync?: number;
  /** A spare channel that is wired to the board's sweep pin. The converter's delay is then measured at each turn. */
  sweepPin?: number;
  /** How long a signal takes through the card's converter, as `doctor` measures it with `sweepPin`. Default 0. */
  converterDelayS?: number;
  /** The frequency of the board's reference oscillator. Every frequency sent is in proportion to it. Default 80e6. */
  referenceHz?: number;
  /** How long to wait for an unplugged card to return before giving up. Default 10. */
  reopenS?: number;
  /** The parallel port of the synthesiser board. Default "/dev/parport0". */
  port?: string;
  /** Default, and at most, 10,000. */
  sweepsPerFile?: number;
  /** Keeps only the windows with echoes, and margins that default to 30 s. Without it everything is kept. */
  selection?: { beforeS?: number; afterS?: number };
}

export const DEFAULT_DEVICE = "hw:0";
export const DEFAULT_PORT = "/dev/parport0";

/** The fields of a station that only a sound card has. */
const CARD_FIELDS = [
  "device",
  "format",
  "channels",
  "i",
  "q",
  "beat",
  "antennaChannels",
  "sync",
  "sweepPin",
  "converterDelayS",
] as const;

function checkRadio(radio: Radio, station: Station): void {
  checkOptions("station.radio", radio, {
    tunedHz: { unit: "Hz", min: 0, max: 1e12 },
    gainDb: { unit: "dB", min: -100, max: 200 },
    clockPpm: { unit: "ppm", min: -1000, max: 1000 },
  }, ["device", "sampleRateHz", "antenna"]);
  checkNumber("station.radio.sampleRateHz", radio.sampleRateHz, { unit: "Hz", min: 1e3, max: 1e9 });
  for (const field of ["device", "antenna"] as const) {
    const text = radio[field] ?? "";
    if (typeof text !== "string" || text.includes("\0")) throw new InputError(`station.radio.${field} must be text`);
  }
  const misplaced = CARD_FIELDS.find((field) => station[field] !== undefined);
  if (misplaced) throw new InputError(`station.${misplaced} is for a sound card, and does not go with station.radio`);
}

/** Throws an error that names the wrong field of a station, if it has one. */
export function checkStation(station: Station): void {
  const channel = { unit: "", min: 0, max: 255, integer: true };
  checkOptions("station", station, {
    channels: { unit: "channels", min: 1, max: 256, integer: true },
    i: channel,
    q: channel,
    beat: channel,
    sync: channel,
    sweepPin: channel,
    converterDelayS: { unit: "s", min: 0, max: 0.05 },
    referenceHz: { unit: "Hz", min: 5e6, max: 400e6 },
    reopenS: { unit: "s", min: 0, max: 3600 },
    sweepsPerFile: { unit: "sweeps", min: 1, max: 10_000, integer: true },
  }, ["device", "format", "port", "selection", "antennaChannels", "radio"]);
  if (station.radio !== undefined) checkRadio(station.radio, station);
  for (const [field, example] of [["device", DEFAULT_DEVICE], ["port", DEFAULT_PORT]] as const) {
    const name = station[field];
    if (name !== undefined && (typeof name !== "string" || name === "" || name.includes("\0"))) {
      throw new InputError(`station.${field} is ${JSON.stringify(name)}: it must be a name such as "${example}"`);
    }
  }
  if (station.format !== undefined) checkChoice("station.format", station.format, SAMPLE_FORMATS);
  const margin = { unit: "s", min: 0, max: 600 };
  if (station.selection !== undefined) {
    checkOptions("station.selection", station.selection, { beforeS: margin, afterS: margin });
  }
}

/** The channels to capture: each antenna's I and Q or beat, and then the sync or the sweep pin if there is one. */
export function stationChannels(station: Station, signal: "iq" | "real", antennas = 1): number[] {
  const { i, q, beat, sweepPin, sync = sweepPin, channels = Infinity } = station;
  if (sweepPin !== undefined && station.sync !== undefined) {
    throw new InputError("station.sync is for a radar that sweeps by itself, and station.sweepPin for ours: give one");
  }
  if (signal === "real" ? i !== undefined || q !== undefined : beat !== undefined) {
    throw new InputError(`station.beat goes with receiver.signal "real", and station.i and station.q with "iq"`);
  }
  const first = signal === "real" ? [beat ?? (sync === 0 ? 1 : 0)] : [i ?? 0, q ?? 1];
  const used = antennaChannels(first, antennas, sync, station.antennaChannels);
  if (sync !== undefined) used.push(sync);
  const twice = used.find((channel, at) => used.indexOf(channel) < at);
  if (twice !== undefined) throw new InputError(`The station gives channel ${twice} two jobs`);
  if (Math.max(...used) >= channels) {
    throw new InputError(
      `station.channels is ${channels}, but channel ${Math.max(...used)} is used: they count from 0`,
    );
  }
  return used;
}
