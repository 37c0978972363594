import { basename, dirname, join, resolve } from "node:path";
import { fileURLToPath } from "node:url";
import type { Command } from "commander";
import { checkLayout, InputError, inspectRecording, prepareFolder } from "../mod.ts";
import { workflowText } from "./init_text.ts";
import { splitLayout, withLayoutFlags } from "./layout_flags.ts";
import { checkUsage, printTable, warn } from "./support.ts";
import { splitWaveform, type WaveformFlags, withWaveformFlags } from "./waveform_flags.ts";

const LIBRARY = resolve(fileURLToPath(new URL("..", import.meta.url)));

const exists = (path: string): Promise<boolean> => Deno.stat(path).then(() => true, () => false);

/** Lets Deno and editors find the library from a folder. Returns the file that says so, if one was written. */
async function link(dir: string): Promise<string[]> {
  // A package in node_modules is found as it is, and so is the checkout from inside it.
  if (LIBRARY.includes("node_modules") || `${dir}/`.startsWith(`${LIBRARY}/`)) return [];
  const path = join(dir, "deno.json");
  try {
    if (await exists(`${path}c`)) throw new SyntaxError();
    const config = await exists(path) ? JSON.parse(await Deno.readTextFile(path)) : {};
    if (config.imports?.["@fmcw/workbench"] || config.links?.includes(LIBRARY)) return [];
    await Deno.writeTextFile(
      path,
      `${JSON.stringify({ ...config, links: [...config.links ?? [], LIBRARY] }, null, 2)}\n`,
    );
    return [path];
  } catch (error) {
    if (!(error instanceof SyntaxError)) throw error;
    warn(`The Deno configuration in ${dir} is left as it is. Add to it: "links": [${JSON.stringify(LIBRARY)}]`);
    return [];
  }
}

async function run(recording: string, flags: WaveformFlags & { out?: string }): Promise<void> {
  const { rest, ...told } = splitWaveform(flags), [layout, { out }] = splitLayout(rest);
  checkUsage(() => checkLayout(layout));
  const found = await inspectRecording(recording, { layout });
  // A task runs in the checkout, wherever it was started.
  const target = resolve(out ?? (Deno.cwd() === LIBRARY ? dirname(recording) : "."));
  const path = target.endsWith(".ts") ? target : join(target, "workflow.ts"), dir = dirname(path);
  if (await exists(path)) throw new InputError(`Cannot write ${path}: it exists already. Name another with --out`);
  await prepareFolder(dir);
  const text = workflowText(basename(recording), resolve(recording), found, { ...told, layout });
  await Deno.writeTextFile(path, text, { createNew: true });
  const lacking = [...text.matchAll(/(\w+): NaN/g)].map(([, name]) => name).concat(
    /FILL IN: there/.test(text) ? "layout" : [],
  );
  printTable([
    ["Wrote", [path, ...await link(dir)].join(", ")],
    ...lacking.length ? [["Fill in", lacking.join(", ")] as const] : [],
    ["Then run", `fmcw analyse --workflow ${path} --out results`],
  ]);
}

export default function define(command: Command): void {
  command
    .description("Write a first workflow for a recording, and mark what is still to be filled in")
    .argument("<recording>")
    .option("--out <path>", "a folder, or a file that ends in .ts (default: workflow.ts, here)")
    .action(run);
  withLayoutFlags(withWaveformFlags(command));
}
