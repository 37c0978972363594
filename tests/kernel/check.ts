// The recorder on Linux's own ppdev and ALSA drivers, under QEMU: `deno task test:kernel`. It takes a few minutes.

import assert from "node:assert/strict";
import { join } from "node:path";
import { assertNear, replay } from "../hardware/support.ts";
import { ROOT, sweepsIn } from "../station/support.ts";

const folder = join(ROOT, "out", "kernel"), result = (name) => join(folder, "results", name);
const output = (name) => Deno.readTextFileSync(result(`${name}.txt`));

const boot = new Deno.Command("bash", { args: [join(import.meta.dirname, "boot.sh"), folder, Deno.execPath()] });
assert.ok((await boot.spawn().status).success, "It needs Debian with qemu-system-x86, busybox-static, cpio and kmod");

Deno.test("the 2004 workflow records whole sweeps on both cards, and ends by its duration", () => {
  for (const card of ["0", "Dummy"]) {
    assert.match(output(`record_${card}`), /Transmitting[^]*stopped by +duration[^]*exit 0/);
    const sweeps = sweepsIn([result(`${card}.rdat24.gz`)]);
    assert.ok(sweeps.length >= 15 && sweeps.every(({ iq }) => iq.length === 2 * 2048));
  }
  assert.match(output("record_0"), /decimated to 9600 Hz/);
});

Deno.test("the bytes at the port make the 2004 ramps, and end in a reset", () => {
  const lines = Deno.readTextFileSync(result("port.trace")).matchAll(/addr 0x0([02]) val 0x(\w+)/g);
  const writes = [...lines].map(([, address, value], n) => ({
    // The trace has no times: each write is given long enough for a ramp to end.
    timeS: n,
    register: address === "0" ? "data" : "control",
    value: parseInt(value, 16) & (address === "0" ? 0xff : 0x0f),
  }));
  const { board, ramps } = replay(writes);
  assert.equal(ramps.length, 2 * 22);
  for (const { slopeHzPerS } of ramps) assertNear(Math.abs(slopeHzPerS), 724_362, 1);
  assert.ok(!board.transmitting);
});

Deno.test("with nothing attached, neither the doctor nor --stop claims success", () => {
  assert.match(output("doctor"), /warn +port .*not confirmed/);
  assert.match(output("stop_beside_lp"), /Sent the reset.*not confirmed\nexit 0/);
});

Deno.test("a user who may not open the cards is told to join the audio group", () => {
  assert.match(output("outsider"), /Join the audio group/);
});
