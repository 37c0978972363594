// The third stage: each window is searched alone, on the workers where that pays.

import type { Spectra, WindowTime } from "../../dsp/frames.ts";
import { release } from "../../dsp/numerics/memory.ts";
import { orientation } from "../../dsp/spectra/orientation.ts";
import { type BlockSink, Packer } from "../../results/blocks.ts";
import { type Found, prepare, type Prepared, search, type Searched } from "../../workflow/apply.ts";
import { type Plan, searchOf } from "../../workflow/plan.ts";
import { orientationCaution } from "../cautions.ts";
import { PlotWindows } from "../plot_windows.ts";
import type { Pool } from "../workers/pool.ts";
import type { Run } from "./open.ts";

/** What is left of a run's windows once their arrays have gone. */
export interface Findings {
  readonly windows: readonly WindowTime[];
  /** One for each window. */
  readonly found: readonly Found[];
  readonly forPlots: PlotWindows;
}

/** Windows go to a worker in batches of about this many values, and this many batches a worker may be under way. */
const BATCH_VALUES = 2 ** 16, BATCHES_PER_WORKER = 2;

function send(plan: Plan, pool: Pool, windows: readonly Prepared[]): Promise<Searched[]> {
  // A message that made the copies itself would leave garbage on this thread.
  const frames = windows.map(({ frame }) => ({
    ...frame,
    sightings: undefined,
    values: frame.values.map((values) => values.slice()),
  }));
  const buffers = frames.flatMap(({ values }) => values.map(({ buffer }) => buffer));
  const result = pool.start("find", { recipe: plan.finder!.recipe, frames }, 2, buffers).next()
    .then(({ value }) => windows.map((window, i) => search(plan, window, (value as unknown[])[i])));
  result.catch(() => {}); // It is thrown when it is collected.
  return result;
}

async function* searchAll(plan: Plan, series: AsyncIterable<Spectra>, pool?: Pool): AsyncGenerator<Searched> {
  if (!pool || !plan.finder?.detector.heavy) {
    for await (const spectra of series) yield search(plan, prepare(plan, spectra));
    return;
  }
  pool.fill();
  const batch: Prepared[] = [], underWay: Promise<Searched[]>[] = [];
  for await (const spectra of series) {
    const size = spectra.values.length * spectra.values[0].length;
    if (batch.push(prepare(plan, spectra)) * size >= BATCH_VALUES) underWay.push(send(plan, pool, batch.splice(0)));
    while (underWay.length > BATCHES_PER_WORKER * pool.size) yield* await underWay.shift()!;
  }
  if (batch.length) underWay.push(send(plan, pool, batch));
  for (const searched of underWay) yield* await searched;
}

/** Searches every window. Its arrays go to `sink`, and are then freed unless the plots keep them. */
export async function find(
  { plan, warn }: Run,
  series: AsyncIterable<Spectra>,
  sink: BlockSink,
  pool?: Pool,
): Promise<Findings> {
  const forPlots = new PlotWindows();
  const packer = new Packer((radar) => searchOf(plan, radar).rangeKm);
  // A user's function may hold on to what it was given.
  const unseen = plan.finder && plan.steps.slice(0, plan.finder.at).every((step) => step.step);
  const windows: WindowTime[] = [], found: Found[] = [], sides: number[] = [];
  for await (const window of searchAll(plan, series, pool)) {
    const { spectra, frame } = window;
    windows.push({ timeS: spectra.timeS, durationS: spectra.durationS });
    found.push(window.found);
    sides.push(orientation(spectra));
    packer.add(window);
    if (!forPlots.add(window) && unseen) [...spectra.values, ...frame.values].forEach(release);
    for (const block of packer.take()) await sink.add(block);
  }
  packer.close();
  for (const block of packer.take()) await sink.add(block);
  orientationCaution(sides).forEach(warn);
  return { windows, found, forPlots };
}
