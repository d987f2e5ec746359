/** Turns a report into one HTML page. */

import { animationContent } from "./animation.ts";
import { checkReport } from "./check.ts";
import { type Content, escapeHtml, paragraph } from "./html.ts";
import { linesContent } from "./lines.ts";
import { dimensionOfMap, mapContent } from "./map.ts";
import style from "./page.css" with { type: "text" };
import { REPORT_SCRIPT, scriptsFor } from "./scripts.ts";
import { tableContent } from "./table.ts";
import type { Report, Section } from "./types.ts";

/** Lets a page use what it holds, and fetch nothing. Tools that drive a browser need `eval`. */
const POLICY =
  "default-src 'none'; script-src 'unsafe-inline' 'unsafe-eval' blob:; style-src 'unsafe-inline'; img-src data: blob:";

function contentOf(section: Section): Content | Promise<Content> {
  switch (section.type) {
    case "animation":
      return animationContent(section);
    case "map":
      return mapContent(section);
    case "lines":
      return linesContent(section);
    case "table":
      return tableContent(section);
  }
}

async function sectionHtml(section: Section): Promise<string> {
  const { html, data } = await contentOf(section);
  return `<section>
<h2>${escapeHtml(section.title)}</h2>${paragraph(section.text)}
${html}
${data ? `<script type="text/plain">${data}</script>` : ""}
</section>`;
}

/** That of a section's robots, or 0 if it shows none. */
function dimensionShown(section: Section): number {
  if (section.type === "animation") return section.clips[0].recording.dim;
  return section.type === "map" ? dimensionOfMap(section) : 0;
}

/** A whole page. `body` is markup, and `socket` is the one address that it may connect to. */
export function pageOf(title: string, body: string, socket?: string): string {
  return `<!DOCTYPE html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="${POLICY}${
    socket ? `; connect-src ${socket}` : ""
  }">
<meta name="viewport" content="width=device-width, initial-scale=1">
<link rel="icon" href="data:,">
<title>${escapeHtml(title)}</title>
<style>${style}</style>
</head>
<body>
${body}
</body>
</html>
`;
}

/**
 * Draws a report as one HTML page that works offline: its code and all the data are inside it. It
 * needs no permission. To show a robot in 3D, a browser needs WebGL; in 2D it does not.
 *
 * @param report What to show. Its strings appear as text, never as markup.
 * @returns The page, ready to be written to a file.
 * @throws {PliantError} If a section is malformed. The message names the section and the cause.
 *
 * @example
 * ```ts
 * import assert from "node:assert/strict";
 * import { renderReport } from "@pliant/pliant";
 *
 * const html = await renderReport({
 *   title: "Walker",
 *   sections: [{
 *     type: "lines",
 *     title: "Convergence",
 *     xLabel: "Iteration",
 *     panels: [{ yLabel: "Loss", log: true, series: [{ name: "Adam", y: [1, 0.3, 0.04] }] }],
 *   }],
 * });
 * assert.ok(html.includes("<h1>Walker</h1>"));
 * ```
 */
export async function renderReport(report: Report): Promise<string> {
  checkReport(report);
  const { title, text, sections } = report;
  const needs = {
    curves: sections.some(({ type }) => type === "lines"),
    dim: Math.max(0, ...sections.map(dimensionShown)),
  };
  const body = [`<header><h1>${escapeHtml(title)}</h1>${paragraph(text)}</header>`];
  for (const section of sections) body.push(await sectionHtml(section));
  body.push(await scriptsFor(needs, REPORT_SCRIPT));
  return pageOf(title, body.join("\n"));
}
