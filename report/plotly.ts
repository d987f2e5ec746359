/** The link to Plotly: its types, its source, and the look that all plots share. */

import type { Data, Layout } from "npm:plotly.js-dist-min@4.3.1";

export type { Data, Layout };

/** What `Plotly.newPlot` draws. */
export interface Figure {
  data: Data[];
  layout: Partial<Layout>;
}

/** Loads Plotly's 5 MB of source, as text to inline. */
export async function plotlySource(): Promise<string> {
  const source = await import("npm:plotly.js-dist-min@4.3.1/plotly.min.js", {
    with: { type: "text" },
  });
  return source.default;
}

/** Stops Plotly from reading a label as its subset of HTML. */
export function plainLabel(text: string): string {
  return text.replaceAll("&", "&amp;").replaceAll("<", "&lt;").replaceAll(">", "&gt;");
}

/** The start of every layout. Backgrounds are clear, since 2D playback is drawn behind the plot. */
export const BASE_LAYOUT = {
  font: { family: "system-ui, sans-serif", size: 12, color: "#4b5563" },
  paper_bgcolor: "rgba(0,0,0,0)",
  plot_bgcolor: "rgba(0,0,0,0)",
  modebar: { bgcolor: "rgba(255,255,255,0.8)", color: "#9ca3af", activecolor: "#1f2937" },
} satisfies Partial<Layout>;

/** The start of every 2D axis. */
export const BASE_AXIS = {
  showline: true,
  linecolor: "#c5cad3",
  gridcolor: "#eceef2",
  ticks: "outside",
  ticklen: 4,
  tickcolor: "#c5cad3",
  zeroline: false,
  exponentformat: "power",
} satisfies Layout["xaxis"];
