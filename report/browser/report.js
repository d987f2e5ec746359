/** Draws each section of a report. A report that has no film has no viewer, and never asks for it. */

import { drawPlot } from "./plots.js";
import { decoded, unpackedFilm } from "./wire.js";

for (const holder of document.querySelectorAll("section > script")) {
  const section = holder.parentElement;
  const { figures = [], film, look } = decoded(holder.bytes);
  const plots = section.querySelectorAll(".plot");
  for (const [index, figure] of figures.entries()) await drawPlot(plots[index], figure);
  if (!film) continue;
  const { Viewer } = await import("./viewer.js");
  await new Viewer(section.querySelector(".viewer")).load(unpackedFilm(film), look);
}
document.body.dataset.ready = "";
