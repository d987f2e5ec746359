/** The sections of a report that colour each particle by a value. */

import { brief } from "../common/errors.ts";
import { boundsOf } from "./bounds.ts";
import { colourBar, SEQUENTIAL } from "./colours.ts";
import { type Content, type Panel, panelGrid } from "./html.ts";
import { typicalSpacing } from "./particles.ts";
import type { Data } from "./plotly.ts";
import type { MapSection } from "./types.ts";
import { aspectOf, coordinates, viewLayout, viewOf } from "./view.ts";

/** Lays out maps with the same axes and one colour scale. */
export function mapContent({ label, log, panels: maps }: MapSection): Content {
  const dim = maps[0].positions.length / maps[0].values.length;
  const spacings = maps.map(({ positions }) => typicalSpacing(positions, dim));
  const widest = Math.max(...spacings) || 1;
  const view = viewOf(boundsOf(dim, maps.map(({ positions }) => positions)), widest, []);

  const levels = maps.map(({ values }) => Array.from(values, (v) => log ? Math.log2(v) : v));
  const { min: [low], max: [high] } = boundsOf(1, levels);
  // A uniform value goes in the middle of the scale.
  const slack = low < high ? 0 : log ? 1 : Math.abs(low) / 2 || 1;
  const [cmin, cmax] = [low - slack, high + slack];
  const colorscale = SEQUENTIAL.map((colour, stop): [number, string] => [
    stop / (SEQUENTIAL.length - 1),
    colour,
  ]);

  const panels = maps.map(({ name, positions, values }, index): Panel => {
    const points = Array.from(
      values,
      (_, particle) => view.min.map((_, axis) => positions[dim * particle + axis]),
    );
    const shared = {
      ...coordinates(points),
      mode: "markers",
      text: Array.from(values, (value) => brief(value, 4)),
      hoverinfo: "text",
    } as const;
    const marker = { color: levels[index], cmin, cmax, colorscale };
    const trace: Data = dim === 2 ? { type: "scatter", ...shared, marker } : {
      type: "scatter3d",
      ...shared,
      marker: { ...marker, line: { color: "#4b5563", width: 1 } },
    };
    const figure = { data: [trace], layout: viewLayout(view) };
    return { name, figure, spacing: spacings[index] || widest };
  });
  const ticks = [cmin, (cmin + cmax) / 2, cmax].map((level) => log ? 2 ** level : level);
  const bar = colourBar(log ? `${label} (log scale)` : label, SEQUENTIAL, ticks);
  return { html: `${panelGrid(panels, aspectOf(view))}<div class="footer">${bar}</div>`, panels };
}
