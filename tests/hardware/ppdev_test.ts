// The errors of the real system calls. tests/station/transmit_test.ts follows the bytes through a stand-in.

import assert from "node:assert/strict";
import { claimPort, ppdevPort } from "../../lib/hardware/dds/ppdev.ts";
import { scratch, testNeeding } from "./support.ts";

const test = testNeeding("libc");

test("a port that is missing, or is no port, is named with its remedy", () => {
  const path = `${scratch()}/parport`;
  assert.throws(() => claimPort(path), /Cannot open .*parport: no such file or directory\. Run `modprobe -a ppdev/);
  Deno.writeTextFileSync(path, "untouched");
  assert.throws(() => claimPort(path), /Cannot claim .*parport: it is not a parallel port/);
  assert.equal(Deno.readTextFileSync(path), "untouched");
});

test("a write that the kernel refuses is an error", () => {
  assert.throws(() => ppdevPort(-1, "the port").data(0), /Cannot write to the port: bad file descriptor/);
});
