/** Shows a film: a panel for each clip, a legend, and the controls that they share. */

import { USUAL_CAMERA } from "../../picture/shared/camera.js";
import { shownFaces, valuesOf } from "../../picture/shared/shading.js";
import { AXIS_ROOM } from "./axes.js";
import { brief, contextOf, element, menu } from "./dom.js";
import { paintFlat } from "./flat.js";
import { addGestures } from "./gestures.js";
import { drawLegend } from "./legend.js";
import { aspectOf, drawPanel, faceAt, framingOf } from "./panel.js";
import { Player } from "./player.js";
import { snapshotForm } from "./snapshot.js";

/**
 * @typedef {import("../../picture/types.ts").Film} Film
 * @typedef {import("../../picture/types.ts").Look} Look
 * @typedef {import("./panel.js").Shown} Shown
 * @typedef {{ figure: HTMLElement, canvas: HTMLCanvasElement, shown?: Uint32Array }} Panel
 */

const CUTS = [["", "nothing"], ["x", "half in x"], ["y", "half in y"], ["z", "half in z"]];
/** The least width of a panel whose aspect is below each figure. Two tall ones fit on a phone. */
const NARROWEST = [[1, "min(240px, 44%)"], [1.4, "240px"], [3, "320px"]];
const HINTS = {
  2: "Drag to shift, Ctrl and the wheel to zoom, double-click to reset.",
  3: "Drag to turn, with Shift to shift. Ctrl and the wheel zoom, and a double-click resets.",
};

/** @type {() => boolean} */
function hasWebGl() {
  const context = element("canvas").getContext("webgl2");
  context?.getExtension("WEBGL_lose_context")?.loseContext();
  return Boolean(context);
}

export class Viewer {
  /** @type {Film} */
  film;
  /** @type {import("./panel.js").Viewpoint} */
  viewpoint = { angles: USUAL_CAMERA, zoom: 1, pan: [0, 0] };
  /** @type {((from?: number[], to?: number[]) => void) | undefined} Set this, and the pointer pulls the robot. */
  onPull;
  player = new Player(() => this.redraw());
  /** @type {Look} What the user has chosen. */
  #chosen = {};
  /** @type {Look} */
  #look = {};
  /** @type {Panel[]} */
  #panels = [];
  #grid = element("div", { className: "panels" });
  #legend = element("canvas", { className: "legend", role: "img" });
  #menus = element("div", { className: "menus" });
  #hint = element("p", { className: "hint" });
  #solid;
  #root;
  #request = 0;

  /** @param {HTMLElement} root */
  constructor(root) {
    const panels = () =>
      this.#panels.map((panel, k) => ({
        ...panel,
        name: this.film.clips[k].name,
        draw: (context) => this.#drawPanel(context, k),
      }));
    const tools = element(
      "div",
      { className: "footer" },
      this.#menus,
      snapshotForm({ panels, colouring: () => this.#colouring }),
    );
    root.append(this.#grid, this.#legend, this.player.element, tools, this.#hint);
    // No control can work before there is a film.
    root.hidden = true;
    // A script can then reach the film and the camera.
    this.#root = Object.assign(root, { viewer: this });
    new ResizeObserver(() => this.film && this.redraw()).observe(this.#grid);
  }

  /**
   * Shows a film, from its poster. What the user has chosen stays as it was.
   *
   * @type {(film: Film, look?: Look) => Promise<void>}
   */
  async load(film, look = {}) {
    if (film.dim === 3 && !this.#solid && !hasWebGl()) {
      this.#root.hidden = false;
      return this.#root.replaceChildren(
        element("p", {}, "This picture is in 3D, and needs a browser with WebGL 2."),
      );
    }
    if (film.dim === 3) this.#solid ??= await import("./solid.js");
    if (!this.film) this.viewpoint.angles = look.camera ?? USUAL_CAMERA;
    const keepsPanels = film.dim === this.film?.dim && film.clips.length === this.#panels.length;
    this.film = film;
    this.#root.hidden = false;
    this.#look = look;
    if (!keepsPanels) this.#makePanels();
    this.#layOut();
    this.#makeMenus();
    this.#cut();
    // The slider follows the longest clip, and the others hold their last pose.
    const [times] = film.clips.map(({ poses }) => poses.map(({ time }) => time))
      .sort((a, b) => b.at(-1) - a.at(-1) || b.length - a.length);
    this.player.load(times, film, times.findLastIndex((time) => time <= film.poster));
    this.draw();
  }

  #makePanels() {
    const { dim, clips } = this.film;
    for (const panel of this.#panels) this.#solid?.release(panel);
    this.#panels = clips.map(({ name }, k) => {
      const canvas = element("canvas", { role: "img", ariaLabel: name });
      const caption = clips.length > 1 ? [element("figcaption", {}, name)] : [];
      addGestures(canvas, {
        viewpoint: this.viewpoint,
        turns: dim === 3,
        redraw: () => this.redraw(),
        reset: () => {
          Object.assign(this.viewpoint, {
            angles: this.#look.camera ?? USUAL_CAMERA,
            zoom: 1,
            pan: [0, 0],
          });
          this.redraw();
        },
        hover: (x, y) => canvas.title = this.#textAt(k, x, y),
        grab: (x, y) => this.#grab(k, x, y),
      });
      return {
        canvas,
        figure: element("figure", {}, ...caption, element("div", { className: "stage" }, canvas)),
      };
    });
    this.#grid.replaceChildren(...this.#panels.map(({ figure }) => figure));
    this.#hint.textContent = HINTS[dim];
  }

  #layOut() {
    const { film } = this;
    const { left, right, top, bottom } = AXIS_ROOM[film.dim];
    const own = aspectOf(film, this.#look.camera ?? USUAL_CAMERA);
    // A 3D view keeps some room to be turned in.
    const aspect = film.dim === 3 ? Math.min(Math.max(own, 0.8), 2.4) : own;
    // The axes of a 3D view take too much room for two to fit on a phone.
    const least = film.dim === 3 ? Math.max(aspect, 1) : aspect;
    const narrowest = NARROWEST.find(([below]) => least < below)?.[1] ?? "100%";
    this.#grid.style.cssText = `--aspect:${aspect};--narrowest:${narrowest};--across:${
      left + right
    }px;--down:${top + bottom}px`;
  }

  #makeMenus() {
    const { dim, colourings } = this.film;
    const choose = (name) => (value) => {
      this.#chosen[name] = value;
      this.#cut();
      this.redraw();
    };
    const colours = menu(
      "Colour by",
      colourings.map(({ by }) => [by, by]),
      this.#colouring.by,
      choose("colour"),
    );
    const cuts = menu("Cut away", CUTS, this.#chosen.cut ?? this.#look.cut ?? "", choose("cut"));
    // A menu that is open must not be replaced under the pointer.
    if (this.#menus.contains(document.activeElement)) return;
    this.#menus.replaceChildren(
      ...colourings.length > 1 ? [colours] : [],
      ...dim === 3 ? [cuts] : [],
    );
  }

  #cut() {
    const cut = this.film.dim === 3 ? this.#chosen.cut ?? this.#look.cut : undefined;
    this.#panels.forEach((panel, k) => panel.shown = shownFaces(this.film.clips[k].skin, cut));
  }

  get #colouring() {
    const { colourings } = this.film;
    const wanted = this.#chosen.colour ?? this.#look.colour;
    return colourings.find(({ by }) => by === wanted) ?? colourings[0];
  }

  /** @type {(panel: number) => Shown} */
  shownIn(panel) {
    const { film, player: { time } } = this;
    const clip = film.clips[panel];
    const pose = clip.poses.reduce((a, b) =>
      Math.abs(b.time - time) < Math.abs(a.time - time) ? b : a
    );
    return { film, clip, pose, colouring: this.#colouring, shown: this.#panels[panel].shown };
  }

  /** @type {(panel: number) => import("./panel.js").Size} */
  #sizeOf(panel) {
    const { clientWidth: width, clientHeight: height } = this.#panels[panel].canvas;
    return { width, height };
  }

  /** @type {(panel: number) => import("./panel.js").Camera} */
  cameraOf(panel) {
    return framingOf(this.shownIn(panel), this.viewpoint, this.#sizeOf(panel)).camera;
  }

  /** @type {(panel: number, x: number, y: number) => string} The value that the colour at a pixel stands for. */
  #textAt(panel, x, y) {
    const shown = this.shownIn(panel);
    const hit = faceAt(shown, this.cameraOf(panel), x, y);
    if (!hit) return "";
    const { names, unit: { symbol, size } } = shown.colouring;
    const value = valuesOf(shown.clip.skin, shown.pose, shown.colouring)(hit.face, hit.corner);
    return names ? names[value] : `${brief(value / size, 3)} ${symbol}`;
  }

  /** @type {(panel: number, x: number, y: number) => ((moved?: number[]) => void) | undefined} */
  #grab(panel, x, y) {
    const shown = this.shownIn(panel);
    const camera = this.cameraOf(panel);
    const hit = this.onPull && faceAt(shown, camera, x, y);
    if (!hit) return undefined;
    const point = shown.clip.skin.faces[4 * hit.face + hit.corner];
    const from = [...shown.pose.points.subarray(3 * point, 3 * point + 3)];
    const [right, up] = camera.axes;
    return (moved) =>
      moved
        ? this.onPull?.(
          from,
          from.map((at, k) => at + (moved[0] * right[k] - moved[1] * up[k]) / camera.scale),
        )
        : this.onPull?.();
  }

  /** @type {(context: CanvasRenderingContext2D, panel: number) => void} */
  #drawPanel(context, panel) {
    const paint = this.film.dim === 2 ? paintFlat : this.#solid.paintSolid;
    drawPanel(
      context,
      paint,
      this.shownIn(panel),
      this.viewpoint,
      this.#sizeOf(panel),
      this.#panels[panel],
    );
  }

  /** Draws before the screen's next refresh, however often it is called until then. */
  redraw() {
    this.#request ||= requestAnimationFrame(() => this.draw());
  }

  draw() {
    cancelAnimationFrame(this.#request);
    this.#request = 0;
    this.#panels.forEach(({ canvas }, k) =>
      this.#drawPanel(contextOf(canvas, canvas.clientWidth, canvas.clientHeight), k)
    );
    const legend = this.#legend;
    const { clientWidth: width } = this.#grid;
    const height = drawLegend(contextOf(legend, 1, 1), this.#colouring, width);
    drawLegend(contextOf(legend, width, height), this.#colouring, width);
    legend.style.height = `${height}px`;
    legend.ariaLabel = [this.#colouring.label, ...this.#colouring.names ?? this.#colouring.ticks]
      .join(" ");
  }
}
