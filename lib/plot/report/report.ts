// report.html: one file that needs nothing beside it.

import { counted } from "../../radar/checks.ts";
import { VERSION } from "../../radar/version.ts";
import type { RunView } from "../../dsp/views.ts";
import { SCRIPT } from "./explorer/page.ts";
import { escapeHtml, paragraph } from "./html.ts";
import { hoursHtml } from "./tables.ts";

/** A plot for the report. */
export interface ReportPlot {
  /** Its files are plots/NAME.*. */
  readonly name: string;
  readonly title: string;
  readonly svg: string;
}

const MOST_WARNINGS = 200;

/** The browser itself refuses to fetch anything. */
const POLICY = "default-src 'none'; img-src data:; style-src 'unsafe-inline'; script-src 'unsafe-inline'";

const STYLE = `
body { font: 15px/1.45 system-ui, sans-serif; color: #1c1c1c; background: #fff; max-width: 1120px; margin: 0 auto;
  padding: 8px 20px 48px; overflow-wrap: anywhere; }
h1 { font-size: 26px; margin-bottom: 8px; }
h2 { font-size: 19px; margin-top: 32px; border-bottom: 1px solid #ccc; }
nav a { margin-right: 16px; display: inline-block; }
a { color: #0060a0; }
dl { display: grid; grid-template-columns: fit-content(35%) 1fr; gap: 2px 20px; }
dt, figcaption, footer { color: #555; }
dd, figure { margin: 0; }
figure { margin-bottom: 24px; }
figcaption, footer { font-size: 13px; }
footer { margin-top: 32px; }
img, svg { max-width: 100%; height: auto; }
.warnings { background: #fff5dd; border-left: 4px solid #e69f00; padding: 8px 12px 8px 32px; max-height: 280px;
  overflow: auto; }
.controls { display: flex; flex-wrap: wrap; gap: 4px 8px; align-items: center; margin: 6px 0; }
.controls > input { flex: 1; min-width: 0; }
button { min-width: 36px; min-height: 30px; }
canvas { display: block; width: 100%; touch-action: pan-y pinch-zoom; }
#pictures canvas { cursor: crosshair; }
#pointed { display: block; min-height: 3em; }
.scale { margin-left: auto; }
.scale i { display: inline-block; width: 110px; height: 10px; }
#inspector { border: 1px solid #ccc; padding: 4px 8px; }
#inspected * { margin: 2px 0; }
#spectra { display: grid; grid-template-columns: repeat(auto-fit, minmax(min(100%, 420px), 1fr)); gap: 8px; }
.list th, [data-item] { cursor: pointer; }
tbody tr[data-item]:hover { background: #dcecf7; }
[aria-sort=ascending]::after { content: " \\25B2"; }
[aria-sort=descending]::after { content: " \\25BC"; }
output, table { font-variant-numeric: tabular-nums; }
.table { max-height: 520px; overflow: auto; }
table { border-collapse: collapse; white-space: nowrap; }
th, td { padding: 2px 12px; text-align: right; }
th { position: sticky; top: 0; background: #e8e8e8; }
tbody tr:nth-child(even) { background: #f5f5f5; }
@media screen and (max-width: 760px) { body { padding: 4px 8px 32px; } }
@media print { nav, .controls { display: none; } .table, .warnings { max-height: none; } }
`;

function warningsHtml(warnings: readonly string[]): string {
  if (warnings.length === 0) return "";
  const items = warnings.slice(0, MOST_WARNINGS).map((warning) => `<li>${escapeHtml(warning)}</li>`);
  const rest = warnings.length - items.length;
  if (rest > 0) items.push(`<li>${counted(rest)} more are in run.json.</li>`);
  return `<ul class="warnings">${items.join("\n")}</ul>`;
}

/** An SVG as an image keeps its ids to itself, and its thousands of elements out of the page. */
function plotHtml({ name, title, svg }: ReportPlot): string {
  const url = `data:image/svg+xml;base64,${new TextEncoder().encode(svg).toBase64()}`;
  const caption = escapeHtml(`plots/${name}.svg, .png and .vl.json`);
  return `<figure><img src="${url}" alt="${escapeHtml(title)}"><figcaption>${caption}</figcaption></figure>`;
}

/** What a report holds beside the run's own facts and tables. */
export interface ReportParts {
  /** As HTML. */
  readonly slider: string;
  readonly explorer: string;
  readonly events: string;
  readonly trails: string;
  readonly links: Readonly<Record<string, string>>;
  readonly plots: readonly ReportPlot[];
  /** Shown before the run's own. */
  readonly warnings: readonly string[];
}

/** The whole report. */
export function reportHtml(
  run: RunView,
  { slider, explorer, events, trails, links, plots, warnings }: ReportParts,
): string {
  const sections = [
    ["warnings", "Warnings", warningsHtml([...warnings, ...run.warnings])],
    ["explore", "Measured power", explorer],
    ["plots", "Plots", plots.map(plotHtml).join("\n")],
    ["maps", "Maps over time", slider],
    ["events", "Events", events],
    ["trails", "Meteors", trails],
    ["hours", "Echoes by type and hour", hoursHtml(run)],
  ].filter(([, , body]) => body !== "");
  const addresses = [...sections.map(([id, heading]) => [heading, `#${id}`]), ...Object.entries(links)];
  const nothing = run.windows.length === 0 ? "No window was analysed." : "No echoes were found.";
  return `<!DOCTYPE html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="${POLICY}">
<title>${escapeHtml(run.title)}</title>
<style>${STYLE}</style>
</head>
<body>
<h1>${escapeHtml(run.title)}</h1>
<nav>${addresses.map(([label, to]) => `<a href="${escapeHtml(to)}">${escapeHtml(label)}</a>`).join(" ")}</nav>
<dl>${run.facts.map(([name, value]) => `<dt>${escapeHtml(name)}</dt><dd>${escapeHtml(value)}</dd>`).join("\n")}</dl>
${run.echoes.length === 0 ? paragraph(nothing) : ""}
${sections.map(([id, heading, body]) => `<section id="${id}"><h2>${heading}</h2>\n${body}\n</section>`).join("\n")}
<footer>Made by fmcw-workbench ${VERSION}</footer>
<script>{${SCRIPT}}</script>
</body>
</html>
`;
}
