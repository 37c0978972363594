// The `fmcw` command. Exit status: 0 done, 1 failed, 2 bad usage.

import { Command, CommanderError } from "commander";
import { InputError, VERSION } from "../mod.ts";
import { UsageError } from "./support.ts";

/** Each module's default export adds its flags and its action to the subcommand of its name. */
const COMMANDS: Record<string, () => Promise<{ default: (command: Command) => void }>> = {
  demo: () => import("./demo.ts"),
  analyse: () => import("./analyse.ts"),
  plot: () => import("./plot.ts"),
  init: () => import("./init.ts"),
  inspect: () => import("./inspect.ts"),
  simulate: () => import("./simulate.ts"),
  design: () => import("./design.ts"),
  convert: () => import("./convert.ts"),
  calibrate: () => import("./calibrate.ts"),
  record: () => import("./record.ts"),
  doctor: () => import("./doctor.ts"),
  monitor: () => import("./monitor.ts"),
  cache: () => import("./cache.ts"),
};

const [chosen] = Deno.args;

// The installed command starts with the permissions of all its subcommands.
for (const name of chosen === "monitor" ? ["write", "ffi"] as const : ["net"] as const) {
  Deno.permissions.revokeSync({ name });
}

const program = new Command("fmcw")
  .description("Design, simulate, record and analyse FMCW radar experiments")
  .version(VERSION)
  // Commander would look for colour settings in the environment, which most tasks may not read.
  .configureOutput({ getOutHasColors: () => false, getErrHasColors: () => false })
  .exitOverride();

for (const name of Object.hasOwn(COMMANDS, chosen) ? [chosen] : Object.keys(COMMANDS)) {
  const { default: define } = await COMMANDS[name]();
  define(program.command(name));
}

try {
  await program.parseAsync(Deno.args, { from: "user" });
} catch (error) {
  if (error instanceof CommanderError) Deno.exit(error.exitCode === 0 ? 0 : 2);
  // A workflow file may import another copy of the library, whose InputError is another class.
  const expected = error instanceof InputError || error instanceof UsageError;
  if (!(error instanceof Error && (expected || error.name === "InputError"))) throw error;
  console.error(`error: ${error.message}`);
  Deno.exit(error instanceof UsageError ? 2 : 1);
}
