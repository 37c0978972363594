// Dechirping one capture on several workers.

import type { RawSweep } from "../../dsp/dechirp/dechirper.ts";
import type { Input } from "../../input/campaign/inputs.ts";
import type { Stretch } from "../../input/raw/dechirped.ts";
import type { Pool, Running } from "./pool.ts";

/** The sweeps of each stretch in turn, while the workers make those that follow. */
export async function* spreadOver(
  pool: Pool,
  file: NonNullable<Input["file"]>,
  stretches: readonly Stretch[],
): AsyncGenerator<RawSweep[]> {
  const running: Running<RawSweep[]>[] = [];
  try {
    for (let next = 0; next < stretches.length || running.length;) {
      while (next < stretches.length && running.length <= pool.size) {
        running.push(pool.start("dechirp", { ...file, stretch: stretches[next++] }, 2));
      }
      const task = running.shift()!, { value } = await task.next();
      await task.return(undefined);
      yield value as RawSweep[];
    }
  } finally {
    await Promise.all(running.map((task) => task.return(undefined)));
  }
}
