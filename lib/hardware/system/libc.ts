// The C library of 64-bit Linux. Nothing is loaded until the first call.

import { InputError, messageOf } from "../../radar/checks.ts";

const SYMBOLS = {
  // int open(const char *path, int flags)
  open: { parameters: ["buffer", "i32"], result: "i32" },
  close: { parameters: ["i32"], result: "i32" },
  // int access(const char *path, int mode)
  access: { parameters: ["buffer", "i32"], result: "i32" },
  // int ioctl(int fd, unsigned long request, void *argument)
  ioctl: { parameters: ["i32", "u64", "buffer"], result: "i32" },
  // int clock_gettime(clockid_t, struct timespec *now)
  clock_gettime: { parameters: ["i32", "buffer"], result: "i32" },
  // int clock_nanosleep(clockid_t, int flags, const struct timespec *until, struct timespec *left)
  clock_nanosleep: { parameters: ["i32", "i32", "buffer", "pointer"], result: "i32" },
  // int sched_setscheduler(pid_t, int policy, const struct sched_param *)
  sched_setscheduler: { parameters: ["i32", "i32", "buffer"], result: "i32" },
  // int adjtimex(struct timex *)
  adjtimex: { parameters: ["buffer"], result: "i32" },
  free: { parameters: ["pointer"], result: "void" },
  strerror: { parameters: ["i32"], result: "pointer" },
  __errno_location: { parameters: [], result: "pointer" },
  // Only its address is used: as a callback that does nothing, and that any thread may call.
  harmless: { name: "getpid", type: "pointer" },
} as const;

/** The values of `errno` that are told apart. */
export const ERRNO = {
  EPERM: 1,
  ENOENT: 2,
  EINTR: 4,
  EIO: 5,
  ENXIO: 6,
  EAGAIN: 11,
  EACCES: 13,
  EBUSY: 16,
  ENODEV: 19,
  ENOTTY: 25,
  EPIPE: 32,
  ESTRPIPE: 86,
} as const;

/** A device that cannot be used: what is wrong, and what to do about it. */
export class DeviceError extends InputError {
  constructor(readonly fault: string, readonly remedy: string) {
    super(`${fault}. ${remedy}`);
  }
}

/** Loads the library that the environment variable names, or else `name`. */
export function loadLibrary<const S extends Deno.ForeignLibraryInterface>(
  name: string,
  variable: string,
  symbols: S,
  remedy: string,
): Deno.DynamicLibrary<S>["symbols"] {
  const path = Deno.env.get(variable) || name;
  try {
    return Deno.dlopen(path, symbols).symbols;
  } catch (error) {
    const reason = messageOf(error).replace(/^(Could not open library: )+/, "").replace(`${path}: `, "");
    throw new DeviceError(`Cannot load ${path}: ${reason}`, `${remedy}, or set ${variable} to the library's path`);
  }
}

type Libc = Deno.DynamicLibrary<typeof SYMBOLS>["symbols"];
let loaded: Libc | undefined;
let errnoCell: Deno.UnsafePointerView;

/** The C library's functions. */
export function libc(): Libc {
  if (!loaded) {
    loaded = loadLibrary("libc.so.6", "FMCW_LIBC", SYMBOLS, "Record on 64-bit Linux with glibc");
    errnoCell = new Deno.UnsafePointerView(loaded.__errno_location()!);
  }
  return loaded;
}

/** This thread's `errno`. Read it straight after the call that failed. */
export function errno(): number {
  return errnoCell.getInt32();
}

/** The system's words for an `errno`. */
export function errnoText(code: number): string {
  return fromCString(libc().strerror(code)).toLowerCase();
}

/** Text with a closing NUL. */
export function toCString(text: string): Uint8Array<ArrayBuffer> {
  return new TextEncoder().encode(`${text}\0`);
}

/** The text at a pointer; empty for NULL. */
export function fromCString(pointer: Deno.PointerValue): string {
  return pointer ? Deno.UnsafePointerView.getCString(pointer) : "";
}
