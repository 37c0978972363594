// Capture from an ALSA device.

import { BLOCK_S, type Card, type CardRead, type CardSetup } from "../capture/card.ts";
import { monotonicS } from "../system/clock.ts";
import { alsa, alsaText } from "./libasound.ts";
import { DeviceError, ERRNO, errno, libc, toCString } from "../system/libc.ts";
import { SAMPLE_FORMATS, type SampleFormat } from "../station.ts";

/** What is wanted of a card. */
export interface AlsaRequest {
  readonly device: string;
  readonly sampleRateHz: number;
  /** The channels to deliver. */
  readonly pick: readonly number[];
  readonly format?: SampleFormat;
  readonly channels?: number;
}

// From <alsa/pcm.h>.
const CAPTURE = 1, NONBLOCK = 1, RW_INTERLEAVED = 3, TSTAMP_ENABLE = 1, TSTAMP_MONOTONIC = 1, RUNNING = 3;

/** ALSA's code for each format, the bytes that a sample takes, and how many of them, from the lowest, hold it. */
const FORMATS: Record<SampleFormat, { code: number; bytes: number; used: number }> = {
  S32_LE: { code: 10, bytes: 4, used: 4 },
  S24_3LE: { code: 32, bytes: 3, used: 3 },
  S24_LE: { code: 6, bytes: 4, used: 3 },
  S16_LE: { code: 2, bytes: 2, used: 2 },
};

/** As much buffer as this is asked for. The Delta 66 has 0.57 s. */
const BUFFER_S = 2;
const WAIT_MS = 100;
const READ_AND_WRITE = 6;

/** Whether there are sound cards, and this user may open none. ALSA then says that the card does not exist. */
export function cardsForbidden(): boolean {
  const codes = Array.from({ length: 32 }, (_, card) => {
    return libc().access(toCString(`/dev/snd/controlC${card}`), READ_AND_WRITE) < 0 ? errno() : 0;
  });
  return codes.includes(ERRNO.EACCES) && !codes.includes(0);
}

/** What to do about it. */
export const AUDIO_GROUP_REMEDY = "Join the audio group (`usermod -aG audio USER`), and log in again";

function openError(device: string, result: number): DeviceError {
  const forbidden = -result === ERRNO.EACCES || -result === ERRNO.EPERM || cardsForbidden();
  const remedy = -result === ERRNO.EBUSY
    ? "Stop the program that has it, which may be PipeWire or PulseAudio"
    : forbidden
    ? AUDIO_GROUP_REMEDY
    : "Set station.device to one that `fmcw doctor` lists";
  const reason = remedy === AUDIO_GROUP_REMEDY ? "permission denied" : alsaText(result);
  return new DeviceError(`Cannot open the sound device ${device}: ${reason}`, remedy);
}

/** The wanted rate if the card has it, else a whole multiple of it, else the lowest that is higher. */
function chooseRate(pcm: Deno.PointerValue, hw: Uint8Array, { device, sampleRateHz }: AlsaRequest): number {
  const offered = [...[1, 2, 3, 4, 5, 6].map((times) => times * sampleRateHz), 48_000, 96_000, 192_000].map((hz) => {
    const nearest = Uint32Array.of(hz);
    return alsa().snd_pcm_hw_params_set_rate_near(pcm, hw.slice(), nearest, null) < 0 ? 0 : nearest[0];
  }).sort((a, b) => a - b);
  const enough = offered.filter((hz) => hz >= sampleRateHz);
  if (enough.length) return enough.find((hz) => hz % sampleRateHz === 0) ?? enough[0];
  throw new DeviceError(
    `${device} does not grant ${sampleRateHz} Hz: its highest rate is ${offered.at(-1)} Hz`,
    "Unlock the card's rate in alsamixer, or lower receiver.sampleRateHz and receiver.samplesPerSweep together",
  );
}

function negotiate(pcm: Deno.PointerValue, request: AlsaRequest): CardSetup & { format: SampleFormat } {
  const lib = alsa();
  const { device, pick } = request;
  const must = (result: number, action: string) => {
    if (result >= 0) return;
    throw new DeviceError(`Cannot ${action} on ${device}: ${alsaText(result)}`, "Use the card's hw: device");
  };
  const hw = new Uint8Array(Number(lib.snd_pcm_hw_params_sizeof()));
  must(lib.snd_pcm_hw_params_any(pcm, hw), "read the settings");
  must(lib.snd_pcm_hw_params_set_rate_resample(pcm, hw, 0), "turn resampling off");
  must(lib.snd_pcm_hw_params_set_access(pcm, hw, RW_INTERLEAVED), "capture interleaved frames");

  // A setting that is refused leaves the others as they were.
  const formats = request.format ? [request.format] : SAMPLE_FORMATS;
  const format = formats.find((name) => lib.snd_pcm_hw_params_set_format(pcm, hw, FORMATS[name].code) >= 0);
  if (!format) {
    const remedy = request.format ? "Leave station.format out" : "Use its plughw: device, which converts";
    throw new DeviceError(`${device} does not offer ${formats.join(" or ")}`, remedy);
  }

  const [fewest, most] = [lib.snd_pcm_hw_params_get_channels_min, lib.snd_pcm_hw_params_get_channels_max].map((get) => {
    const count = new Uint32Array(1);
    must(get(hw, count), "count the channels");
    return count[0];
  });
  const needed = request.channels ?? Math.max(...pick) + 1;
  const limit = Math.min(most, request.channels ?? 256);
  let channels = Math.max(needed, fewest);
  while (channels <= limit && lib.snd_pcm_hw_params_set_channels(pcm, hw, channels) < 0) channels++;
  if (channels > limit) {
    throw new DeviceError(
      `${device} offers ${fewest === most ? most : `${fewest} to ${most}`} channels, and the station needs ${needed}`,
      "Change station.channels, or the channels that the station uses",
    );
  }

  const rate = Uint32Array.of(chooseRate(pcm, hw, request));
  must(lib.snd_pcm_hw_params_set_rate_near(pcm, hw, rate, null), "set the rate");
  must(lib.snd_pcm_hw_params_set_period_time_near(pcm, hw, Uint32Array.of(BLOCK_S * 1e6), null), "set the period");
  must(lib.snd_pcm_hw_params_set_buffer_time_near(pcm, hw, Uint32Array.of(BUFFER_S * 1e6), null), "set the buffer");
  must(lib.snd_pcm_hw_params(pcm, hw), "apply the settings");

  const sw = new Uint8Array(Number(lib.snd_pcm_sw_params_sizeof()));
  must(lib.snd_pcm_sw_params_current(pcm, sw), "read the software settings");
  must(lib.snd_pcm_sw_params_set_tstamp_mode(pcm, sw, TSTAMP_ENABLE), "turn time stamps on");
  must(lib.snd_pcm_sw_params_set_tstamp_type(pcm, sw, TSTAMP_MONOTONIC), "choose the monotonic clock");
  must(lib.snd_pcm_sw_params(pcm, sw), "apply the software settings");
  return { device, format, channels, sampleRateHz: rate[0] };
}

function channelOf(raw: Uint8Array, frames: number, setup: ReturnType<typeof negotiate>, index: number): Float32Array {
  const { bytes, used } = FORMATS[setup.format];
  const samples = new Float32Array(frames);
  for (let n = 0, at = index * bytes; n < frames; n++, at += setup.channels * bytes) {
    let word = 0;
    for (let b = 0; b < used; b++) word = word >>> 8 | raw[at + b] << 24;
    // Only the top 24 bits are signal, and a 32-bit float holds those exactly.
    samples[n] = (word >> 8) * 2 ** -23;
  }
  return samples;
}

/** Opens a device at the rate asked for or a higher one, or says why it cannot. */
export function openAlsaCard(request: AlsaRequest): Card {
  const lib = alsa();
  const handle = new BigUint64Array(1);
  const opened = lib.snd_pcm_open(handle, toCString(request.device), CAPTURE, NONBLOCK);
  if (opened < 0) throw openError(request.device, opened);
  const pcm = Deno.UnsafePointer.create(handle[0]);
  let setup: ReturnType<typeof negotiate>;
  try {
    setup = negotiate(pcm, request);
  } catch (error) {
    lib.snd_pcm_close(pcm);
    throw error;
  }
  const blockFrames = Math.ceil(BLOCK_S * setup.sampleRateHz);
  const raw = new Uint8Array(blockFrames * setup.channels * FORMATS[setup.format].bytes);
  const status = new Uint8Array(Number(lib.snd_pcm_status_sizeof()));
  const stamp = new BigInt64Array(2);

  /** When the next frame to be read was sampled. A stream that has stopped does not know. */
  function nextFrameS(): number | undefined {
    if (lib.snd_pcm_status(pcm, status) < 0 || lib.snd_pcm_status_get_state(status) !== RUNNING) return undefined;
    lib.snd_pcm_status_get_htstamp(status, stamp);
    const stampS = Number(stamp[0]) + Number(stamp[1]) * 1e-9, nowS = monotonicS();
    // Some plugins give no stamp, or one on the wall clock.
    const timeS = Math.abs(stampS - nowS) < 60 ? stampS : nowS;
    return timeS - Number(lib.snd_pcm_status_get_delay(status)) / setup.sampleRateHz;
  }

  /** The first read starts the stream. A wait before it would be in vain. */
  let started = false;

  function read(): CardRead {
    // A read returns whatever frames exist, so without this wait for a whole period the thread would never sleep.
    // An error that ends the wait shows again in the read.
    if (started) lib.snd_pcm_wait(pcm, WAIT_MS);
    started = true;
    const result = Number(lib.snd_pcm_readi(pcm, raw, BigInt(blockFrames)));
    if (result > 0) {
      const endS = nextFrameS();
      return { kind: "block", channels: request.pick.map((index) => channelOf(raw, result, setup, index)), endS };
    }
    if (result === 0 || -result === ERRNO.EAGAIN || -result === ERRNO.EINTR) return { kind: "idle" };
    if (-result !== ERRNO.EPIPE && -result !== ERRNO.ESTRPIPE) return { kind: "gone", reason: alsaText(result) };
    // Not snd_pcm_recover: it blocks on a suspend, and resumes with the samples from before it.
    lib.snd_pcm_drop(pcm);
    started = false;
    const prepared = lib.snd_pcm_prepare(pcm);
    if (prepared < 0) return { kind: "gone", reason: alsaText(prepared) };
    return { kind: "gap", reason: -result === ERRNO.EPIPE ? "the sound card overran" : "the sound card was suspended" };
  }

  return { setup, read, close: () => void lib.snd_pcm_close(pcm) };
}
