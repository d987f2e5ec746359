/** The code that runs in a page. A page carries only what it needs. */

import camera from "../picture/shared/camera.js" with { type: "text" };
import shading from "../picture/shared/shading.js" with { type: "text" };
import strokes from "../picture/shared/strokes.js" with { type: "text" };
import axes from "./browser/axes.js" with { type: "text" };
import dom from "./browser/dom.js" with { type: "text" };
import flat from "./browser/flat.js" with { type: "text" };
import gestures from "./browser/gestures.js" with { type: "text" };
import legend from "./browser/legend.js" with { type: "text" };
import loader from "./browser/loader.js" with { type: "text" };
import panel from "./browser/panel.js" with { type: "text" };
import player from "./browser/player.js" with { type: "text" };
import plots from "./browser/plots.js" with { type: "text" };
import report from "./browser/report.js" with { type: "text" };
import snapshot from "./browser/snapshot.js" with { type: "text" };
import solid from "./browser/solid.js" with { type: "text" };
import viewer from "./browser/viewer.js" with { type: "text" };
import wire from "./browser/wire.js" with { type: "text" };
import { compressed } from "./wire.ts";

/** What a page shows. */
export interface PageNeeds {
  curves: boolean;
  /** The most dimensions of any film, or 0 if it has none. */
  dim: number;
}

/** A report's own module. */
export const REPORT_SCRIPT: string = report;

async function threeSource(): Promise<string> {
  // Later releases keep most of their code in a file that the package does not export.
  return (await import("npm:three@0.170.0", { with: { type: "text" } })).default;
}

async function plotlySource(): Promise<string> {
  return (await import("npm:plotly.js-basic-dist-min@4.2.0", { with: { type: "text" } })).default;
}

/** The elements that end a page's body. `main` is the source of the module that starts it. */
export async function scriptsFor({ curves, dim }: PageNeeds, main: string): Promise<string> {
  const modules = {
    ...{ wire, plots, dom },
    ...dim > 0 &&
      { camera, shading, strokes, axes, legend, flat, panel, gestures, player, snapshot },
    ...dim > 2 && { three: await threeSource(), solid },
    ...dim > 0 && { viewer },
    main,
  };
  const files = Object.entries(modules).map(([name, source]) => [`${name}.js`, source]);
  return `${curves ? `<script>${await plotlySource()}</script>\n` : ""}` +
    `<script type="text/plain" id="modules">${await compressed(
      Object.fromEntries(files),
    )}</script>\n` +
    `<script type="module">${loader}</script>`;
}
