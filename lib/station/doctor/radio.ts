// A short capture from a software radio, and what it shows.

import { startCapture } from "../../hardware/capture/capture.ts";
import { type CardSetup, describeCard } from "../../hardware/capture/card.ts";
import { DRIVER_REMEDY, findRadios, soapyVersion } from "../../hardware/soapy/libsoapy.ts";
import { Level } from "../../input/level.ts";
import { counted } from "../../radar/checks.ts";
import { lockLabel } from "../../radar/lock.ts";
import { cycleS, waveformKind } from "../../radar/waveform.ts";
import { RADIO_FULL_SCALE, RadioCutter } from "../cutting/radio_cutter.ts";
import type { Setup } from "../setup.ts";
import { attempt, failure, type Finding, ok, unless } from "./finding.ts";

const CAPTURE_S = 3, CAPTURE_CYCLES = 4, MOST_GAPS = 5;

/** The library, and the radios that it finds. */
export function checkSoapy(): Finding[] {
  const library = attempt("library", () => ok(`SoapySDR ${soapyVersion()}`));
  if (library.status !== "ok") return [library];
  const found = findRadios();
  return [library, {
    check: "devices",
    ...unless(found.length > 0, "warn", found.join("; ") || "none", DRIVER_REMEDY),
  }];
}

function judgeLevel(i: Level, q: Level, suffix: string): Finding[] {
  const rmsDb = 10 * Math.log10(i.variance + q.variance), peakDb = 20 * Math.log10(Math.max(i.peak, q.peak));
  const levels = `${rmsDb.toFixed(1)} dBFS RMS, peak ${peakDb.toFixed(1)} dBFS`,
    clipped = (i.clipped + q.clipped) / 2 / i.count;
  return [{
    check: `level${suffix}`,
    ...rmsDb > -140
      ? unless(peakDb < -3, "warn", levels, "Lower station.radio.gainDb, to leave room for the feed-through")
      : unless(false, "fail", "the radio is silent", "Check the antenna, station.radio.antenna and the gain"),
  }, {
    check: `clipping${suffix}`,
    ...unless(!clipped, "fail", `${Number((100 * clipped).toPrecision(2))}% of samples`, "Lower station.radio.gainDb"),
  }];
}

/** Captures for a moment. A feed-through is heard only if something else is transmitting. */
export async function checkRadio({ capture: job, radar, station }: Setup): Promise<Finding[]> {
  const { promise, resolve, reject } = Promise.withResolvers<void>();
  const cutter = new RadioCutter(radar, { sweep() {}, lost() {}, warn() {} });
  const levels = Array.from({ length: 2 * (radar.antennas ?? 1) }, () => new Level(RADIO_FULL_SCALE));
  const captureS = Math.max(CAPTURE_S, CAPTURE_CYCLES * cycleS(radar.waveform));
  let card!: CardSetup;
  const capture = startCapture({ ...job, reopenS: 0 }, (message) => {
    if (message.kind === "opened") cutter.open(card = message.setup);
    if (message.kind === "gap") cutter.gap(message.reason);
    if (message.kind === "block") {
      message.channels.forEach((samples, c) => levels[c].add(samples));
      cutter.block(message);
    }
    if (levels[0].count >= captureS * card.sampleRateHz || cutter.gaps >= MOST_GAPS) resolve();
  }, reject);
  try {
    await promise.finally(() => capture.stop());
  } catch (error) {
    return [{ check: "radio", ...failure(error, "Choose another rate or tuning") }];
  }
  const { lock } = cutter.total, asked = station.radio!.sampleRateHz;
  const unheard = "no feed-through is heard, as expected unless the radar is transmitting: this check does not";
  return [
    { check: "radio", ...ok(describeCard(card)) },
    {
      check: "rate",
      ...unless(
        Math.abs(card.sampleRateHz / asked - 1) < 1e-3,
        "warn",
        `${card.sampleRateHz} Hz granted`,
        "State a rate that the radio has",
      ),
    },
    {
      check: "overflows",
      ...unless(
        !cutter.gaps,
        "fail",
        counted(cutter.gaps, "gap"),
        "Lower the rate, lighten the load, or use another USB port",
      ),
    },
    ...levels.flatMap((i, c) =>
      c % 2 || !i.count ? [] : judgeLevel(i, levels[c + 1], radar.antennas ? `, antenna ${c / 2}` : "")
    ),
    ...waveformKind(radar.waveform) === "cw" ? [] : [{
      check: "lock",
      ...lock
        ? unless(!lock.lostSweeps, "warn", lockLabel(lock), "Check the waveform, and look for clipping or interference")
        : ok(unheard),
    }],
  ];
}
