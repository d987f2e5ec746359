/** Draws curves with Plotly, which the page has loaded. */

/** @type {(plot: Element, figure: import("../plotly.ts").Figure) => Promise<unknown>} */
export function drawPlot(plot, { data, layout }) {
  return Plotly.react(plot, data, layout, {
    responsive: true,
    displaylogo: false,
    modeBarButtons: [["zoom2d", "pan2d", "resetScale2d", "toImage"]],
    toImageButtonOptions: { format: "svg" },
  });
}
