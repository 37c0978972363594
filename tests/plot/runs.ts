// Synthetic runs for the plots, made without the analysis.

import { COOPER_RAMP } from "../../lib/radar/cooper.ts";
import { type Echo, ECHO_TYPES, type EchoType } from "../../lib/radar/echo.ts";
import { defineRadar, type Radar } from "../../lib/radar/radar.ts";
import { cw, triangle, twoBandwidth } from "../../lib/radar/waveform.ts";
import type { Axis, RangeDopplerMap, WindowTime } from "../../lib/dsp/frames.ts";
import type { RunView, WindowView } from "../../lib/dsp/views.ts";

const C = 299_792_458;
export const START_S = Date.UTC(2004, 6, 23, 2, 47, 0) / 1000;
export const AURORAL = defineRadar(twoBandwidth(COOPER_RAMP));
export const COFFEE_CAN = defineRadar(triangle({ startHz: 2.26e9, bandwidthHz: 330e6, sweepS: 0.02 }), {
  sampleRateHz: 44_100,
  delayS: 0,
  signal: "real",
});
export const CW = defineRadar(cw({ frequencyHz: 49.5e6, blockS: 0.2209 }));

/** A seeded generator (Park and Miller) of numbers between 0 and 1. */
export function random(seed: number): () => number {
  return () => (seed = seed * 48_271 % 2_147_483_647) / 2_147_483_647;
}

export function windowsFrom(timeS: number, count: number, durationS: number, pitchS = durationS): WindowTime[] {
  return Array.from({ length: count }, (_, i) => ({ timeS: timeS + i * pitchS, durationS }));
}

export function echoAt(window: WindowTime, rangeKm: number, dopplerHz: number, more: Partial<Echo> = {}): Echo {
  return { ...window, rangeKm, dopplerHz, velocityMS: 3.028 * dopplerHz, snrDb: 20, ...more };
}

function axisOver([low, high]: readonly number[], step: number): Axis {
  return { first: low, step, count: Math.floor((high - low) / step) + 1 };
}

/** A map with a Gaussian patch at each echo. */
export function mapOf(
  label: string,
  window: WindowTime,
  echoes: readonly Echo[],
  rangeKm = axisOver([250, 993], 0.485),
  dopplerHz = axisOver([-500, 500], 2.344),
): RangeDopplerMap {
  const snr = new Float32Array(rangeKm.count * dopplerHz.count);
  for (const echo of echoes) {
    const [r0, d0] = [
      (echo.rangeKm - rangeKm.first) / rangeKm.step,
      (echo.dopplerHz - dopplerHz.first) / dopplerHz.step,
    ]
      .map(Math.round);
    const sr = (echo.extentKm ?? 0) / rangeKm.step + 0.01, sd = (echo.widthHz ?? 0) / dopplerHz.step + 0.01;
    for (let r = Math.max(0, Math.ceil(r0 - 4 * sr)); r <= Math.min(rangeKm.count - 1, r0 + 4 * sr); r++) {
      for (let d = Math.max(0, Math.ceil(d0 - 4 * sd)); d <= Math.min(dopplerHz.count - 1, d0 + 4 * sd); d++) {
        const value = 10 ** (echo.snrDb / 10) * Math.exp(-(((r - r0) / sr) ** 2 + ((d - d0) / sd) ** 2) / 2);
        if (value > 2) snr[r * dopplerHz.count + d] += value;
      }
    }
  }
  return { ...window, label, rangeKm, dopplerHz, snr };
}

function viewOf(run: RunView, window: WindowTime): WindowView {
  const { radar } = run, n = radar.samplesPerSweep, binHz = radar.sampleRateHz / n, next = random(7);
  const echoes = run.echoes.filter((echo) => echo.timeS === window.timeS);
  const slopes = radar.waveform.segments.map((segment) => -2e3 * segment.slopeHzPerS / C);
  const background = slopes.map(() => new Float32Array(n).fill(1e-8));
  const model = slopes.map((k) =>
    Float32Array.from({ length: n }, (_, i) =>
      echoes.reduce((sum, echo) => {
        const hz = (i - (n >> 1)) * binHz, beat = k * (echo.rangeKm || 0) + echo.dopplerHz;
        const off = radar.signal === "real" ? Math.abs(hz) - Math.abs(beat) : hz - beat;
        const sigma = Math.hypot(echo.widthHz ?? 0, k * (echo.extentKm ?? 0), binHz / 2);
        return sum + 1e-8 * 10 ** (echo.snrDb / 10) * Math.exp(-((off / sigma) ** 2) / 2);
      }, 1e-8))
  );
  const values = model.map((m) => m.map((p) => -p * Math.log(next() * next() * next() * next() * next()) / 5));
  const common = { ...window, radar, looks: slopes.map(() => 5) };
  const spectra = { ...common, stage: "spectra", measure: "power", taper: 0, values } as const;
  if (!run.rangeKm) return { ...window, spectra, echoes, maps: [] };

  const rangeKm = axisOver(run.rangeKm, binHz / 2 / Math.abs(slopes[0])),
    dopplerHz = axisOver(run.dopplerHz, binHz / 2);
  // Each echo's up-sweep line paired with each echo's down-sweep line.
  const pairs = (k: number) =>
    echoes.flatMap((a) =>
      echoes.map((b) => {
        const up = a.dopplerHz - k * a.rangeKm, down = b.dopplerHz + k * b.rangeKm;
        return { ...a, rangeKm: (down - up) / 2 / k, dopplerHz: (down + up) / 2, snrDb: (a.snrDb + b.snrDb) / 2 };
      })
    );
  const final = mapOf("combined", window, echoes, rangeKm, dopplerHz);
  const ghosted = slopes.length < 4 ? [] : [
    mapOf("160 kHz sweeps", window, pairs(slopes[1]), rangeKm, dopplerHz),
    mapOf("80 kHz sweeps", window, pairs(slopes[3]), rangeKm, dopplerHz),
  ];
  const amplitude = values.map((segment) => segment.map((p) => p > 4e-8 ? Math.sqrt(p / 1e-8) : 0));
  const byRange = Float32Array.from(
    { length: rangeKm.count },
    (_, r) => final.snr.subarray(r * dopplerHz.count, (r + 1) * dopplerHz.count).some((v) => v > 0) ? 0.5 : 0,
  );
  return {
    ...window,
    spectra,
    echoes,
    maps: [...ghosted, final],
    snr: { ...common, stage: "snr", values: amplitude },
    convolution: { rangeKm, values: byRange },
    fit: { model, background },
  };
}

/** A run of the two-bandwidth radar unless `more` says otherwise, with at most 120 details. */
export function runOf(windows: WindowTime[], echoes: Echo[], more: Partial<RunView> = {}): RunView {
  const radar: Radar = more.radar ?? AURORAL;
  const tracks = [...Map.groupBy(echoes, (echo) => echo.track ?? 0)];
  const events = tracks.map(([track, rows]) => ({
    track,
    type: rows[0].type ?? "unknown",
    startS: rows[0].timeS,
    endS: rows.at(-1)!.timeS + rows[0].durationS,
    rows: rows.length,
    rangeKm: rows[0].rangeKm,
    velocityMS: rows[0].velocityMS,
    peakSnrDb: rows[0].snrDb,
  }));
  const count = (rows: { type?: EchoType }[]) =>
    Object.fromEntries(
      ECHO_TYPES.map((t) => [t, rows.filter((row) => (row.type ?? "unknown") === t).length]),
    ) as Record<
      EchoType,
      number
    >;
  const hourOf = (timeS: number) => 3600 * Math.floor(timeS / 3600);
  const kept = windows.filter((_, i) => i % Math.ceil(windows.length / 120) === 0);
  const iq = Float32Array.from(
    { length: 2 * radar.samplesPerSweep },
    (_, i) => 0.01 * Math.cos(0.05 * (i >> 1) - i % 2 * Math.PI / 2),
  );
  const run: RunView = {
    title: "Synthetic run",
    radar,
    facts: [["Windows", String(windows.length)], ["Echoes", String(echoes.length)]],
    warnings: [],
    rangeKm: [250, 993],
    dopplerHz: [-500, 500],
    windows,
    echoes,
    events,
    hours: [...Map.groupBy(echoes, (echo) => hourOf(echo.timeS))].map(([hourS, rows]) => (
      { hourS, echoes: count(rows), events: count(events.filter((event) => hourOf(event.startS) === hourS)) }
    )),
    details: kept.map((window) => ({ ...window, view: () => viewOf(run, window) })),
    highlight: kept.length >> 1,
    firstSweep: windows.length > 0 ? { timeS: windows[0].timeS, segment: 0, iq } : undefined,
    ...more,
  };
  return run;
}

/** Fifteen windows with a gap, two scattering regions, and a meteor in the highlighted window. */
export function auroralRun(): RunView {
  const windows = [...windowsFrom(START_S, 10, 4.4), ...windowsFrom(START_S + 60, 5, 4.4)];
  const echoes = windows.slice(1, 14).flatMap((window, i) => [
    echoAt(window, 600 + 2 * i, 120, { type: "I", track: 1, snrDb: 15 + i, extentKm: 5, widthHz: 12, widthMS: 36 + i }),
    echoAt(window, 680 - i, 2 - 4 * i, {
      ...{ type: "II", track: 2, snrDb: 22 - i / 2, extentKm: 8, widthHz: 35, widthMS: 106 - i },
      ...{ ambiguous: i === 3, widthIsUpperBound: i < 4 },
    }),
  ]);
  echoes.push(echoAt(windows[7], 400, -10, { type: "meteor", track: 3, snrDb: 12, widthMS: 3 }));
  return runOf(windows, echoes);
}

/** 10,000 windows across midnight with a gap, 30,000 echoes and 3,000 meteors. */
export function nightRun(): RunView {
  const next = random(11), duskS = Date.UTC(2004, 6, 22, 20) / 1000;
  const windows = [...windowsFrom(duskS, 6000, 4.4), ...windowsFrom(duskS + 30_000, 4000, 4.4)];
  const echoes = windows.flatMap((window, i) =>
    (["I", "II", "III"] as const).map((type, n) => {
      const meteor = n === 2 && i % 10 < 3, hz = meteor ? 40 * next() - 20 : (120 - 110 * n) * Math.cos(i / 1500);
      const km = meteor ? 260 + 240 * next() : 600 + 120 * n + 50 * Math.sin(i / 700 + n) + 8 * next();
      const widthHz = meteor ? 2 * next() : (n === 1 ? 40 : 10) * (0.5 + next());
      return echoAt(window, km, hz + 10 * next(), {
        ...{ type: meteor ? "meteor" : type, track: meteor ? 10 + i : 1 + n, extentKm: meteor ? 0 : 6 },
        ...{ snrDb: 18 + 10 * Math.sin(i / 300 + n) + 5 * next(), widthHz, widthMS: 3.028 * widthHz },
        ambiguous: next() < 0.002,
      });
    })
  );
  return runOf(windows, echoes);
}

/** A real-valued radar without a clock: 330 short windows 40 ms apart, and a target that comes and goes. */
export function shortRangeRun(): RunView {
  const windows = windowsFrom(0, 330, 0.002, 0.04);
  const echoes = windows.slice(20, 310).map((window, i) => {
    const ms = 14 * Math.cos(i / 92);
    return echoAt(window, (80 - 60 * Math.sin(i / 92)) / 1e3, ms * 16.2, { velocityMS: ms, snrDb: 15 + i / 20 });
  });
  return runOf(windows, echoes, { radar: COFFEE_CAN, rangeKm: [0.01, 0.1], dopplerHz: [-500, 500] });
}

/** Plain CW: noise, a line at +100 Hz, and a gap from 4 s to 6 s. */
export function cwRun(): RunView {
  const next = random(3), dopplerHz = { first: -500, step: 5, count: 201 };
  const windows = [...windowsFrom(START_S, 8, 0.5), ...windowsFrom(START_S + 6, 4, 0.5)];
  const columns = windows.map((window) => (
    { ...window, snr: Float32Array.from({ length: 201 }, (_, i) => i === 120 ? 1000 : 0.5 + next()) }
  ));
  const echoes = windows.map((window) => echoAt(window, NaN, 100));
  return runOf(windows, echoes, { radar: CW, rangeKm: undefined, spectrogram: { dopplerHz, columns } });
}
