/** The link to Plotly: its types, and the look that all plots share. */

import type { Data, Layout } from "npm:plotly.js-dist-min@4.3.1";

export type { Data, Layout };

/** What `Plotly.newPlot` draws. */
export interface Figure {
  data: Data[];
  layout: Partial<Layout>;
}

/** Stops Plotly from reading a label as its subset of HTML. */
export function plainLabel(text: string): string {
  return text.replaceAll("&", "&amp;").replaceAll("<", "&lt;").replaceAll(">", "&gt;");
}

/** The start of every layout. */
export const BASE_LAYOUT = {
  font: { family: "system-ui, sans-serif", size: 12, color: "#4b5563" },
  paper_bgcolor: "rgba(0,0,0,0)",
  plot_bgcolor: "rgba(0,0,0,0)",
  modebar: { bgcolor: "rgba(255,255,255,0.8)", color: "#9ca3af", activecolor: "#1f2937" },
} satisfies Partial<Layout>;

/** The start of every axis. */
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
