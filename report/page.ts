/** Turns a report into one HTML page. */

import { animationContent } from "./animation.ts";
import script from "./browser.js" with { type: "text" };
import { checkReport } from "./check.ts";
import { type Content, escapeHtml, paragraph } from "./html.ts";
import { linesContent } from "./lines.ts";
import { mapContent } from "./map.ts";
import style from "./page.css" with { type: "text" };
import { plotlySource } from "./plotly.ts";
import { tableContent } from "./table.ts";
import type { Report, Section } from "./types.ts";

/** Lets the page use what it holds, and fetch nothing. Plotly's 3D code needs `eval`. */
const POLICY = "default-src 'none'; script-src 'unsafe-inline' 'unsafe-eval'; " +
  "style-src 'unsafe-inline'; img-src data: blob:";

function contentOf(section: Section): Content {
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

function sectionHtml(section: Section): string {
  const { html, ...data } = contentOf(section);
  // With no "<" in it, the JSON cannot end its element.
  const json = JSON.stringify(data).replaceAll("<", "\\u003c");
  return `<section>
<h2>${escapeHtml(section.title)}</h2>${paragraph(section.text)}
${html}
${data.panels ? `<script type="application/json">${json}</script>` : ""}
</section>`;
}

/**
 * Draws a report as one HTML page that works offline: Plotly and all the data are inside it. It
 * needs no permission. To view 3D plots, a browser needs WebGL; 2D plots do not.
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
  const sections = report.sections.map(sectionHtml);
  const plots = report.sections.some(({ type }) => type !== "table");
  return `<!DOCTYPE html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="${POLICY}">
<meta name="viewport" content="width=device-width, initial-scale=1">
<link rel="icon" href="data:,">
<title>${escapeHtml(report.title)}</title>
<style>${style}</style>
</head>
<body>
<header><h1>${escapeHtml(report.title)}</h1>${paragraph(report.text)}</header>
${sections.join("\n")}
${plots ? `<script>${await plotlySource()}</script>` : ""}
<script type="module">${script}</script>
</body>
</html>
`;
}
