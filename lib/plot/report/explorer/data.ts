// What the report's explorer is given: every window's spectra in whole decibels, and the rows and trails.

import { Buffer } from "node:buffer";
import { deflateSync } from "node:zlib";
import type { Flash, Measured, RunView } from "../../../dsp/views.ts";
import { beatHzPerKm, measuredVelocityMS } from "../../../radar/beat.ts";
import { counted } from "../../../radar/checks.ts";
import { type Echo, isSure } from "../../../radar/echo.ts";
import { binHz, type Radar, sameRadar } from "../../../radar/radar.ts";
import { hasClock } from "../../../radar/time.ts";
import type { Trail } from "../../../radar/trail.ts";
import { segmentLabel } from "../../../radar/waveform.ts";
import { frequencyUnit, rangeUnit, scaled, timeLabel, windowLabel } from "../../parts/axes.ts";
import { colorAt, type Gradient, snrGradient } from "../../parts/colors.ts";
import { short } from "../../parts/figure.ts";
import { timeline } from "../../parts/timeline.ts";
import { rivalOf, rowLines, trailLines } from "../../parts/words.ts";
import { flashCurves, flashesOfTrail, reachHz } from "../../specs/inspector.ts";
import { nearCarrier, shownSegments } from "../../specs/power_time.ts";
import type { Band, ExplorerData, Item } from "./types.ts";

/** These keep the report of any run under 10 MB. Beyond the first, bins are averaged, and then windows left out. */
const MOST_CELLS = 5e6, MOST_POOLED = 8, MOST_ITEMS = 25_000, MOST_FLASHES = 10_000;
/** Level 0 is this many dB, and stands for all that is lower. */
const FLOOR_DB = -5;

const levelOf = (ratio: number) => ratio > 0.33 ? Math.min(255, Math.round(10 * Math.log10(ratio)) - FLOOR_DB) : 0;

/** The bins of each segment in which the run sought echoes, in groups of `pooled`. */
function bandsOf(run: RunView, radar: Radar, pooled: number, scale: number): (Band & { firstBin: number })[] {
  const { rangeKm = [0, 0], dopplerHz } = run, step = binHz(radar), zero = radar.samplesPerSweep >> 1;
  return radar.waveform.segments.map((segment, s) => {
    const beats = rangeKm.map((km) => km * beatHzPerKm(segment));
    const from = Math.max(1 - zero, Math.floor((Math.min(...beats) + dopplerHz[0]) / step));
    const to = Math.min(zero, Math.ceil((Math.max(...beats) + dopplerHz[1]) / step) + 1);
    const cells = {
      firstHz: (from + (pooled - 1) / 2) * step,
      stepHz: pooled * step,
      count: Math.max(0, Math.floor((to - from) / pooled)),
    };
    return {
      label: segmentLabel(radar.waveform, s),
      hzPerUnit: beatHzPerKm(segment) / scale,
      firstBin: zero + from,
      ...cells,
    };
  });
}

function putLevels(
  levels: Uint8Array,
  at: number,
  values: Float32Array,
  { firstBin, count }: Band & { firstBin: number },
  pooled: number,
): void {
  for (let i = 0, bin = firstBin; i < count; i++) {
    let sum = 0;
    for (let j = 0; j < pooled; j++) sum += values[bin++];
    levels[at + i] = sum === pooled ? -FLOOR_DB : levelOf(sum / pooled);
  }
}

/** The explorer's data as deflated base64, the place of each row and trail among its items, and what was left out. */
export function explorerData(
  run: RunView,
  listed: ReadonlySet<Echo | Trail>,
): { packed: string[]; itemOf: Map<Echo | Trail, number>; notes: string[]; gradient: Gradient } {
  const unit = run.rangeKm ? rangeUnit(run.rangeKm) : frequencyUnit(run.dopplerHz),
    cellsOf = (bands: Band[]) => bands.reduce((sum, { count }) => sum + count, 0);
  const excess = run.windows.length * cellsOf(bandsOf(run, run.radar, 1, 1)) / MOST_CELLS;
  const pooled = Math.min(MOST_POOLED, Math.ceil(excess)) || 1, stride = Math.ceil(excess / pooled) || 1;
  const rowsAt = Map.groupBy(run.echoes, ({ timeS }) => timeS), trails = run.meteors ?? [];
  const everyItem = Math.ceil((run.echoes.length / stride + trails.length) / MOST_ITEMS) || 1;
  const radars: Radar[] = [],
    series: (Omit<ExplorerData["series"][number], "bands"> & { bands: ReturnType<typeof bandsOf> })[] = [];
  const windows: ExplorerData["windows"] = [], flashes: ExplorerData["flashes"] = [], items: Item[] = [];
  const itemOf = new Map<Echo | Trail, number>(),
    flashAt = new Map<string, number>(),
    key = ({ timeS, hz }: Flash) => `${timeS} ${hz}`;
  const parts: Uint8Array[][] = [[], []];
  let cells = 0, seen = 0, nextTrail = 0, top = 10 - FLOOR_DB;

  function addItem(source: Echo | Trail, window: Measured, trail: Trail | undefined, words: () => string[]): void {
    if (seen++ % everyItem && !listed.has(source)) return;
    const row = source === trail ? undefined : source as Echo, rival = row && rivalOf(row, window);
    const own = trail ? flashesOfTrail({ windows: [window], measuredAt: () => window }, trail) : [];
    itemOf.set(source, items.length);
    items.push({
      window: windows.length - 1,
      timeS: Number((source.timeS + (row ? row.durationS / 2 : 0)).toFixed(4)),
      place: [short((source.rangeKm || 0) * unit.scale), short(source.dopplerHz ?? 0, 5)],
      reachHz: short(reachHz(window.radar, row ?? {}), 3),
      kind: !row ? "trail" : isSure(row) ? "sure" : "doubt",
      lines: words(),
      rival: rival?.echoes.map(({ rangeKm, dopplerHz }) => [short(rangeKm * unit.scale), short(dopplerHz, 4)]),
      flashes: own.toSorted((a, b) => b.snr - a.snr).flatMap((flash) => flashAt.get(key(flash)) ?? []),
    });
  }

  run.windows.forEach(({ timeS, durationS }, index) => {
    if (index % stride) return;
    const measured = run.measuredAt!(timeS), { radar } = measured;
    if (!radars.some((known) => sameRadar(known, radar))) {
      radars.push(radar);
      const panels = shownSegments(run.radar).map(({ sweep }) =>
        shownSegments(radar).find((own) => own.sweep === sweep)?.segment ?? -1
      );
      series.push({
        bands: bandsOf(run, radar, pooled, unit.scale),
        panels,
        binHz: binHz(radar),
        msPerHz: measuredVelocityMS(radar, 1),
      });
    }
    const which = radars.findIndex((known) => sameRadar(known, radar)), { bands } = series[which];
    windows.push([Number(timeS.toFixed(4)), short(stride * durationS), which, cells]);
    [measured.snr, measured.model].forEach((arrays, kind) => {
      if (!arrays) return;
      const levels = new Uint8Array(cellsOf(bands));
      bands.reduce((at, band, s) => (putLevels(levels, at, arrays[s], band, pooled), at + band.count), 0);
      parts[kind].push(levels);
    });
    for (const level of parts[0].at(-1)!) if (level > top) top = level;
    cells += cellsOf(bands);
    for (const flash of flashes.length < MOST_FLASHES ? measured.flashes : []) {
      const { firstHz, power, model } = flashCurves(flash, radar),
        levels = { power: power.map(levelOf), model: model.map(levelOf) };
      flashAt.set(key(flash), flashes.length);
      flashes.push({
        window: windows.length - 1,
        timeS: Number(flash.timeS.toFixed(3)),
        segment: flash.segment,
        firstHz: short(firstHz),
        ...levels,
      });
      top = Math.max(top, ...levels.power);
    }
    for (const row of rowsAt.get(timeS) ?? []) {
      addItem(
        row,
        measured,
        row.trail ? trails.find(({ trail }) => trail === row.trail) : undefined,
        () => [windowLabel(row), ...rowLines(row, measured)],
      );
    }
    for (let trail: Trail; (trail = trails[nextTrail])?.timeS < timeS + durationS; nextTrail++) {
      const words = () => [
        `Trail ${trail.trail}, at ${timeLabel(trail.timeS)}`,
        ...trailLines(trail),
      ];
      if (stride === 1 || trail.timeS >= timeS) addItem(trail, measured, trail, words);
    }
  });

  const gradient = snrGradient([0, Math.min(35, top + FLOOR_DB)]);
  const data: ExplorerData = {
    ...{ series, windows, flashes, items, floorDb: FLOOR_DB, topDb: gradient.domain[1], unit: unit.name },
    ...{ clock: hasClock(run.windows[0].timeS), ranging: run.rangeKm !== undefined, perHz: unit.scale },
    timeS: [...timeline(run.windows, 1).span],
    span: [...scaled(run.rangeKm ?? run.dopplerHz, unit)],
    firstSpan: [...scaled(run.rangeKm ?? nearCarrier(run), unit)],
    palette: Array.from({ length: 256 }, (_, level) => colorAt(gradient, level + FLOOR_DB)),
  };
  // Noise has no repeats worth seeking, so it is only given a shorter code.
  const HUFFMAN_ONLY = 2, [measured, model] = parts.map((each) => Buffer.concat(each));
  const packed = [
    deflateSync(JSON.stringify(data), { level: 3 }),
    deflateSync(measured, { strategy: HUFFMAN_ONLY }),
    deflateSync(model, { level: 1 }),
  ];
  const notes = [
    pooled > 1 && `Each cell is the mean of ${pooled} bins.`,
    stride > 1 && `One window in ${counted(stride)} is shown.`,
    everyItem > 1 && `One row in ${counted(everyItem)} is shown.`,
  ].filter((note) => note !== false);
  return { packed: packed.map((bytes) => new Uint8Array(bytes).toBase64()), itemOf, notes, gradient };
}
