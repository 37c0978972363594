import type { Command } from "commander";
import type { Layout } from "../mod.ts";

/** Adds the flags that say what a file does not say about itself. */
export function withLayoutFlags(command: Command): Command {
  return command.option("--start <time>", "the UTC time of the first sample, for a file without a clock");
}

/** The layout that those flags give, and the other flags. */
export function splitLayout<Flags extends object>(flags: Flags): [Layout, Flags] {
  const { start, ...others } = flags as Flags & Layout;
  return [start === undefined ? {} : { start }, others as Flags];
}
