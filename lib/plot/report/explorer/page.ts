// The part of the report in which the measured data can be zoomed, and any row inspected.

import type { RunView } from "../../../dsp/views.ts";
import type { Echo } from "../../../radar/echo.ts";
import type { Trail } from "../../../radar/trail.ts";
import { shownSegments } from "../../specs/power_time.ts";
import { jsonScript, paragraph } from "../html.ts";
import * as controls from "./controls.ts";
import { explorerData } from "./data.ts";
import * as draw from "./draw.ts";

/** The page's script. It goes after all that it works on. */
export const SCRIPT: string = `${[...Object.values(draw), ...Object.values(controls)].join("\n")}
for (const list of document.querySelectorAll(".list")) startTable(list);
if (document.getElementById("measured")) unpackData().then(startExplorer);`;

const button = (id: string, text: string, label = text) =>
  `<button id="${id}" type="button" aria-label="${label}">${text}</button>`;

/** The explorer as HTML, which is empty for a run without spectra, and the place in it of each row and trail. */
export function explorerHtml(
  run: RunView,
  listed: ReadonlySet<Echo | Trail>,
): { html: string; itemOf: ReadonlyMap<Echo | Trail, number> } {
  if (!run.measuredAt || !run.windows.length) return { html: "", itemOf: new Map() };
  const { packed, itemOf, notes, gradient } = explorerData(run, listed);
  const help =
    "Drag to zoom, point for values, and click to inspect. Dots are rows, diamonds rows in doubt, and rings meteors.";
  const html = `${paragraph([help, ...notes].join(" "))}
<noscript>This part needs JavaScript. The first of the plots below shows the same data.</noscript>
<div class="controls">
${button("back", "&#9664;", "Earlier")}${button("closer", "+", "Zoom in")}${button("wider", "&minus;", "Zoom out")}${
    button("forward", "&#9654;", "Later")
  }${button("whole", "All")}
<label><input id="marks" type="checkbox" checked> Rows</label><output id="shown"></output>
<span class="scale">0 <i style="background: linear-gradient(90deg, ${gradient.stops.join()})"></i> ${
    gradient.domain[1]
  } dB</span>
</div>
<div id="pictures">${
    '<canvas role="img" aria-label="power_time: measured power against time"></canvas>'.repeat(
      shownSegments(run.radar).length,
    )
  }</div>
<p><output id="pointed"></output></p>
<div id="inspector" hidden><div id="inspected" aria-live="polite"></div>
<div class="controls">${button("previous", "Previous")}${button("next", "Next")}
<small>Grey: measured. Orange: the model. Blue: the background. Dashed: the rival's lines.</small></div>
<div id="spectra"></div></div>
${jsonScript("measured", packed)}`;
  return { html, itemOf };
}
