// How late the sweep thread turns while every core is busy: deno run -A bench/turns.ts [SECONDS]
// The port is the emulated cable, so the time that a real port takes over its three writes is not included.

import { newCable } from "../lib/hardware/emulated/cable.ts";
import { EMULATED_SITE } from "../lib/hardware/licence.ts";
import { planSweeps } from "../lib/hardware/dds/sweep_plan.ts";
import { Transmitter } from "../lib/hardware/dds/transmitter.ts";
import { LATE_S } from "../lib/hardware/dds/turns.ts";
import { twoBandwidth } from "../lib/radar/waveform.ts";

const durationS = Number(Deno.args[0] ?? 60);
if (!(durationS >= 1 && durationS <= 3600)) throw new Error("The argument must be from 1 to 3600 seconds");

// Short sweeps give more turns, and two bandwidths make the driver rewrite its words between triangles.
const plan = planSweeps(twoBandwidth({ startHz: 49.42e6, bandwidthHz: 160e3, sweepS: 0.025 }));

// Each ends by itself if this process dies.
const spin = `while (process.ppid === ${Deno.pid}) for (let i = 0; i < 1e8; i++);`;
const load = Array.from(
  { length: navigator.hardwareConcurrency },
  () => new Deno.Command(Deno.execPath(), { args: ["eval", spin] }).spawn(),
);

const lateS: number[] = [];
let realTime = false;
try {
  await new Promise<void>((resolve, reject) =>
    new Transmitter({ plan, site: EMULATED_SITE, port: newCable(), durationS }, (message) => {
      if (message.kind === "started") realTime = message.realTime;
      else if (message.kind === "turn") lateS.push(message.turn.lateS);
      else resolve();
    }, reject)
  );
} finally {
  for (const child of load) child.kill();
}

lateS.sort((a, b) => a - b);
const ms = (share: number) => `${(1e3 * lateS[Math.ceil(share * lateS.length) - 1]).toFixed(3)} ms`;
const onTime = lateS.filter((s) => s <= LATE_S).length / lateS.length;
console.log(`${lateS.length} turns beside ${load.length} busy processes, ${realTime ? "with" : "without"} SCHED_FIFO`);
console.log(`late by: median ${ms(0.5)}, 99th percentile ${ms(0.99)}, worst ${ms(1)}`);
console.log(`${(100 * onTime).toFixed(2)}% within ${LATE_S * 1e3} ms (target 99%)`);
if (onTime < 0.99) Deno.exitCode = 1;
