// Giving memory back without waiting for the collector, which lets some 60 MB of dead arrays pile up on each thread.
// What is freed at once is used again at once, while the system's fresh pages cost more than the arithmetic on them.

import { signalsOf, type Sweep } from "../../radar/radar.ts";

/** Frees an array that nothing will read again, unless it shares its buffer. It is empty afterwards. */
export function release(values: Float32Array | Uint8Array | undefined): void {
  if (
    values?.buffer instanceof ArrayBuffer && values.byteLength > 0 && values.byteLength === values.buffer.byteLength
  ) {
    values.buffer.transfer(0);
  }
}

/**
 * Takes sweeps that were made for the caller alone, and frees each when `kept` more have come. The latest of each
 * segment is spared, since a reader compares the next ones with it.
 */
export function sweepReleaser(kept: number): (sweep: Sweep) => void {
  const ring: Sweep[] = [], latest: Sweep[] = [];
  let count = 0;
  return (sweep) => {
    const at = count++ % kept, old = ring[at];
    ring[at] = latest[sweep.segment] = sweep;
    if (old && latest[old.segment] !== old) signalsOf(old).forEach(release);
  };
}
