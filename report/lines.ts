/** The sections of a report that plot curves. */

import { boundsOf } from "../picture/bounds.ts";
import { SERIES } from "../picture/colours.ts";
import { type Content, type Panel, panelGrid } from "./html.ts";
import { BASE_AXIS, BASE_LAYOUT, type Data, type Layout, plainLabel } from "./plotly.ts";
import type { LinesSection } from "./types.ts";
import { compressed } from "./wire.ts";

const DASHES = ["solid", "dash", "dot"] as const;

const FAINT = "#b9bec7";

type Series = Pick<LinesSection["panels"][number]["series"][number], "name" | "style">;

/** `look` counts the section's series, and picks a colour and a dash. */
function curve({ name, style }: Series, look: number, x: number[], y: (number | null)[]): Data {
  const color = style === "faint" ? FAINT : SERIES[look % SERIES.length];
  if (style === "points") {
    const marker = { color, size: x.length > 200 ? 3 : 6, opacity: 0.8 };
    return { type: "scatter", name: plainLabel(name), x, y, mode: "markers", marker };
  }
  // A point with a gap on both sides is on no line, so it needs a marker to be seen.
  const alone = y.map((value, i) => value !== null && (y[i - 1] ?? y[i + 1] ?? null) === null);
  return {
    type: "scatter",
    name: plainLabel(name),
    x,
    y,
    line: { color, width: 2, dash: DASHES[Math.floor(look / SERIES.length) % DASHES.length] },
    mode: alone.includes(true) ? "lines+markers" : "lines",
    ...alone.includes(true) &&
      { marker: { color, opacity: 1, line: { width: 0 }, size: alone.map((is) => is ? 6 : 0) } },
  };
}

/** Few enough ticks for a logarithmic axis whose ends are in some `ratio`. Plotly's own overlap. */
function logTicks(ratio: number): Layout["yaxis"] {
  if (ratio > 100) return { dtick: Math.ceil(Math.log10(ratio) / 8) };
  // "D2" is 1, 2 and 5 in each decade.
  return { tickformat: "~g", ...ratio > 5 ? { dtick: "D2" } : { nticks: 6 } };
}

/**
 * Lays out curves. On a logarithmic axis, values of zero or less leave gaps; if that would leave
 * nothing, the axis is linear.
 */
export function panelsOf({ xLabel, panels: plots }: Omit<LinesSection, "type">): Panel[] {
  const coloured = plots.flatMap(({ series }) => series.filter(({ style }) => style !== "faint"));
  const names = [...new Set(coloured.map(({ name }) => name))];
  return plots.map((plot): Panel => {
    const positive = plot.series.flatMap(({ y }) => Array.from(y))
      .filter((value) => value > 0 && value < Infinity);
    const log = plot.log && positive.length > 0;
    const { min: [low], max: [high] } = boundsOf(1, [positive]);
    const data = plot.series.map(({ name, style, x, y }) =>
      curve(
        { name, style },
        Math.max(names.indexOf(name), 0),
        x ? Array.from(x) : Array.from(y, (_, i) => i + 1),
        Array.from(y, (value) => Number.isFinite(value) && (!log || value > 0) ? value : null),
      )
    );
    const axis = (label: string): Layout["xaxis"] => ({
      ...BASE_AXIS,
      type: "linear",
      automargin: true,
      title: { text: plainLabel(label), standoff: 10 },
    });
    const layout: Partial<Layout> = {
      ...BASE_LAYOUT,
      margin: { l: 60, r: 12, t: 30, b: 44 },
      showlegend: true,
      legend: { orientation: "h", x: 0, y: 1.01, yanchor: "bottom" },
      hovermode: "x",
      hoverlabel: { namelength: -1 },
      xaxis: axis(xLabel),
      yaxis: {
        ...axis(plot.yLabel),
        hoverformat: ".4~g",
        ...log && { type: "log", minorloglabels: "complete", ...logTicks(high / low) },
      },
    };
    return { name: plot.name, figure: { data, layout } };
  });
}

export async function linesContent(section: LinesSection): Promise<Content> {
  const panels = panelsOf(section);
  return {
    html: panelGrid(panels),
    data: await compressed({ figures: panels.map(({ figure }) => figure) }),
  };
}
