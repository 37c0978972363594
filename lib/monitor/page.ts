// The monitor's page. It asks for the next state only when the last has come, so a slow link skips windows and never
// falls behind. All text is set as text, never as markup.

/** The browser itself refuses anything from another server. */
export const POLICY = "default-src 'none'; connect-src 'self'; img-src data:; style-src 'unsafe-inline'; " +
  "script-src 'unsafe-inline'; frame-ancestors 'none'";

const STYLE = `
body { font: 15px/1.45 system-ui, sans-serif; color: #1c1c1c; background: #fff; margin: 0; overflow-wrap: anywhere; }
header { position: sticky; top: 0; z-index: 1; padding: 8px 12px; color: #fff; background: #555; }
header strong { font-size: 22px; margin-right: 12px; }
[data-level=ok] header { background: #00694d; }
[data-level=warn] header { background: #f0b429; color: #1c1c1c; }
[data-level=bad] header { background: repeating-linear-gradient(135deg, #b3001b 0 18px, #8f0016 18px 36px); }
[data-level=bad] .data, [data-level=warn] .data { filter: grayscale(1); opacity: 0.45; }
main { max-width: 1200px; margin: 0 auto; padding: 0 12px 32px; }
h1 { font-size: 19px; margin: 12px 0 4px; }
h2 { font-size: 16px; margin: 16px 0 6px; border-bottom: 1px solid #ccc; }
h2 small { font-weight: normal; color: #555; }
.row { display: flex; flex-wrap: wrap; gap: 0 24px; align-items: start; }
.row section { flex: 1 1 340px; min-width: 0; }
img { max-width: 100%; min-width: 0; }
@media (min-width: 960px) { #plots { flex-wrap: nowrap; } }
.table { overflow-x: auto; }
table { border-collapse: collapse; font-variant-numeric: tabular-nums; }
th, td { padding: 2px 8px; }
.table td, .table th { text-align: right; overflow-wrap: normal; }
.table td, #health th { white-space: nowrap; }
.table tbody tr:nth-child(odd) { background: #f2f2f2; }
#health th { text-align: left; vertical-align: top; font-weight: normal; color: #555; }
#health .warn { background: #fff0c8; }
#health .bad { background: #ffd9dc; font-weight: bold; }
#health .warn td::before, #health .bad td::before { content: "\\25B2  "; }
#warnings { padding-left: 20px; font-size: 13px; }
`;

const SCRIPT = `
const POLL_MS = 1000, GIVE_UP_MS = 30000;
const byId = (id) => document.getElementById(id);
let state, askedMs, connected = true, revision = "";

function element(tag, content, className = "") {
  const made = Object.assign(document.createElement(tag), { className });
  made.append(...[content].flat());
  return made;
}

function duration(s) {
  if (s < 120) return Math.round(s) + " s";
  return s < 7200 ? Math.round(s / 60) + " min" : s < 172800 ? Math.round(s / 3600) + " h" : Math.round(s / 86400) + " days";
}

// A page's own clock may stand still while its computer sleeps, and the wall clock may be set back.
const now = () => [performance.now(), Date.now()];
const secondsSince = (then) => Math.max(...now().map((ms, i) => ms - then[i])) / 1000;

function showVerdict() {
  const waitedS = state ? secondsSince(askedMs) : 0;
  let { level, word, detail, holdsS } = state?.verdict ?? { level: "idle", word: "CONNECTING", detail: "" };
  if (!connected) [level, word, detail] = ["bad", "NO CONNECTION", "The monitor does not answer. Trying again"];
  else if (waitedS > holdsS) [level, word, detail] = ["bad", "STALE", "No news for " + duration(waitedS)];
  document.body.dataset.level = level;
  if (byId("word").textContent !== word) byId("word").textContent = word;
  byId("detail").textContent = detail;
  byId("age").textContent = state?.ageS === undefined ? "no sweep yet" : duration(state.ageS + waitedS);
  document.title = word + " - " + (state?.title ?? "FMCW monitor");
}

function showHealth({ title, readings, warnings }) {
  byId("title").textContent = title;
  byId("readings").replaceChildren(
    ...readings.map(({ name, text, level }) => element("tr", [element("th", name), element("td", text)], level)),
  );
  byId("warnings").replaceChildren(...warnings.map((text) => element("li", text)));
}

function showPictures(pictures) {
  for (const id of ["plots", "found"]) byId(id).style.display = pictures ? "" : "none";
  if (!pictures) return;
  for (const id of ["latest", "history"]) byId(id).src = "data:image/svg+xml," + encodeURIComponent(pictures[id]);
  const row = (tag, cells) => element("tr", cells.map((cell) => element(tag, cell)));
  byId("meteors").hidden = !pictures.trails;
  for (const [id, noteId] of [["echoes", "note"], ["trails", "rate"]]) {
    const { head = [], rows = [], note = "" } = pictures[id] ?? {};
    byId(id).replaceChildren(element("thead", row("th", head)), element("tbody", rows.map((r) => row("td", r))));
    byId(noteId).textContent = note;
  }
  byId("when").textContent = pictures.when;
}

async function poll() {
  const asked = now(), size = innerWidth < 640 ? "narrow" : "wide";
  const news = await fetch("state?size=" + size + "&have=" + revision, { signal: AbortSignal.timeout(GIVE_UP_MS) })
    .then((response) => response.ok ? response.json() : undefined).catch(() => undefined);
  setTimeout(poll, POLL_MS);
  connected = news !== undefined;
  if (news) {
    [state, askedMs, revision] = [news, asked, news.revision];
    showHealth(news);
    if (news.pictures !== undefined) showPictures(news.pictures);
  }
  showVerdict();
}

setInterval(showVerdict, 500);
poll();
`;

/** The whole page. */
export const PAGE: string = `<!DOCTYPE html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<link rel="icon" href="data:,">
<title>FMCW monitor</title>
<style>${STYLE}</style>
</head>
<body data-level="idle">
<header><strong id="word" role="status">CONNECTING</strong> <span id="detail"></span></header>
<main>
<h1 id="title">FMCW monitor</h1>
<noscript>The monitor needs JavaScript.</noscript>
<div id="plots" class="row data" style="display: none">
<img id="history" alt="Measured power over time, with the echoes">
  <img id="latest" alt="The latest window">
</div>
<div class="row">
<section id="found" class="data" style="display: none">
<h2>Echoes <small id="when"></small></h2>
<div class="table" tabindex="0"><table id="echoes"></table></div>
<p id="note"></p>
<div id="meteors"><h2>Meteors <small id="rate"></small></h2>
<div class="table" tabindex="0"><table id="trails"></table></div></div>
</section>
<section>
<h2>Health</h2>
<table id="health"><tbody><tr><th>Age of the data</th><td id="age"></td></tr></tbody><tbody id="readings"></tbody></table>
<ul id="warnings"></ul>
</section>
</div>
</main>
<script>{${SCRIPT}}</script>
</body>
</html>
`;
