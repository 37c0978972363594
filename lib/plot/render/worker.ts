// The entry point of the thread that draws the plots.

import { InputError } from "../../radar/checks.ts";
import { loadRenderers } from "./render.ts";
import { renderer } from "./save.ts";

export type Order = { id: number; json: string; paths: readonly string[] };
export type Reply = { id: number; svg?: string; error?: Error; expected?: boolean };

const scope = self as unknown as { onmessage: (event: MessageEvent<Order>) => void; postMessage(reply: Reply): void };
const render = renderer();
loadRenderers();

scope.onmessage = ({ data: { id, json, paths } }) =>
  render(JSON.parse(json), paths).then(
    (svg) => scope.postMessage({ id, svg }),
    (error) => scope.postMessage({ id, error, expected: error instanceof InputError }),
  );
