// Small pieces of HTML. Every text passes through `escapeHtml`.

/** Text that is safe inside an element or a quoted attribute. */
export function escapeHtml(text: string): string {
  return text.replace(/[&<>"']/g, (character) => `&#${character.charCodeAt(0)};`);
}

/** A paragraph. */
export function paragraph(text: string): string {
  return `<p>${escapeHtml(text)}</p>`;
}

/** A table that scrolls under its head. A row with an entry in `items` opens that item of the explorer. */
export function table(
  head: readonly string[],
  rows: readonly (readonly string[])[],
  items: readonly (number | undefined)[] = [],
): string {
  const row = (tag: string, cells: readonly string[], item?: number) =>
    `<tr${item === undefined ? "" : ` data-item="${item}" tabindex="0"`}>${
      cells.map((cell) => `<${tag}>${escapeHtml(cell)}</${tag}>`).join("")
    }</tr>`;
  return `<div class="table" tabindex="0"><table><thead>${row("th", head)}</thead>
<tbody>${rows.map((cells, i) => row("td", cells, items[i])).join("\n")}</tbody></table></div>`;
}

/** A table that can be sorted and filtered. Its last column is the doubts. */
export function list(...content: Parameters<typeof table>): string {
  return `<div class="list"><div class="controls"><input type="search" placeholder="Filter, such as: II blend" aria-label="Filter">
<label><input type="checkbox"> Sure only</label><output></output></div>${table(...content)}</div>`;
}

/** Data for the page's script. */
export function jsonScript(id: string, data: unknown): string {
  return `<script type="application/json" id="${id}">${JSON.stringify(data).replaceAll("<", "\\u003c")}</script>`;
}
