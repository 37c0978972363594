// The C interface of SoapySDR 0.8, from its Device.h, Types.h, Errors.h and Constants.h. It is loaded at the first call.

import { fromCString, loadLibrary, toCString } from "../system/libc.ts";

/** SoapySDRDevice *device, int direction, size_t channel */
const CHANNEL = ["pointer", "i32", "usize"] as const;
/** SoapySDRDevice *device, SoapySDRStream *stream */
const STREAM = ["pointer", "pointer"] as const;

const SYMBOLS = {
  SoapySDR_getLibVersion: { parameters: [], result: "pointer" },
  SoapySDR_errToStr: { parameters: ["i32"], result: "pointer" },
  SoapySDR_free: { parameters: ["pointer"], result: "void" },
  // char *(const SoapySDRKwargs *)
  SoapySDRKwargs_toString: { parameters: ["pointer"], result: "pointer" },
  SoapySDRKwargsList_clear: { parameters: ["pointer", "usize"], result: "void" },
  // SoapySDRKwargs *(const char *args, size_t *length)
  SoapySDRDevice_enumerateStrArgs: { parameters: ["buffer", "buffer"], result: "pointer" },
  SoapySDRDevice_lastError: { parameters: [], result: "pointer" },
  SoapySDRDevice_makeStrArgs: { parameters: ["buffer"], result: "pointer" },
  SoapySDRDevice_unmake: { parameters: ["pointer"], result: "i32" },
  SoapySDRDevice_getNumChannels: { parameters: ["pointer", "i32"], result: "usize" },
  SoapySDRDevice_setAntenna: { parameters: [...CHANNEL, "buffer"], result: "i32" },
  SoapySDRDevice_hasGainMode: { parameters: CHANNEL, result: "bool" },
  SoapySDRDevice_setGainMode: { parameters: [...CHANNEL, "bool"], result: "i32" },
  SoapySDRDevice_setGain: { parameters: [...CHANNEL, "f64"], result: "i32" },
  SoapySDRDevice_getGain: { parameters: CHANNEL, result: "f64" },
  SoapySDRDevice_setSampleRate: { parameters: [...CHANNEL, "f64"], result: "i32" },
  SoapySDRDevice_getSampleRate: { parameters: CHANNEL, result: "f64" },
  // int (..., double frequency, const SoapySDRKwargs *)
  SoapySDRDevice_setFrequency: { parameters: [...CHANNEL, "f64", "pointer"], result: "i32" },
  SoapySDRDevice_getFrequency: { parameters: CHANNEL, result: "f64" },
  // SoapySDRStream *(device, int direction, const char *format, const size_t *channels, size_t count, const SoapySDRKwargs *)
  SoapySDRDevice_setupStream: {
    parameters: ["pointer", "i32", "buffer", "buffer", "usize", "pointer"],
    result: "pointer",
  },
  // int (..., int flags, long long timeNs, size_t frames)
  SoapySDRDevice_activateStream: { parameters: [...STREAM, "i32", "i64", "usize"], result: "i32" },
  // int (..., void *const *buffers, size_t frames, int *flags, long long *timeNs, long timeoutUs)
  SoapySDRDevice_readStream: { parameters: [...STREAM, "buffer", "usize", "buffer", "buffer", "i64"], result: "i32" },
  // int (..., int flags, long long timeNs)
  SoapySDRDevice_deactivateStream: { parameters: [...STREAM, "i32", "i64"], result: "i32" },
  SoapySDRDevice_closeStream: { parameters: STREAM, result: "i32" },
} as const;

/** The direction, the results of a read that are told apart, and its flag for samples lost after it. */
export const RX = 1, TIMEOUT = -1, CORRUPTION = -3, OVERFLOW = -4, END_ABRUPT = 1 << 3;

/** A SoapySDRKwargs is a count and two pointers. */
const KWARGS_BYTES = 24;

export const DRIVER_REMEDY = "Plug it in, and install its driver, such as soapysdr-module-rtlsdr";

let loaded: Deno.DynamicLibrary<typeof SYMBOLS>["symbols"] | undefined;

/** The library's functions. */
export function soapy(): NonNullable<typeof loaded> {
  return loaded ??= loadLibrary("libSoapySDR.so.0.8", "FMCW_LIBSOAPYSDR", SYMBOLS, "Install libsoapysdr0.8");
}

export function soapyVersion(): string {
  return fromCString(soapy().SoapySDR_getLibVersion());
}

/** Why this thread's last call failed. A driver may give a code and no words. */
export function soapyError(code?: number): string {
  return fromCString(soapy().SoapySDRDevice_lastError()) ||
    (code ? fromCString(soapy().SoapySDR_errToStr(code)) : "no reason given");
}

/** The arguments of each radio there is, without sound cards and the null driver. */
export function findRadios(): string[] {
  const library = soapy(), length = new BigUint64Array(1);
  const list = library.SoapySDRDevice_enumerateStrArgs(toCString(""), length);
  const found = Array.from({ length: Number(length[0]) }, (_, k) => {
    const text = library.SoapySDRKwargs_toString(Deno.UnsafePointer.offset(list!, k * KWARGS_BYTES)),
      copy = fromCString(text);
    return library.SoapySDR_free(text), copy;
  });
  library.SoapySDRKwargsList_clear(list, length[0]);
  return found.filter((each) => !/\bdriver=(audio|null)\b/.test(each));
}
