// The system's clocks. Everything that is timed runs on the monotonic one, which all threads and ALSA share.

import { ERRNO, libc } from "./libc.ts";

const CLOCK_REALTIME = 0, CLOCK_MONOTONIC = 1, TIMER_ABSTIME = 1, SCHED_OTHER = 0, SCHED_FIFO = 1, TIME_ERROR = 5;

/** A struct timespec as little-endian halves, since BigInts would make garbage at every reading. */
const timespec = new Int32Array(4);
const SECONDS = 0, NANOSECONDS = 2;

const sleepCell = new Int32Array(new SharedArrayBuffer(4));

function readS(clock: number): number {
  libc().clock_gettime(clock, timespec);
  return (timespec[SECONDS] >>> 0) + timespec[NANOSECONDS] * 1e-9;
}

/** Seconds on the clock that never steps. */
export function monotonicS(): number {
  return readS(CLOCK_MONOTONIC);
}

/** Unix time less monotonic time. It changes only when the wall clock is stepped or the computer sleeps. */
export function wallOffsetS(): number {
  let best = { spreadS: Infinity, offsetS: NaN };
  // The thread may be preempted between readings, so the tightest of a few is taken.
  for (let i = 0; i < 3; i++) {
    const before = monotonicS(), wall = readS(CLOCK_REALTIME), after = monotonicS();
    if (after - before < best.spreadS) best = { spreadS: after - before, offsetS: wall - (before + after) / 2 };
  }
  return best.offsetS;
}

/** Blocks this thread until a monotonic time. */
export function sleepUntil(timeS: number): void {
  timespec[SECONDS] = timeS;
  timespec[NANOSECONDS] = timeS % 1 * 1e9;
  while (libc().clock_nanosleep(CLOCK_MONOTONIC, TIMER_ABSTIME, timespec, null) === ERRNO.EINTR);
}

/** As {@link sleepUntil}, but awake. It makes no garbage, whose collection would fall on the deadline. */
export function spinUntil(timeS: number): void {
  const { clock_gettime } = libc(), seconds = timeS | 0, nanoseconds = timeS % 1 * 1e9 | 0;
  do clock_gettime(CLOCK_MONOTONIC, timespec); while (
    timespec[SECONDS] < seconds || (timespec[SECONDS] === seconds && timespec[NANOSECONDS] < nanoseconds)
  );
}

/** Blocks this thread for about this long. */
export function sleep(seconds: number): void {
  Atomics.wait(sleepCell, 0, 0, seconds * 1e3);
}

/** Asks for SCHED_FIFO on this thread, and tells whether it was granted. */
export function requestRealTime(): boolean {
  // Below the kernel's interrupt threads, which run at 50.
  return libc().sched_setscheduler(0, SCHED_FIFO, Int32Array.of(40)) === 0;
}

/** Whether {@link requestRealTime} would succeed. This thread is left with the ordinary policy. */
export function realTimeAllowed(): boolean {
  return requestRealTime() && libc().sched_setscheduler(0, SCHED_OTHER, Int32Array.of(0)) === 0;
}

/** Whether the kernel holds the wall clock to be synchronised, as NTP or a GPS daemon makes it. */
export function clockIsSynchronised(): boolean {
  // A zeroed struct timex (208 bytes) sets nothing.
  const state = libc().adjtimex(new Uint8Array(208));
  return state >= 0 && state !== TIME_ERROR;
}

/** What to do about each of the two. */
export const REAL_TIME_REMEDY = "Allow a real-time priority of 40: LimitRTPRIO in systemd, or rtprio in limits.conf";
export const CLOCK_REMEDY = "Run an NTP client such as chrony, or `timedatectl set-ntp true`";
