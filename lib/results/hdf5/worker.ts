// The entry point of the thread that writes results.h5. Each order gets one reply, in turn.

import { release } from "../../dsp/numerics/memory.ts";
import type { Block } from "../blocks.ts";
import type { Ending, Hdf5File } from "./file.ts";

/** Opens the file, adds to it, or ends it. */
export type Order = { path: string } | { block: Block } | { ending: Ending };

const scope = self as unknown as {
  onmessage: (event: MessageEvent<Order>) => void;
  postMessage(reply: { failure?: string }): void;
};

// Not a static import: orders that came before its top-level await ended would find no listener.
const loaded = import("./file.ts");
let file: Hdf5File;

scope.onmessage = async ({ data: order }) => {
  try {
    const { Hdf5File } = await loaded;
    if ("path" in order) file = new Hdf5File(order.path);
    else if ("ending" in order) file.finish(order.ending);
    else {
      file.add(order.block);
      [order.block.spectra, order.block.snr].forEach(release);
    }
    scope.postMessage({});
  } catch (error) {
    scope.postMessage({ failure: (error as Error)?.message ?? String(error) });
  }
};
