// `deno task kernel:build`: compiles the dechirping kernel. A test checks that the built file is current.

import asc from "assemblyscript/asc";
import { ROOT } from "../support.ts";

export const BUILT = `${ROOT}lib/dsp/dechirp/kernel_wasm.ts`;

export async function kernelModule(): Promise<string> {
  const source = await Deno.readTextFile(`${ROOT}lib/dsp/dechirp/kernel.as`);
  const options = {
    optimizeLevel: 3,
    shrinkLevel: 0,
    runtime: "stub",
    enable: ["simd"],
    importMemory: true,
    noAssert: true,
  };
  const { error, stderr, binary } = await asc.compileString(source, options);
  if (error) throw new Error(stderr.toString());
  const lines = binary.toBase64().replace(/.{1,116}/g, "$&\n");
  return `// Built from kernel.as by \`deno task kernel:build\`.\n\nexport const KERNEL_BASE64 = \`\n${lines}\`;\n`;
}

if (import.meta.main) await Deno.writeTextFile(BUILT, await kernelModule());
