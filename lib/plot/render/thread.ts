import { InputError } from "../../radar/checks.ts";
import type { PlotSpec } from "../parts/figure.ts";
import type { Renderer } from "./save.ts";
// `deno pack` compiles only what is imported.
import type { Order, Reply } from "./worker.ts";

/** Renders on a thread of its own, which loads the libraries while a run is still being analysed. */
export class RenderThread implements Disposable {
  readonly #worker = new Worker(import.meta.resolve("./worker.ts"), { type: "module" });
  readonly #waiting = new Map<number, PromiseWithResolvers<string>>();
  #nextId = 0;
  #failure?: Error;

  constructor() {
    this.#worker.onmessage = ({ data: { id, svg, error, expected } }: MessageEvent<Reply>) => {
      const { resolve, reject } = this.#waiting.get(id)!;
      this.#waiting.delete(id);
      if (error) reject(expected ? new InputError(error.message) : error);
      else resolve(svg!);
    };
    this.#worker.onerror = (event) => {
      event.preventDefault();
      this.#failure = new Error(`The thread that draws the plots failed: ${event.message}`);
      for (const { reject } of this.#waiting.values()) reject(this.#failure);
    };
  }

  readonly render: Renderer = (spec: PlotSpec, paths: readonly string[]) => {
    if (this.#failure) return Promise.reject(this.#failure);
    const id = this.#nextId++;
    this.#waiting.set(id, Promise.withResolvers());
    this.#worker.postMessage({ id, json: JSON.stringify(spec), paths } satisfies Order);
    return this.#waiting.get(id)!.promise;
  };

  [Symbol.dispose](): void {
    this.#worker.terminate();
  }
}
