/** The comparison as a picture for the docs. Plotly would need a browser to export one. */

import { count } from "../common/errors.ts";
import { SERIES } from "../picture/colours.ts";
import { escapeHtml } from "../report/html.ts";
import { sizeOf, SWEEPS, UNIT } from "./compare_report.ts";
import type { Result } from "./race.ts";

/** The height of a row. All these sizes are in pixels. */
const LINE = 18;
/** The width of the labels on the left. */
const LEFT = 150;
/** The width of each sweep's panel. */
const PANEL = 330;
/** The length of the longest bar in a group. */
const LONGEST = 270;
/** The height of the headings. */
const TOP = 44;

function label(x: number, y: number, text: string, attributes: string = ""): string {
  return `<text x="${x.toFixed(1)}" y="${y + 13}" ${attributes}>${escapeHtml(text)}</text>`;
}

/** An SVG of bars, a group for each cube. Each group has its own scale, which starts at zero. */
export function barChart(rows: readonly Result[]): string {
  const bold = 'font-weight="bold"';
  const marks = SWEEPS.map(([name], i) => label(LEFT + i * PANEL, 14, `${name}, ${UNIT}`, bold));
  let y = TOP;
  for (const [size, group] of Map.groupBy(rows, sizeOf)) {
    const most = Math.max(...group.flatMap((row) => [row.forwardNs, row.backwardNs]));
    marks.push(label(14, y, size, bold));
    for (const row of group) {
      const fill = row.engine.startsWith("pliant") ? SERIES[0] : "#b3b6bd";
      marks.push(label(LEFT - 8, y, row.engine, 'text-anchor="end"'));
      SWEEPS.forEach(([, key], i) => {
        const x = LEFT + i * PANEL;
        const width = LONGEST * row[key] / most;
        marks.push(
          `<rect x="${x}" y="${y + 2}" width="${width.toFixed(1)}" height="14" fill="${fill}"/>`,
          label(x + width + 5, y, count(row[key])),
        );
      });
      y += LINE;
    }
    y += LINE;
  }
  const width = LEFT + SWEEPS.length * PANEL;
  return `<svg xmlns="http://www.w3.org/2000/svg" width="${width}" height="${y}" \
viewBox="0 0 ${width} ${y}" font-family="system-ui, sans-serif" font-size="12" fill="#1f2937">
<title>The falling cube: time for each engine. Shorter is faster.</title>
<rect width="100%" height="100%" fill="#fff"/>
${marks.join("\n")}
</svg>
`;
}
