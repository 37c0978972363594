import { checkLayout, type Layout } from "../format/layout.ts";
import { checkOptions, InputError, type Span } from "../radar/checks.ts";
import { parseUtc, type Time } from "../radar/time.ts";
import { checkOverrides, type Overrides } from "../workflow/plan.ts";
import type { Workflow } from "../workflow/workflow.ts";
import { type CacheOptions, checkCacheOptions } from "./cache/options.ts";

/** How to run an analysis. What is given here overrides the workflow. */
export interface AnalyseOptions extends Overrides {
  /** Not needed for a recording that states its own waveform. */
  workflow?: Workflow;
  /** Fields that take the place of those in the workflow's layout. */
  layout?: Layout;
  /** Keeps the windows that begin at or after `from`, and before `to`. */
  from?: Time;
  /** See `from`. */
  to?: Time;
  /** Default: on, in the user's cache folder. */
  cache?: boolean | CacheOptions;
  /** Default: one for each core, at most 4, and none for small inputs. The results do not depend on it. */
  workers?: number;
  /** Default: `console.warn`. The warnings are also in the result. */
  onWarning?: (message: string) => void;
  /** Called with the share that is done, from 0 to 1. */
  onProgress?: (share: number) => void;
}

/** Throws an error that names the wrong option, if there is one. It reads no file. */
export function checkAnalyseOptions(options: AnalyseOptions): void {
  checkOptions("options", options, { workers: { unit: "workers", min: 0, max: 64, integer: true } }, [
    ...["workflow", "method", "integrationS", "rangeKm", "dopplerHz", "snrThreshold", "swapIq", "site"],
    ...["layout", "from", "to", "cache", "onWarning", "onProgress"],
  ]);
  checkOverrides(options);
  if (options.layout !== undefined) checkLayout(options.layout);
  if (typeof options.cache === "object") checkCacheOptions(options.cache);
  const [fromS, toS] = timeLimits(options);
  if (fromS >= toS) throw new InputError(`from (${options.from}) must be before to (${options.to})`);
}

/** `from` and `to` as Unix times. */
export function timeLimits({ from, to }: AnalyseOptions): Span {
  return [from === undefined ? -Infinity : parseUtc("from", from), to === undefined ? Infinity : parseUtc("to", to)];
}
