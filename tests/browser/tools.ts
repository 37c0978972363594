// Tests that need a program which Deno does not bring.

import { delimiter, join } from "node:path";

function onPath(names: readonly string[]): string | undefined {
  const folders = (Deno.env.get("PATH") ?? "").split(delimiter);
  return names.flatMap((name) => folders.map((folder) => join(folder, name))).find((path) => {
    try {
      return Deno.statSync(path).isFile;
    } catch {
      return false;
    }
  });
}

/** A test that is given the path of the first of `programs` found. Without one it is skipped, or with CI set it fails. */
export function testWith(
  programs: readonly string[],
  name: string,
  fn: (program: string, t: Deno.TestContext) => Promise<void>,
): void {
  const program = onPath(programs), reason = `${programs[0]} is not on PATH`;
  Deno.test({
    name: program ? name : `${name} (${reason})`,
    ignore: !program && !Deno.env.get("CI"),
    fn: (t) => program ? fn(program, t) : Promise.reject(new Error(`${reason}, and CI skips nothing`)),
  });
}
