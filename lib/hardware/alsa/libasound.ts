// ALSA's library. Nothing is loaded until the first call.

import { fromCString, libc, loadLibrary, toCString } from "../system/libc.ts";

const P = "pointer", OUT = "buffer", INT = "i32";

// P is a handle (snd_pcm_t *, snd_pcm_hw_params_t * and so on); OUT is a string or a place for a result.
const SYMBOLS = {
  snd_asoundlib_version: { parameters: [], result: P },
  snd_strerror: { parameters: [INT], result: P },
  snd_lib_error_set_handler: { parameters: [P], result: INT },
  // (int *card), (int card, char **name)
  snd_card_next: { parameters: [OUT], result: INT },
  snd_card_get_name: { parameters: [INT, OUT], result: INT },
  // (int card, const char *interface, void ***hints), (const void *hint, const char *id), (void **hints)
  snd_device_name_hint: { parameters: [INT, OUT, OUT], result: INT },
  snd_device_name_get_hint: { parameters: [P, OUT], result: P },
  snd_device_name_free_hint: { parameters: [P], result: INT },
  // (snd_pcm_t **, const char *name, snd_pcm_stream_t, int mode)
  snd_pcm_open: { parameters: [OUT, OUT, INT, INT], result: INT },
  snd_pcm_close: { parameters: [P], result: INT },
  snd_pcm_drop: { parameters: [P], result: INT },
  snd_pcm_prepare: { parameters: [P], result: INT },
  // (pcm, int milliseconds)
  snd_pcm_wait: { parameters: [P, INT], result: INT },
  // snd_pcm_sframes_t (pcm, void *frames, snd_pcm_uframes_t count)
  snd_pcm_readi: { parameters: [P, OUT, "u64"], result: "i64" },
  snd_pcm_hw_params_sizeof: { parameters: [], result: "usize" },
  snd_pcm_hw_params_any: { parameters: [P, OUT], result: INT },
  snd_pcm_hw_params: { parameters: [P, OUT], result: INT },
  // (pcm, params, unsigned or enum value)
  snd_pcm_hw_params_set_rate_resample: { parameters: [P, OUT, INT], result: INT },
  snd_pcm_hw_params_set_access: { parameters: [P, OUT, INT], result: INT },
  snd_pcm_hw_params_set_format: { parameters: [P, OUT, INT], result: INT },
  snd_pcm_hw_params_set_channels: { parameters: [P, OUT, INT], result: INT },
  // (params, unsigned *value)
  snd_pcm_hw_params_get_channels_min: { parameters: [OUT, OUT], result: INT },
  snd_pcm_hw_params_get_channels_max: { parameters: [OUT, OUT], result: INT },
  // (pcm, params, unsigned *value, int *direction)
  snd_pcm_hw_params_set_rate_near: { parameters: [P, OUT, OUT, P], result: INT },
  snd_pcm_hw_params_set_period_time_near: { parameters: [P, OUT, OUT, P], result: INT },
  snd_pcm_hw_params_set_buffer_time_near: { parameters: [P, OUT, OUT, P], result: INT },
  snd_pcm_sw_params_sizeof: { parameters: [], result: "usize" },
  snd_pcm_sw_params_current: { parameters: [P, OUT], result: INT },
  snd_pcm_sw_params_set_tstamp_mode: { parameters: [P, OUT, INT], result: INT },
  snd_pcm_sw_params_set_tstamp_type: { parameters: [P, OUT, INT], result: INT },
  snd_pcm_sw_params: { parameters: [P, OUT], result: INT },
  snd_pcm_status_sizeof: { parameters: [], result: "usize" },
  snd_pcm_status: { parameters: [P, OUT], result: INT },
  snd_pcm_status_get_state: { parameters: [OUT], result: INT },
  snd_pcm_status_get_delay: { parameters: [OUT], result: "i64" },
  // (status, struct timespec *)
  snd_pcm_status_get_htstamp: { parameters: [OUT, OUT], result: "void" },
} as const;

type Alsa = Deno.DynamicLibrary<typeof SYMBOLS>["symbols"];
let loaded: Alsa | undefined;

/** ALSA's functions. */
export function alsa(): Alsa {
  if (!loaded) {
    loaded = loadLibrary("libasound.so.2", "FMCW_LIBASOUND", SYMBOLS, "Install libasound2 (alsa-lib)");
    // Errors are reported once, by us. NULL would restore ALSA's own printing.
    loaded.snd_lib_error_set_handler(libc().harmless);
  }
  return loaded;
}

/** ALSA's words for a negative result. */
export function alsaText(result: number): string {
  return fromCString(alsa().snd_strerror(result)).toLowerCase();
}

/** The library's version. */
export function alsaVersion(): string {
  return fromCString(alsa().snd_asoundlib_version());
}

/** Something that `station.device` can name. */
export interface CaptureDevice {
  readonly name: string;
  readonly description: string;
}

function takeString(pointer: Deno.PointerValue): string {
  const text = fromCString(pointer);
  libc().free(pointer);
  return text;
}

/** The sound cards, then the other devices in ALSA's configuration that can capture. */
export function captureDevices(): CaptureDevice[] {
  const lib = alsa();
  const devices: CaptureDevice[] = [];
  const card = Int32Array.of(-1), out = new BigUint64Array(1);
  while (lib.snd_card_next(card) === 0 && card[0] >= 0) {
    const description = lib.snd_card_get_name(card[0], out) < 0 ? "" : takeString(Deno.UnsafePointer.create(out[0]));
    devices.push({ name: `hw:${card[0]}`, description });
  }
  if (lib.snd_device_name_hint(-1, toCString("pcm"), out) < 0) return devices;
  const hints = Deno.UnsafePointer.create(out[0]);
  for (let at = 0, hint; hints && (hint = new Deno.UnsafePointerView(hints).getPointer(at)); at += 8) {
    const text = (id: string, of = hint!) => takeString(lib.snd_device_name_get_hint(of, toCString(id)));
    const name = text("NAME");
    // The null device opens, and records nothing.
    if (text("IOID") !== "Output" && name !== "null") devices.push({ name, description: text("DESC").split("\n")[0] });
  }
  lib.snd_device_name_free_hint(hints);
  return devices;
}
