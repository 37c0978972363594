// The `fmcw` command. Exit status: 0 done, 1 failed, 2 bad usage.

import { Command, CommanderError } from "commander";
import { InputError, VERSION } from "../mod.ts";
import { UsageError } from "./support.ts";

/** Each module's default export adds its flags and its action to the subcommand of its name. */
const COMMANDS = [
  "demo",
  "analyse",
  "inspect",
  "simulate",
  "design",
  "convert",
  "record",
  "doctor",
  "monitor",
  "cache",
];

const program = new Command("fmcw")
  .description("Design, simulate, record and analyse FMCW radar experiments")
  .version(VERSION)
  .exitOverride();

for (const name of COMMANDS.includes(Deno.args[0]) ? [Deno.args[0]] : COMMANDS) {
  const { default: define } = await import(`./${name}.ts`);
  define(program.command(name));
}

try {
  await program.parseAsync(Deno.args, { from: "user" });
} catch (error) {
  if (error instanceof CommanderError) Deno.exit(error.exitCode === 0 ? 0 : 2);
  if (!(error instanceof InputError || error instanceof UsageError)) throw error;
  console.error(`error: ${error.message}`);
  Deno.exit(error instanceof UsageError ? 2 : 1);
}
