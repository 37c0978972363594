// The report's time slider. The axes are drawn once, and the page's script swaps the images and markers inside them.

import type { RunView, WindowView } from "../../dsp/views.ts";
import { counted } from "../../radar/checks.ts";
import { isSure } from "../../radar/echo.ts";
import type { Look } from "../options.ts";
import { windowLabel } from "../parts/axes.ts";
import { figure, short } from "../parts/figure.ts";
import type { Renderer } from "../render/save.ts";
import { escapeHtml, jsonScript, paragraph } from "./html.ts";
import {
  commonGradient,
  echoesIn,
  mapFrame,
  mapGrid,
  type MapPanel,
  mapSize,
  MARKER,
  paintMap,
  spread,
} from "../specs/maps.ts";
import { pack, pngUrl } from "../parts/png.ts";
import { halve, powerPalette } from "../parts/raster.ts";

/** For the compressed images of all the windows together. As text they grow by a third. */
const BUDGET_BYTES = 8e5;
const MOST_FRAMES = 16;

const SCRIPT = `
const frames = JSON.parse(document.getElementById("frames").textContent);
const slider = document.getElementById("slider");
const layouts = document.querySelectorAll(".layout");
const r = ${MARKER.radius};
function show() {
  const frame = frames[slider.valueAsNumber];
  layouts.forEach((layout, i) => layout.hidden = i !== frame.layout);
  layouts[frame.layout].querySelectorAll("image").forEach((image, i) => {
    image.setAttribute("href", frame.maps[i].url);
    const path = image.nextElementSibling ??
      image.parentNode.appendChild(document.createElementNS(image.namespaceURI, "path"));
    path.setAttribute("d", frame.maps[i].markers.map(([x, y, ambiguous]) =>
      "M" + (x - r) + " " + y + (ambiguous
        ? ["l", r, -r, r, r, -r, r, "z"]
        : ["a", r, r, 0, 0, 0, 2 * r, 0, r, r, 0, 0, 0, -2 * r, 0]).join(" ")).join(""));
    path.setAttribute("style", "fill: none; stroke: ${MARKER.color}");
  });
  document.getElementById("when").textContent = frame.label;
  slider.setAttribute("aria-valuetext", frame.label);
}
slider.addEventListener("input", show);
document.getElementById("earlier").addEventListener("click", () => { slider.stepDown(); show(); });
document.getElementById("later").addEventListener("click", () => { slider.stepUp(); show(); });
show();
`;

/** The maps of one window, pooled further if they are too dense to fit in `bytes`. */
function panelsOf({ maps, echoes }: WindowView, bytes: number, look: Look): MapPanel[] {
  return maps.map((map) => {
    const frame = mapFrame(map, mapSize(maps.length), look);
    const painted = paintMap(map, frame, 1);
    let raster = painted, image = pack(raster);
    while (image.deflated.length > bytes / maps.length && raster.width > 16) {
      raster = halve(raster);
      image = pack(raster);
    }
    return { title: map.label, frame, image, db: painted.db, echoes: echoesIn(frame, echoes) };
  });
}

/** Each echo's place in pixels, and 1 if it is ambiguous. */
function markersOf({ frame: { x, y, width, height }, echoes }: MapPanel): number[][] {
  return echoes.map((echo) => [
    short((echo.dopplerHz - x[0]) / (x[1] - x[0]) * width, 4),
    short((y[1] - echo.rangeKm) / (y[1] - y[0]) * height, 4),
    isSure(echo) ? 0 : 1,
  ]);
}

/** An SVG to stand in a page beside others: without namespaces or images, and with ids of its own. */
function inline(svg: string, index: number): string {
  return svg.replace(/ (xmlns(:xlink)?|xlink:href)="[^"]*"/g, "").replace(/( id="|"url\(#)/g, `$1layout${index}-`);
}

/** The slider through the maps of some of `run.details`, as HTML. Empty if there are no maps. Holds one view at a time. */
export async function sliderHtml(run: RunView, look: Look, render: Renderer): Promise<string> {
  const windows: { label: string; panels: MapPanel[] }[] = [];
  let start = 0;
  const picks = spread(run.details.length, MOST_FRAMES, run.highlight);
  for (const i of run.rangeKm && run.details.length ? picks : []) {
    // The collector finishes its work between tasks: without this turn, dead views pile up.
    await new Promise((resolve) => setTimeout(resolve));
    const view = run.details[i].view();
    if (view.maps.length === 0 || view.maps.some((map) => map.snr.length === 0)) continue;
    if (i <= run.highlight) start = windows.length;
    const found = `${view.echoes.length} ${view.echoes.length === 1 ? "echo" : "echoes"}`;
    windows.push({
      label: `${windowLabel(view)}: ${found}`,
      panels: panelsOf(view, BUDGET_BYTES / picks.length, look),
    });
  }
  if (windows.length === 0) return "";

  const gradient = commonGradient(windows.flatMap(({ panels }) => panels), look);
  const palette = powerPalette(gradient);
  // Recordings of one campaign may differ in waveform, and each waveform needs its own axes.
  const keys: string[] = [], layouts: string[] = [], frames: object[] = [];
  for (const { label, panels } of windows) {
    const key = JSON.stringify(panels.map(({ title, frame }) => [title, frame]));
    if (!keys.includes(key)) {
      const grid = mapGrid(panels.map((panel) => ({ ...panel, echoes: [] })), gradient, 3);
      const svg = await render({ ...figure("Range-Doppler maps", [], grid), title: undefined }, []);
      layouts.push(`<div class="layout"${keys.length > 0 ? " hidden" : ""}>${inline(svg, keys.length)}</div>`);
      keys.push(key);
    }
    const maps = panels.map((panel) => ({ url: pngUrl(panel.image, palette), markers: markersOf(panel) }));
    frames.push({ label, layout: keys.indexOf(key), maps });
  }

  const share = windows.length < run.windows.length
    ? `${counted(windows.length)} of the ${counted(run.windows.length)} windows`
    : "Every window";
  return `${paragraph(`${share}, on one colour scale. Rings mark the echoes found, and diamonds those in doubt.`)}
<div class="controls">
<button id="earlier" type="button" aria-label="Earlier window">&#9664;</button>
<input id="slider" type="range" min="0" max="${
    windows.length - 1
  }" value="${start}" aria-label="Window" autocomplete="off">
<button id="later" type="button" aria-label="Later window">&#9654;</button>
</div>
<p><output id="when" for="slider">${escapeHtml(windows[start].label)}</output></p>
<noscript>The slider needs JavaScript.</noscript>
${layouts.join("\n")}
${jsonScript("frames", frames)}
<script>{${SCRIPT}}</script>`;
}
