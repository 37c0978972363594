// The entry point of a worker. Each task is a generator that runs ahead of its reader by a set number of items.

import { setImmediate } from "node:timers/promises";
import { type AnyFile, openFile } from "../../input/open.ts";
import type { RawSweep } from "../../dsp/dechirp/dechirper.ts";
import type { Stretch } from "../../input/raw/dechirped.ts";
import { InputError } from "../../radar/checks.ts";
import { type FileJob, fileParts, type Part } from "../file_spectra.ts";
import { release } from "../../dsp/numerics/memory.ts";
import { fromRecipe } from "../../workflow/steps/recipes.ts";
import type { Frame, StepRecipe } from "../../workflow/steps/step.ts";
import { sharedChunks } from "./shared_chunks.ts";

/** The capture that was last dechirped. */
let capture: { key: string; file: AnyFile } | undefined;

const TASKS = {
  async *dechirp(
    { stretch, path, bytes, setup }: Pick<FileJob, "path" | "bytes" | "setup"> & { stretch: Stretch },
  ): AsyncGenerator<RawSweep[]> {
    const { stretchSweeps } = await import("../../input/raw/dechirped.ts"), key = JSON.stringify([path, bytes, setup]);
    const file = capture?.key === key ? capture.file : await openFile(path, bytes, setup);
    capture = { key, file };
    yield [...stretchSweeps(file.samples!, stretch)];
  },
  unpack: sharedChunks,
  async *integrate(job: FileJob): AsyncGenerator<Part> {
    for await (const part of fileParts(job)) {
      yield part;
      // The message was a copy.
      if (part.kind === "spectra") part.spectra.forEach(({ values }) => values.forEach(release));
    }
  },
  async *find({ recipe, frames }: { recipe: StepRecipe; frames: Frame[] }): AsyncGenerator<unknown[]> {
    const { find } = fromRecipe(recipe).step!.detector!;
    yield frames.map((frame) => find(frame));
    for (const { values } of frames) values.forEach(release);
  },
};

/** What a worker can do. */
export type Tasks = typeof TASKS;

/** Starts a task, lets it make `credit` more items, or, with neither, ends it. */
export type Request = { id: number; start?: { task: keyof Tasks; input: unknown }; credit?: number };

/** An item, the end of a task, or its failure. */
export type Reply = { id: number } & (IteratorResult<unknown> | { error: Error; isInputError: boolean });

const scope = self as unknown as {
  onmessage: (event: MessageEvent<Request>) => void;
  postMessage(reply: Reply): void;
};

const running = new Map<number, { credit: number; wake?: () => void }>();

async function run(id: number, items: AsyncGenerator<unknown, unknown>, state: { credit: number; wake?: () => void }) {
  try {
    while (running.has(id)) {
      if (state.credit === 0) {
        await new Promise<void>((resolve) => state.wake = resolve);
        continue;
      }
      state.credit--;
      const next = await items.next();
      scope.postMessage({ id, ...next });
      if (next.done) break;
      // Lets messages in, so that a long task does not starve the others.
      await setImmediate();
    }
    await items.return(undefined);
  } catch (error) {
    scope.postMessage({ id, error: error as Error, isInputError: error instanceof InputError });
  } finally {
    running.delete(id);
  }
}

scope.onmessage = ({ data: { id, start, credit } }) => {
  if (start) running.set(id, { credit: 0 });
  const state = running.get(id);
  if (!state) return;
  if (credit === undefined) running.delete(id);
  else state.credit += credit;
  state.wake?.();
  if (start) run(id, TASKS[start.task](start.input as never), state);
};
