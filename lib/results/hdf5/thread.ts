import type { Block } from "../blocks.ts";
import type { Ending, Hdf5Writer } from "./file.ts";
import type { Order } from "./worker.ts";

/** How many blocks, of up to 1 MB each, may wait: enough for a run to go on while the library loads. */
const MOST_WAITING = 24;

/** Writes results.h5 on a thread of its own, beside the run. */
export class Hdf5Thread implements Hdf5Writer {
  readonly #worker = new Worker(import.meta.resolve("./worker.ts"), { type: "module" });
  #waiting = 0;
  #failure?: string;
  #wake = () => {};

  /** `path` is absolute. */
  constructor(path: string) {
    this.#worker.onmessage = ({ data }) => this.#replied(data.failure);
    this.#worker.onerror = (event) => (event.preventDefault(), this.#replied(event.message));
    this.#send({ path });
  }

  #replied(failure?: string): void {
    this.#waiting--;
    this.#failure ??= failure;
    this.#wake();
  }

  #send(order: Order, transfer: Transferable[] = []): void {
    this.#waiting++;
    this.#worker.postMessage(order, transfer);
  }

  async #untilWaiting(most: number): Promise<void> {
    while (this.#waiting > most && this.#failure === undefined) await new Promise<void>((wake) => this.#wake = wake);
    if (this.#failure !== undefined) throw new Error(this.#failure);
  }

  add(block: Block): Promise<void> {
    this.#send({ block }, block.snr ? [block.spectra.buffer, block.snr.buffer] : [block.spectra.buffer]);
    return this.#untilWaiting(MOST_WAITING);
  }

  finish(ending: Ending): Promise<void> {
    this.#send({ ending });
    return this.#untilWaiting(0);
  }

  [Symbol.dispose](): void {
    this.#worker.terminate();
  }
}
