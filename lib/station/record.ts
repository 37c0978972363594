// Starting and ending a run of the radar.

import { clockIsSynchronised, wallOffsetS } from "../hardware/system/clock.ts";
import { checkChoice, checkOptions, InputError } from "../radar/checks.ts";
import type { RecordOptions, RecordSummary } from "./options.ts";
import { Run } from "./run.ts";
import { claimFolder } from "./storage/claim.ts";
import { REAL_DISK } from "./storage/disk.ts";
import { prepare } from "./setup.ts";
import type { Host } from "./storage/store.ts";

/** This computer. */
export const REAL_HOST: Host = { disk: REAL_DISK, wallOffsetS, clockIsSynchronised };

/** Each of these would otherwise end or freeze the program with the carrier on. */
const SIGNALS = [
  ...["SIGINT", "SIGTERM", "SIGHUP", "SIGQUIT", "SIGTSTP", "SIGABRT", "SIGUSR2"],
  ...["SIGALRM", "SIGVTALRM", "SIGXCPU", "SIGXFSZ", "SIGPWR", "SIGIO"],
] as Deno.Signal[];

/** As the public `record`, on any host. */
export async function recordOn(host: Host, options: RecordOptions): Promise<RecordSummary> {
  const others = ["out", "workflow", "site", "emulate", "seed", "transmit", "signal", "warn", "started", "announce"];
  checkOptions("record", options, { durationS: { unit: "s", above: 0 } }, others);
  checkChoice("record.transmit", options.transmit ?? false, [true, false]);
  if (typeof options.out !== "string" || !options.out) throw new InputError("record.out must name a folder");
  const setup = prepare(options);
  const firstS = setup.transmitter?.plan.turns[0].durationS ?? 0;
  if (options.durationS! < firstS) {
    throw new InputError(`Cannot record for ${options.durationS} s: one sweep takes ${firstS.toPrecision(3)} s`);
  }
  using _claim = claimFolder(options.out);
  const run = new Run(setup, options, host);
  const handlers = SIGNALS.map((name) => [name, () => run.stop(name)] as const);
  const abort = () => run.stop("abort");
  for (const [name, handler] of handlers) Deno.addSignalListener(name, handler);
  options.signal?.addEventListener("abort", abort);
  if (options.signal?.aborted) abort();
  try {
    return await run.run();
  } finally {
    run.stop("error");
    for (const [name, handler] of handlers) Deno.removeSignalListener(name, handler);
    options.signal?.removeEventListener("abort", abort);
  }
}
