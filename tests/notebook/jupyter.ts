// Runs notebooks on the real kernel, installed by the project's own task into a scratch folder.

import { join } from "node:path";
import { type Home, ROOT } from "../install/home.ts";

export const NOTEBOOKS = join(ROOT, "notebooks");

export interface Output {
  output_type: string;
  data?: Record<string, unknown>;
}

export interface Cell {
  cell_type: string;
  source: string[];
  metadata: object;
  outputs?: Output[];
}

export interface Notebook {
  cells: Cell[];
}

export function notebookNames(): string[] {
  return [...Deno.readDirSync(NOTEBOOKS)].map(({ name }) => name).filter((name) => name.endsWith(".ipynb")).sort();
}

export async function installKernel(home: Home): Promise<void> {
  await home.run(Deno.execPath(), ["task", "kernel"], ROOT);
}

/** The notebook with fresh outputs. An error in a cell rejects. */
export async function execute(home: Home, name: string): Promise<Notebook> {
  const flags = ["--to", "notebook", "--execute", "--stdout", "--ExecutePreprocessor.timeout=180"];
  return JSON.parse(await home.run("jupyter-nbconvert", [...flags, name], NOTEBOOKS));
}
