// A short capture, and what it shows.

import { RateMeter } from "../../hardware/capture/rate_meter.ts";
import { syncLevels } from "../../input/cutting/sync.ts";
import { startCapture } from "../../hardware/capture/capture.ts";
import { type CardBlock, type CardSetup, describeCard } from "../../hardware/capture/card.ts";
import { DeviceError } from "../../hardware/system/libc.ts";
import type { Port } from "../../hardware/dds/ppdev.ts";
import { joinBlocks, SQUARE } from "../cutting/free_cutter.ts";
import type { Setup } from "../setup.ts";
import { PinTest } from "./board.ts";
import { failure, type Finding, ok, unless, type Verdict } from "./finding.ts";
import { type SignalHealth, signalHealth } from "./signal_health.ts";

const CAPTURE_S = 3;

interface Capture {
  readonly card: CardSetup;
  readonly channels: Float32Array[];
  readonly meter: RateMeter;
  /** The largest share of a signal's samples that clipped before decimation. */
  readonly clipped: number;
}

/** An unbroken stretch of capture, which a gap starts anew. */
async function listen({ capture: job, radar, station }: Setup, pin?: PinTest): Promise<Capture> {
  const { promise, resolve, reject } = Promise.withResolvers<void>();
  const meter = new RateMeter(radar.sampleRateHz), spare = (station.sync ?? station.sweepPin) === undefined ? 0 : 1;
  let card!: CardSetup, blocks: CardBlock[] = [], frames = 0, gaps = 0;
  const capture = startCapture({ ...job, reopenS: 0 }, (message) => {
    if (message.kind === "opened") card = message.setup;
    if (message.kind === "gap") {
      [blocks, frames] = [[], 0];
      meter.restart();
      pin?.cutter.gap(message.reason);
      if (++gaps === 5) reject(new DeviceError(`Capture keeps breaking: ${message.reason}`, "Lighten the load"));
    }
    if (message.kind !== "block" || frames >= CAPTURE_S * card.sampleRateHz) return;
    blocks.push(message);
    frames += message.channels[0].length;
    meter.advance(message.channels[0].length, message.endS);
    pin?.block(message);
    if (frames >= CAPTURE_S * card.sampleRateHz) resolve();
  }, reject);
  await promise.finally(() => capture.stop());
  const shares = blocks.map(({ clipped = [] }) => Math.max(0, ...clipped.slice(0, clipped.length - spare)));
  const clipped = shares.reduce((sum, share) => sum + share) / shares.length;
  return { card, channels: joinBlocks(blocks.map((block) => block.channels)), meter, clipped };
}

/** The verdicts on a capture. */
export function judgeSignal({ rmsDb, peakDb, clipped, hum, balance }: SignalHealth): Finding[] {
  const levels = `${rmsDb.map((db) => db.toFixed(1)).join(" and ")} dBFS RMS, peak ${peakDb.toFixed(1)} dBFS`;
  const verdicts: Record<string, Verdict> = {
    level: !rmsDb.every(Number.isFinite)
      ? unless(false, "fail", "a channel is silent", "Check the cables, the station's channels and the mixer's mutes")
      : Math.min(...rmsDb) < -90
      ? unless(false, "warn", levels, "Raise the gain until the sky's noise is well above the card's own")
      : unless(Math.max(...rmsDb) < -20, "warn", levels, "Lower the gain, to leave room for strong echoes"),
    clipping: unless(!clipped, "fail", `${Number((100 * clipped).toPrecision(2))}% of samples`, "Lower the gain"),
    hum: !hum ? ok("none found") : unless(
      hum.overRestDb < 20,
      "warn",
      `harmonics of ${hum.mainsHz} Hz, ${hum.overRestDb.toFixed(1)} dB relative to all else`,
      "Look for a ground loop: use balanced cables or isolating transformers, and one mains outlet",
    ),
  };
  if (balance) {
    verdicts["I/Q balance"] = unless(
      Math.abs(balance.gainDb) < 1 && Math.abs(balance.skewDeg) < 5,
      "warn",
      `Q is ${balance.gainDb.toFixed(2)} dB relative to I, and ${balance.skewDeg.toFixed(1)} degrees from quadrature`,
      "Match the two channels' gains, and check the 90-degree splitter: imbalance mirrors every echo",
    );
  }
  return Object.entries(verdicts).map(([check, verdict]) => ({ check, ...verdict }));
}

/** Captures for a moment. With a sweep pin, the board turns it meanwhile. */
export async function checkCard(setup: Setup, port?: Port): Promise<Finding[]> {
  const { station, radar } = setup;
  try {
    using pin = port && station.sweepPin !== undefined ? new PinTest(port, setup) : undefined;
    const { card, channels, meter, clipped } = await listen(setup, pin);
    const spare = (station.sync ?? station.sweepPin) === undefined ? undefined : channels.pop();
    const sync = station.sync === undefined ? undefined : spare, each = channels.length / (radar.antennas ?? 1);
    const signals = Array.from({ length: radar.antennas ?? 1 }, (_, m) => {
      const health = signalHealth(channels.slice(m * each, (m + 1) * each), radar.sampleRateHz);
      return judgeSignal({ ...health, clipped: Math.max(health.clipped, clipped) }).map((finding) =>
        radar.antennas ? { ...finding, check: `${finding.check}, antenna ${m}` } : finding
      );
    });
    const measured = meter.measuredHz
      ? `${Number(meter.measuredHz.toPrecision(4))} Hz measured`
      : "the card gives no times";
    const findings = [
      { check: "card", ...ok(describeCard(card)) },
      {
        check: "rate",
        ...meter.error
          ? failure(meter.error)
          : unless(!!meter.measuredHz, "fail", measured, "Use the card's hw: device"),
      },
      ...signals.flat(),
      ...pin ? [{ check: "sweep pin", ...pin.verdict() }] : [],
    ];
    if (!sync) return findings;
    const square = syncLevels(sync).squareness >= SQUARE;
    const detail = `channel ${station.sync} holds ${square ? "a" : "no"} square wave`;
    return [...findings, {
      check: "sync",
      ...unless(square, "fail", detail, "Switch the radar on, or change station.sync"),
    }];
  } catch (error) {
    return [{ check: "card", ...failure(error, "Run the check again") }];
  }
}
