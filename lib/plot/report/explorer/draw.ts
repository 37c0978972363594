// The explorer's pictures. These functions run in the browser, where their own text is sent: each may use only its
// arguments and the others that page.ts sends.

import type { Explored, Item, PageElement, Pen } from "./types.ts";

declare const devicePixelRatio: number;

/** A panel on a canvas: its box in CSS pixels, and the values at its edges. */
export interface Panel {
  readonly pen: Pen;
  readonly box: { left: number; top: number; width: number; height: number };
  readonly xs: number[];
  readonly ys: number[];
  x(value: number): number;
  y(value: number): number;
}

/** A time of day, or seconds from the start, with enough digits for steps of this length. */
export function clockText(timeS: number, clock: boolean, stepS: number): string {
  if (!clock) return `${Number(timeS.toFixed(3))} s`;
  const text = new Date(Math.round(timeS * 1e3)).toISOString();
  return stepS >= 86_400 ? text.slice(0, 10) : text.slice(11, stepS >= 60 ? 16 : stepS >= 1 ? 19 : 23);
}

/** Clears a canvas, and draws a panel's axes. With `clock` given, the lower one is time. */
export function openPanel(
  canvas: PageElement,
  height: number,
  xs: number[],
  ys: number[],
  titles: string[],
  clock?: boolean,
): Panel {
  const box = { left: 52, top: 20, width: canvas.clientWidth - 62, height: height - 56 }, pen = canvas.getContext("2d");
  canvas.style.height = `${height}px`;
  [canvas.width, canvas.height] = [canvas.clientWidth, height].map((length) => Math.round(length * devicePixelRatio));
  pen.scale(devicePixelRatio, devicePixelRatio);
  const x = (value: number) => box.left + (value - xs[0]) / (xs[1] - xs[0]) * box.width;
  const y = (value: number) => box.top + (ys[1] - value) / (ys[1] - ys[0]) * box.height;
  function ticks([low, high]: number[], most: number, sexagesimal?: boolean): [number[], number] {
    const least = (high - low) / most, decade = 10 ** Math.floor(Math.log10(least));
    const clockSteps = [
      15,
      30,
      60,
      120,
      300,
      600,
      1800,
      3600,
      7200,
      21_600,
      43_200,
      Math.ceil(least / 86_400) * 86_400,
    ];
    const step = (sexagesimal && least > 10 ? clockSteps : [1, 2, 5, 10].map((n) => n * decade)).find((s) =>
      s >= least
    )!;
    return [
      Array.from(
        { length: Math.floor(high / step) - Math.ceil(low / step) + 1 },
        (_, i) => (Math.ceil(low / step) + i) * step,
      ),
      step,
    ];
  }
  const number = (value: number) => String(Number(value.toPrecision(8))), bottom = box.top + box.height;
  Object.assign(pen, {
    font: "12px system-ui, sans-serif",
    fillStyle: "#222",
    textBaseline: "middle",
    textAlign: "left",
  });
  pen.fillText(titles[0], box.left, 10);
  pen.textAlign = "right";
  for (const value of ticks(ys, box.height / 30)[0]) {
    pen.fillText(number(value), box.left - 6, y(value)), pen.fillRect(box.left - 4, y(value), 4, 1);
  }
  pen.textAlign = "center";
  const [values, step] = ticks(xs, box.width / (clock === undefined ? 55 : 85), clock);
  for (const value of values) {
    pen.fillRect(x(value), bottom, 1, 4);
    if (x(value) < box.left + box.width - 12) {
      pen.fillText(clock === undefined ? number(value) : clockText(value, clock, step), x(value), bottom + 12);
    }
  }
  pen.fillText(titles[1], box.left + box.width / 2, bottom + 28);
  pen.save(),
    pen.translate(8, box.top + box.height / 2),
    pen.rotate(-Math.PI / 2),
    pen.fillText(titles[2], 0, 0),
    pen.restore();
  pen.strokeRect(box.left - 0.5, box.top - 0.5, box.width + 1, box.height + 1);
  pen.beginPath(), pen.rect(box.left, box.top, box.width, box.height), pen.clip();
  return { pen, box, xs, ys, x, y };
}

/** One segment of one window: its band, and where that begins in the levels. */
export function bandOf(data: Explored, window: number, segment: number) {
  const [, , series, start] = data.windows[window], { bands } = data.series[series], band = bands[segment];
  const offset = bands.slice(0, segment).reduce((sum, { count }) => sum + count, start);
  return { ...band, offset, toAxis: (hz: number) => data.ranging ? hz / band.hzPerUnit : hz * data.perHz };
}

/** Where an item's line lies on the axis of one of the pictures. */
export function heightOf(data: Explored, { window, place: [range, dopplerHz] }: Item, picture: number): number {
  const { panels, bands } = data.series[data.windows[window][2]];
  return data.ranging ? range + dopplerHz / bands[panels[picture]]?.hzPerUnit : dopplerHz * data.perHz;
}

/** Paints the measured power. A pixel takes the greatest of the cells that it covers. */
export function paintMeasured(data: Explored, { pen, box, xs, ys }: Panel, picture: number): void {
  const width = Math.round(box.width * devicePixelRatio), height = Math.round(box.height * devicePixelRatio);
  const levels = new Uint8Array(width * height), across = (timeS: number) => (timeS - xs[0]) / (xs[1] - xs[0]) * width;
  function column(
    fromS: number,
    toS: number,
    least: number,
    values: ArrayLike<number>,
    first: number,
    step: number,
    above = -1,
  ): void {
    const left = Math.max(0, Math.round(across(fromS))),
      right = Math.min(width, Math.max(Math.round(across(toS)), Math.round(across(fromS)) + least));
    const perUnit = height / (ys[1] - ys[0]), half = Math.abs(step) * perUnit / 2;
    for (let i = 0; left < right && i < values.length; i++) {
      const middle = (ys[1] - first - i * step) * perUnit, top = Math.round(middle - half), level = values[i] + 1;
      for (
        let y = Math.max(0, top);
        values[i] > above && y < Math.min(height, Math.max(top + 1, Math.round(middle + half)));
        y++
      ) {
        for (let at = y * width + left; at < y * width + right; at++) if (level > levels[at]) levels[at] = level;
      }
    }
  }
  data.windows.forEach(([timeS, durationS, series], window) => {
    const segment = data.series[series].panels[picture], nextS = data.windows[window + 1]?.[0];
    if (segment < 0 || timeS > xs[1] || timeS + 2 * durationS < xs[0]) return;
    const { offset, count, firstHz, stepHz, toAxis } = bandOf(data, window, segment);
    const endS = nextS - timeS < 1.1 * durationS || across(nextS) - across(timeS) < 5 ? nextS : timeS + durationS;
    column(timeS, endS, 1, data.measured.subarray(offset, offset + count), toAxis(firstHz), toAxis(stepHz));
  });
  for (const { window, timeS, segment, firstHz, power } of data.flashes) {
    const { panels, binHz } = data.series[data.windows[window][2]], { toAxis } = bandOf(data, window, segment);
    if (segment === panels[picture]) {
      column(timeS, timeS + 1 / binHz, 3, power, toAxis(firstHz), toAxis(binHz), 7 - data.floorDb);
    }
  }
  const image = new ImageData(width, height), pixels = new Uint32Array(image.data.buffer);
  const colors = [[255, 255, 255], ...data.palette].map(([r, g, b]) => 0xff000000 + (b << 16) + (g << 8) + r >>> 0);
  for (let i = 0; i < levels.length; i++) pixels[i] = colors[levels[i]];
  pen.putImageData(image, Math.round(box.left * devicePixelRatio), Math.round(box.top * devicePixelRatio));
}

/** Marks the items, no closer than would hide what lies under them. */
export function markItems(data: Explored, { pen, xs, x, y }: Panel, picture: number): void {
  const taken = new Set<string>();
  for (const item of data.items.filter(({ timeS }) => timeS >= xs[0] && timeS <= xs[1])) {
    const left = x(item.timeS), top = y(heightOf(data, item, picture)), room = item.kind === "sure" ? 6 : 12;
    const tile = `${item.kind} ${Math.floor(left / room)} ${Math.floor(top / room)}`;
    if (taken.has(tile)) continue;
    taken.add(tile);
    Object.assign(pen, { fillStyle: "#ff2a4d", strokeStyle: "#fff", lineWidth: 0.8 }).beginPath();
    if (item.kind === "doubt") {
      for (const [dx, dy] of [[-5, 0], [0, 5], [5, 0], [0, -5], [-5, 0]]) pen.lineTo(left + dx, top + dy);
    } else pen.arc(left, top, item.kind === "sure" ? 1.4 : 6.5, 0, 2 * Math.PI);
    if (item.kind === "sure") pen.fill();
    else pen.stroke();
  }
}

/** One segment's spectrum: about an item on a velocity axis, or without one the window's whole band. */
export function drawSpectrum(data: Explored, canvas: PageElement, window: number, segment: number, item?: Item): void {
  const band = bandOf(data, window, segment), { msPerHz, binHz } = data.series[data.windows[window][2]];
  const flash = item?.flashes.map((i) => data.flashes[i]).find((each) => each.segment === segment);
  const cut = (levels: Uint8Array) => [...levels.subarray(band.offset, band.offset + band.count)];
  const [firstHz, stepHz, ...curves] = flash
    ? [flash.firstHz, binHz, flash.power, flash.model] as const
    : [band.firstHz, band.stepHz, cut(data.measured), cut(data.model)] as const;
  const toX = (hz: number) => item ? (hz - band.hzPerUnit * item.place[0]) * msPerHz : hz;
  const xs = item
    ? [-1, 1].map((side) => (item.place[1] + side * item.reachHz) * msPerHz)
    : [firstHz, firstHz + band.count * stepHz];
  const points = curves.map((levels) => levels.map((level, i) => [toX(firstHz + i * stepHz), level + data.floorDb]));
  const top = points.flat().reduce((most, [x, db]) => x >= xs[0] && x <= xs[1] ? Math.max(most, db) : most, 6);
  const titles = [
    `${band.label}${flash ? ", its strongest sweep" : ""}`,
    item ? "Velocity toward the radar (m/s)" : "Beat frequency (Hz)",
    "Over background (dB)",
  ];
  const { pen, x, y, box } = openPanel(canvas, 190, xs, [data.floorDb, 1.15 * top], titles);
  function line(path: number[][], color: string, dashes: number[] = []): void {
    Object.assign(pen, { strokeStyle: color, lineWidth: 1.1 }).setLineDash(dashes);
    pen.beginPath(), path.forEach(([atX, atY]) => pen.lineTo(x(atX), y(atY))), pen.stroke();
  }
  line(xs.map((atX) => [atX, 0]), "#0072b2"), line(points[0], "#777"), line(points[1], "#d55e00");
  [...item ? [item.place] : [], ...item?.rival ?? []].forEach(([range, dopplerHz], i) => {
    const at = toX(band.hzPerUnit * range + dopplerHz);
    line([[at, data.floorDb], [at, 2 * top]], "#000", i ? [3, 3] : []);
    if (i) {
      Object.assign(pen, { textAlign: "left" }).fillText(
        `rival at ${Number(range.toPrecision(3))} ${data.unit}`,
        x(at) + 4,
        box.top + 13 * i - 4,
      );
    }
  });
}
