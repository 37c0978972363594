// A software radio as a source of samples.

import { counted } from "../../radar/checks.ts";
import { BLOCK_S, type Card, type CardRead, type CardSetup } from "../capture/card.ts";
import type { Radio } from "../station.ts";
import { monotonicS } from "../system/clock.ts";
import { DeviceError, toCString } from "../system/libc.ts";
import {
  CORRUPTION,
  DRIVER_REMEDY,
  END_ABRUPT,
  findRadios,
  OVERFLOW,
  RX,
  soapy,
  soapyError,
  TIMEOUT,
} from "./libsoapy.ts";

export interface RadioRequest {
  readonly radio: Radio & { readonly tunedHz: number };
  readonly antennas: number;
}

/** A tuner settles, and a driver empties its stale buffers, in this long. */
const SETTLE_S = 0.3;
const WAIT_US = 100_000n;
/** Samples come in bursts, so their time is that of the promptest burst in this much of the stream. */
const MEMORY_S = 1;

function chosen(args: string | undefined): string {
  if (args) return args;
  const found = findRadios();
  if (found.length === 1) return found[0];
  throw found.length
    ? new DeviceError(`There are several radios: ${found.join("; ")}`, "Name one as station.radio.device")
    : new DeviceError("No radio is found", DRIVER_REMEDY);
}

/** Sets each channel, and returns what the radio made of that. */
function configure(device: Deno.PointerValue, name: string, { radio, antennas }: RadioRequest): CardSetup {
  const library = soapy(), has = Number(library.SoapySDRDevice_getNumChannels(device, RX));
  if (has < antennas) {
    throw new DeviceError(
      `The radio ${name} has ${counted(has, "channel")}, not ${antennas}`,
      "Correct the antennas of the site or the receiver",
    );
  }
  const set = (field: keyof Radio, code: number) => {
    if (code) {
      throw new DeviceError(
        `The radio ${name} refuses ${field} ${radio[field]}: ${soapyError(code)}`,
        "See what SoapySDRUtil --probe lists for it",
      );
    }
  };
  const fast = 1 + 1e-6 * (radio.clockPpm ?? 0);
  for (let c = 0n; c < antennas; c++) {
    if (radio.antenna) set("antenna", library.SoapySDRDevice_setAntenna(device, RX, c, toCString(radio.antenna)));
    set("sampleRateHz", library.SoapySDRDevice_setSampleRate(device, RX, c, radio.sampleRateHz));
    set("tunedHz", library.SoapySDRDevice_setFrequency(device, RX, c, radio.tunedHz / fast, null));
    if (library.SoapySDRDevice_hasGainMode(device, RX, c)) {
      set("gainDb", library.SoapySDRDevice_setGainMode(device, RX, c, false));
    }
    if (radio.gainDb !== undefined) set("gainDb", library.SoapySDRDevice_setGain(device, RX, c, radio.gainDb));
  }
  // A driver that cannot read a setting back gives zero.
  return {
    device: name,
    format: "CF32",
    channels: antennas,
    sampleRateHz: Number(
      (fast * (library.SoapySDRDevice_getSampleRate(device, RX, 0n) || radio.sampleRateHz)).toFixed(3),
    ),
    tunedHz: fast * library.SoapySDRDevice_getFrequency(device, RX, 0n) || radio.tunedHz,
    gainDb: library.SoapySDRDevice_getGain(device, RX, 0n),
  };
}

/** Reads a stream in blocks of each antenna's I and Q. */
function reader(
  device: Deno.PointerValue,
  stream: Deno.PointerValue,
  { sampleRateHz, channels }: CardSetup,
): () => CardRead {
  const library = soapy(), size = Math.ceil(BLOCK_S * sampleRateHz);
  const buffers = Array.from({ length: channels }, () => new Float32Array(2 * size));
  const starts = buffers.map((buffer) => Deno.UnsafePointer.value(Deno.UnsafePointer.of(buffer)));
  const places = new BigUint64Array(channels), flags = new Int32Array(1), timeNs = new BigInt64Array(1);
  /** For each recent block: where it ended in the stream, and the earliest that the stream can have begun. */
  let recent: { streamS: number; originS: number }[] = [],
    frames = 0,
    unsettled = SETTLE_S * sampleRateHz,
    broken: string | undefined;
  return () => {
    let filled = 0, originS = Infinity;
    for (const untilS = monotonicS() + 2 * BLOCK_S; filled < size && !broken && monotonicS() < untilS;) {
      starts.forEach((start, c) => places[c] = start + BigInt(8 * filled));
      flags[0] = 0;
      const got = library.SoapySDRDevice_readStream(
        device,
        stream,
        places,
        BigInt(size - filled),
        flags,
        timeNs,
        WAIT_US,
      );
      if (got > 0) originS = Math.min(originS, monotonicS() - (frames + (filled += got)) / sampleRateHz);
      if (got === CORRUPTION) broken = "the radio's stream was corrupted";
      else if (got === OVERFLOW || (got >= 0 && flags[0] & END_ABRUPT)) broken = "the radio's buffer overflowed";
      else if (got < 0 && got !== TIMEOUT) return { kind: "gone", reason: soapyError(got) };
    }
    if (!filled) {
      const reason = broken;
      if (reason) [recent, frames, broken] = [[], 0, undefined];
      return reason && unsettled <= 0 ? { kind: "gap", reason } : { kind: "idle" };
    }
    const streamS = (frames += filled) / sampleRateHz;
    recent = [...recent.filter((each) => streamS - each.streamS < MEMORY_S), { streamS, originS }];
    if (unsettled > 0) return unsettled -= filled, { kind: "idle" };
    const parts = buffers.flatMap((pairs) => {
      const i = new Float32Array(filled), q = new Float32Array(filled);
      for (let n = 0; n < filled; n++) i[n] = pairs[2 * n], q[n] = pairs[2 * n + 1];
      return [i, q];
    });
    return { kind: "block", channels: parts, endS: streamS + Math.min(...recent.map((each) => each.originS)) };
  };
}

/** Opens a radio, and starts its stream. */
export function openRadio(request: RadioRequest): Card {
  const library = soapy(),
    name = chosen(request.radio.device),
    device = library.SoapySDRDevice_makeStrArgs(toCString(name));
  if (!device) {
    throw new DeviceError(
      `Cannot open the radio ${name}: ${soapyError()}`,
      `${DRIVER_REMEDY}. Close any other program that uses it`,
    );
  }
  let stream: Deno.PointerValue = null;
  function close(): void {
    if (stream) {
      library.SoapySDRDevice_deactivateStream(device, stream, 0, 0n);
      library.SoapySDRDevice_closeStream(device, stream);
    }
    library.SoapySDRDevice_unmake(device);
  }
  try {
    const setup = configure(device, name, request),
      channels = BigUint64Array.from({ length: request.antennas }, (_, c) => BigInt(c));
    stream = library.SoapySDRDevice_setupStream(
      device,
      RX,
      toCString(setup.format),
      channels,
      BigInt(channels.length),
      null,
    );
    const code = stream ? library.SoapySDRDevice_activateStream(device, stream, 0, 0n, 0n) : undefined;
    if (code !== 0) {
      throw new DeviceError(`The radio ${name} cannot stream: ${soapyError(code)}`, "Try SoapySDRUtil --rate with it");
    }
    return { setup, read: reader(device, stream, setup), close };
  } catch (error) {
    close();
    throw error;
  }
}
