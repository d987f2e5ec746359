/** Lets the pointer turn, shift and zoom a view, or pull its robot. */

/** A drag of one pixel turns the camera by this many degrees. */
const TURN = 0.4;
const ZOOM = { least: 0.5, most: 50, perPixel: 0.01 };

/**
 * @typedef {object} Target What gestures act on.
 * @property {import("./panel.js").Viewpoint} viewpoint
 * @property {boolean} turns Whether a plain drag turns the camera. Otherwise it shifts it.
 * @property {() => void} redraw
 * @property {() => void} reset
 * @property {(x: number, y: number) => void} hover
 * @property {(x: number, y: number) => ((moved?: number[]) => void) | undefined} grab Takes over a drag, if it starts on the robot.
 */

/** @type {(canvas: HTMLCanvasElement, target: Target) => void} */
export function addGestures(canvas, { viewpoint, turns, redraw, reset, hover, grab }) {
  let drag;
  canvas.onpointerdown = ({ offsetX, offsetY, pointerId, shiftKey, button }) => {
    const shifts = shiftKey || button > 0;
    const pull = shifts ? undefined : grab(offsetX, offsetY);
    drag = {
      from: [offsetX, offsetY],
      start: structuredClone(viewpoint),
      pull,
      shifts: shifts || !turns,
    };
    canvas.setPointerCapture(pointerId);
  };
  canvas.onpointermove = ({ offsetX, offsetY }) => {
    if (!drag) return hover(offsetX, offsetY);
    const { from, start: { pan, angles }, pull, shifts } = drag;
    const [dx, dy] = [offsetX - from[0], offsetY - from[1]];
    if (pull) return pull([dx, dy]);
    if (shifts) {
      viewpoint.pan = [pan[0] + dx, pan[1] + dy];
    } else {
      viewpoint.angles = {
        azimuth: angles.azimuth - TURN * dx,
        elevation: Math.min(Math.max(angles.elevation + TURN * dy, -90), 90),
      };
    }
    redraw();
  };
  canvas.onpointerup = canvas.onpointercancel = () => {
    drag?.pull?.();
    drag = undefined;
  };
  canvas.ondblclick = reset;
  // The wheel alone scrolls the page. A pinch on a touchpad comes as the wheel with Ctrl.
  canvas.addEventListener("wheel", (event) => {
    if (!event.ctrlKey && !event.metaKey) return;
    event.preventDefault();
    const pixels = Math.min(Math.max(event.deltaY, -25), 25);
    const zoom = Math.min(
      Math.max(viewpoint.zoom * Math.exp(-ZOOM.perPixel * pixels), ZOOM.least),
      ZOOM.most,
    );
    const fixed = [event.offsetX - canvas.clientWidth / 2, event.offsetY - canvas.clientHeight / 2];
    viewpoint.pan = viewpoint.pan.map((shift, k) =>
      fixed[k] + (shift - fixed[k]) * zoom / viewpoint.zoom
    );
    viewpoint.zoom = zoom;
    redraw();
  }, { passive: false });
}
