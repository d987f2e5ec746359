/** Tables, for the page and for the terminal. */

import { brief } from "../common/errors.ts";
import { type Content, escapeHtml } from "./html.ts";
import type { TableSection } from "./types.ts";

/** On a phone, a cell with more characters than this may take several lines. */
const LONGEST_UNWRAPPED = 16;

/** Shows a cell. Numbers get four significant digits, and an exponent if tiny or huge. */
function cellText(cell: string | number): string {
  if (typeof cell === "string") return cell;
  const size = Math.abs(cell);
  const plain = size === 0 || (size >= 1e-4 && size < 1e7);
  return plain ? brief(cell, 4) : Number(brief(cell, 4)).toExponential();
}

/** Says for each column whether it holds numbers, and so is aligned on the right. */
function numeric({ columns, rows }: TableSection): boolean[] {
  return columns.map((_, column) => rows.some((row) => typeof row[column] === "number"));
}

/** Lays out a table for the page. */
export function tableContent(table: TableSection): Content {
  const right = numeric(table);
  const row = (tag: string, cells: readonly (string | number)[]): string => {
    const tags = cells.map(cellText).map((text, column) => {
      const kind = right[column] ? "number" : text.length > LONGEST_UNWRAPPED && "long";
      return `<${tag}${kind ? ` class="${kind}"` : ""}>${escapeHtml(text)}</${tag}>`;
    });
    return `<tr>${tags.join("")}</tr>`;
  };
  const body = table.rows.map((cells) => row("td", cells)).join("\n");
  return {
    html: `<div class="scroll"><table><thead>${row("th", table.columns)}</thead>` +
      `<tbody>${body}</tbody></table></div>`,
  };
}

/** Lays out a table as aligned plain text under its title. Control characters become spaces. */
export function tableText(table: TableSection & { title: string }): string {
  const printable = (cell: string | number): string => cellText(cell).replace(/\p{Cc}/gu, " ");
  const right = numeric(table);
  const [head, ...body] = [table.columns, ...table.rows].map((row) => row.map(printable));
  const widths = head.map((text, column) =>
    body.reduce((width, row) => Math.max(width, row[column].length), text.length)
  );
  const lines = [head, widths.map((width) => "-".repeat(width)), ...body].map((row) =>
    row.map((text, i) => right[i] ? text.padStart(widths[i]) : text.padEnd(widths[i]))
      .join("  ").trimEnd()
  );
  return [printable(table.title), ...lines].join("\n");
}
