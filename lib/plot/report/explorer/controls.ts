// What the explorer does. Like those of draw.ts, these functions run in the browser.

import { bandOf, clockText, drawSpectrum, heightOf, markItems, openPanel, paintMeasured, type Panel } from "./draw.ts";
import type { Explored, Item, Page, PageElement, PageEvent } from "./types.ts";

declare const document: Page;

export async function unpackData(): Promise<Explored> {
  const [json, measured, model] = await Promise.all(
    (JSON.parse(document.getElementById("measured").textContent) as string[]).map(async (text) => {
      const binary = atob(text), bytes = new Uint8Array(binary.length).map((_, i) => binary.charCodeAt(i));
      return new Uint8Array(
        await new Response(new Blob([bytes]).stream().pipeThrough(new DecompressionStream("deflate"))).arrayBuffer(),
      );
    }),
  );
  return { ...JSON.parse(new TextDecoder().decode(json)), measured, model };
}

/** Shows an item, or without one a window, under the pictures. */
export function showInspector(data: Explored, window: number, item?: Item): void {
  const [timeS, , series] = data.windows[window],
    element = (tag: string, textContent = "") => Object.assign(document.createElement(tag), { textContent });
  const [heading, ...lines] = item?.lines ??
    [`The window from ${clockText(timeS, data.clock, 0)}`, "Click on a row's mark for its own figures."];
  const canvases = data.series[series].bands.map(() => element("canvas"));
  document.getElementById("inspector").hidden = false;
  document.getElementById("inspected").replaceChildren(
    element("h3", heading),
    ...lines.map((line) => element("p", line)),
  );
  document.getElementById("spectra").replaceChildren(...canvases);
  canvases.forEach((canvas, segment) => drawSpectrum(data, canvas, window, segment, item));
}

/** What lies under a point of one of the pictures. */
export function pointedAt(data: Explored, panel: Panel, picture: number, { offsetX, offsetY }: PageEvent) {
  const { box, xs, ys } = panel, timeS = xs[0] + (offsetX - box.left) / box.width * (xs[1] - xs[0]);
  const value = ys[1] - (offsetY - box.top) / box.height * (ys[1] - ys[0]),
    window = data.windows.findLastIndex(([startS]) => startS <= timeS);
  let item: Item | undefined, nearest = 14;
  for (const each of data.items) {
    const distance = Math.hypot(panel.x(each.timeS) - offsetX, panel.y(heightOf(data, each, picture)) - offsetY);
    if (distance < nearest) [item, nearest] = [each, distance];
  }
  const [startS, durationS, series] = data.windows[window] ?? [], segment = data.series[series]?.panels[picture];
  const inside = segment >= 0 && timeS < startS + 1.1 * durationS,
    band = inside ? bandOf(data, window, segment) : undefined;
  const cell = band ? Math.round((value - band.toAxis(band.firstHz)) / band.toAxis(band.stepHz)) : -1;
  const power = band && cell >= 0 && cell < band.count
    ? `${data.measured[band.offset + cell] + data.floorDb} dB`
    : "no data";
  const text = `${clockText(timeS, data.clock, 0)}, ${Number(value.toPrecision(4))} ${data.unit}: ${power}${
    item ? `. ${item.lines[1]}` : ""
  }`;
  return { timeS, value, window: inside ? window : undefined, item, text };
}

export function startExplorer(data: Explored): void {
  const byId = (id: string) => document.getElementById(id),
    canvases = [...byId("pictures").children],
    panels: Panel[] = [];
  let xs = data.timeS, ys = data.firstSpan, chosen: { window: number; item?: Item } | undefined;

  function draw(): void {
    const day = data.clock ? `Time (UTC), ${new Date(1e3 * xs[0]).toISOString().slice(0, 10)}` : "Time from the start";
    canvases.forEach((canvas, i) => {
      const { panels: segments, bands } = data.series[0],
        upward = `${data.ranging ? "Range" : "Doppler shift"} (${data.unit})`;
      const height = Math.round(
        Math.max(230, Math.min(600, canvas.clientWidth / 1.7) / Math.max(1.4, canvases.length)),
      );
      const panel = panels[i] = openPanel(canvas, height, xs, ys, [bands[segments[i]].label, day, upward], data.clock);
      paintMeasured(data, panel, i);
      if (byId("marks").checked) markItems(data, panel, i);
      if (!chosen?.item) return;
      Object.assign(panel.pen, { strokeStyle: "#ff2a4d", lineWidth: 2 });
      panel.pen.strokeRect(panel.x(chosen.item.timeS) - 9, panel.y(heightOf(data, chosen.item, i)) - 9, 18, 18);
    });
    byId("shown").textContent = xs.map((timeS) => clockText(timeS, data.clock, (xs[1] - xs[0]) / 100)).join(" to ");
  }

  function zoom(middleS: number, lengthS: number, heights = ys): void {
    const [startS, endS] = data.timeS, length = Math.min(endS - startS, Math.max(lengthS, data.windows[0][1]));
    const fromS = Math.max(startS, Math.min(endS - length, middleS - length / 2));
    [xs, ys] = [[fromS, fromS + length], heights];
    draw();
  }

  function choose(window: number, item?: Item): void {
    chosen = { window, item };
    zoom(item && (item.timeS < xs[0] || item.timeS > xs[1]) ? item.timeS : (xs[0] + xs[1]) / 2, xs[1] - xs[0]);
    showInspector(data, window, item);
  }

  canvases.forEach((canvas, i) => {
    let start: { event: Pick<PageEvent, "offsetX" | "offsetY">; timeS: number; value: number } | undefined;
    const dragged = ({ offsetX, offsetY }: PageEvent) =>
      [offsetX - start!.event.offsetX, offsetY - start!.event.offsetY].map((pixels) => Math.abs(pixels) > 20);
    canvas.addEventListener("pointerdown", (event) => {
      canvas.setPointerCapture(event.pointerId);
      start = { event: { offsetX: event.offsetX, offsetY: event.offsetY }, ...pointedAt(data, panels[i], i, event) };
    });
    canvas.addEventListener("pointercancel", () => start = undefined);
    canvas.addEventListener("pointermove", (event) => {
      const { text, timeS } = pointedAt(data, panels[i], i, event);
      byId("pointed").textContent = start && dragged(event)[0]
        ? `Let go to zoom to these ${Math.abs(timeS - start.timeS).toPrecision(3)} s`
        : text;
    });
    canvas.addEventListener("pointerup", (event) => {
      if (!start) return;
      const { timeS, value, window, item, text } = pointedAt(data, panels[i], i, event), [wide, tall] = dragged(event);
      byId("pointed").textContent = text;
      if (wide) {
        zoom(
          (timeS + start.timeS) / 2,
          Math.abs(timeS - start.timeS),
          tall ? [value, start.value].sort((a, b) => a - b) : ys,
        );
      } else if (item || window !== undefined) choose(item?.window ?? window!, item);
      start = undefined;
    });
  });
  for (
    const [id, shift, factor] of [["closer", 0, 0.5], ["wider", 0, 2], ["back", -0.5, 1], ["forward", 0.5, 1]] as const
  ) {
    byId(id).addEventListener(
      "click",
      () => zoom((xs[0] + xs[1]) / 2 + shift * (xs[1] - xs[0]), factor * (xs[1] - xs[0])),
    );
  }
  byId("whole").addEventListener("click", () => zoom(0, Infinity, data.span));
  byId("marks").addEventListener("change", draw);
  for (const [id, step] of [["previous", -1], ["next", 1]] as const) {
    byId(id).addEventListener("click", () => {
      const { window, item } = chosen!, next = item && data.items[data.items.indexOf(item) + step];
      if (next) choose(next.window, next);
      else if (!item && data.windows[window + step]) choose(window + step);
    });
  }
  for (const row of document.querySelectorAll("tr[data-item]")) {
    const item = data.items[Number(row.dataset.item)];
    const open = () => (choose(item.window, item), byId("inspector").scrollIntoView({ block: "center" }));
    row.addEventListener("click", open);
    row.addEventListener("keydown", ({ key }) => key === "Enter" && open());
  }
  addEventListener("resize", () => chosen ? choose(chosen.window, chosen.item) : draw());
  draw();
}

/** Lets a table be sorted by a click on a heading, and filtered by words and by doubt. */
export function startTable(list: PageElement): void {
  const [[body], [words, sure], [count]] = ["tbody", "input", "output"].map((tag) => [...list.querySelectorAll(tag)]);
  const rows = [...body.children], headings = [...list.querySelectorAll("th")];
  function filter(): void {
    const wanted = words.value.toLowerCase().split(/\s+/).filter(Boolean);
    for (const row of rows) {
      const cells = [...row.children].map(({ textContent }) => textContent.toLowerCase()),
        own = cells.join(" ").split(" ");
      // A Roman numeral is a type, which must match in full.
      const has = (word: string) => own.some((each) => /^[iv]+$/.test(word) ? each === word : each.startsWith(word));
      row.hidden = !wanted.every(has) || (sure.checked && cells.at(-1) !== "");
    }
    count.textContent = `${rows.filter(({ hidden }) => !hidden).length} of ${rows.length}`;
  }
  for (const input of [words, sure]) input.addEventListener("input", filter);
  headings.forEach((heading, column) =>
    heading.addEventListener("click", () => {
      const sign = heading.getAttribute("aria-sort") === "ascending" ? -1 : 1;
      for (const other of headings) {
        other.setAttribute("aria-sort", other !== heading ? "none" : sign > 0 ? "ascending" : "descending");
      }
      const text = (row: PageElement) => row.children[column].textContent,
        number = (row: PageElement) => Number(text(row).split(" ±")[0] || NaN);
      body.append(...rows.sort((a, b) => sign * (number(a) - number(b) || text(a).localeCompare(text(b)))));
    })
  );
  filter();
}
