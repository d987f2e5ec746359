/** Runs in the live page. messages.ts describes what it is told, and what it may ask. */

import { brief, element } from "../../report/browser/dom.js";
import { drawPlot } from "../../report/browser/plots.js";
import { Viewer } from "../../report/browser/viewer.js";
import { decoded, unpackedFilm } from "../../report/browser/wire.js";

/** The stops of a slider, for each unit of its signal. */
const STOPS = 100;

const byId = (id) => document.getElementById(id);
const viewer = new Viewer(document.querySelector(".viewer"));
const socket = Object.assign(new WebSocket(`ws://${location.host}/socket`), {
  binaryType: "arraybuffer",
});
/** @type {Partial<import("./messages.ts").PageState>} */
const state = {};

/** @type {(request: import("./messages.ts").PageRequest) => void} */
function ask(request) {
  if (socket.readyState === WebSocket.OPEN) socket.send(JSON.stringify(request));
}

/** @type {(slider: import("./messages.ts").Slider, channel: number) => Element} */
function sliderOf({ name, min, max, unit: { symbol, size } }, channel) {
  const input = element("input", { type: "range", step: "any", min, max, ariaLabel: name });
  const output = element("output");
  const show = (value) => {
    input.value = value;
    output.textContent = `${brief(value / size, 3)} ${symbol}`;
  };
  input.oninput = () => {
    const value = Math.min(Math.max(Math.round(STOPS * input.valueAsNumber) / STOPS, min), max);
    show(value);
    ask({ type: "signal", channel, value });
  };
  return element("label", { show }, element("span", {}, name), input, output);
}

/** @type {(id: string, texts: readonly string[]) => void} */
function showList(id, texts) {
  byId(id).replaceChildren(...texts.map((text) => element("li", {}, text)));
}

function enableControls() {
  const { activity, scene } = state;
  const isOptimizing = activity === "optimizing" || activity === "stopping";
  const isLocked = isOptimizing || activity === "loading" || !scene ||
    socket.readyState !== WebSocket.OPEN;
  const { drive, play, optimize, stop } = byId("actions").children;
  for (const control of [drive, play, optimize, ...byId("sliders").querySelectorAll("input")]) {
    control.disabled = isLocked;
  }
  drive.textContent = activity === "driving" ? "Restart" : "Drive";
  optimize.hidden = isOptimizing || !scene?.canOptimize;
  stop.hidden = !isOptimizing;
  stop.disabled = activity === "stopping";
  const pulls = activity === "driving" && scene?.canPull;
  byId("pull").hidden = !pulls;
  document.body.classList.toggle("is-pullable", Boolean(pulls));
  viewer.onPull = pulls
    ? (from, to) => ask(from ? { type: "pull", from, to } : { type: "release" })
    : undefined;
}

/** Shows each field of the state, in this order. */
const SHOW = {
  scene({ about, sliders }) {
    byId("about").textContent = about;
    byId("sliders").replaceChildren(...sliders.map(sliderOf));
  },
  signals(signals) {
    [...byId("sliders").children].forEach((label, k) => {
      // The slider in the user's hand is ahead of what comes back.
      if (!label.querySelector("input").matches(":active")) label.show(signals[k]);
    });
  },
  async film({ film, look }) {
    await viewer.load(unpackedFilm(film), look);
    if (film.clips[0].poses.length > 1) viewer.player.play();
  },
  live(live) {
    if (!live || !viewer.film) return;
    Object.assign(viewer.film.clips[0], { poses: [live.pose], props: live.props });
    viewer.film.colourings = live.colourings;
    viewer.draw();
  },
  async curves(figures) {
    const plots = byId("curves");
    while (plots.children.length < figures.length) plots.append(element("div"));
    for (const spare of [...plots.children].slice(figures.length)) {
      Plotly.purge(spare);
      spare.remove();
    }
    for (const [k, figure] of figures.entries()) await drawPlot(plots.children[k], figure);
  },
  status: (text) => byId("status").textContent = text,
  warnings: (texts) => showList("warnings", texts),
  runWarnings: (texts) => showList("run-warnings", texts),
  mistake(mistake) {
    const box = byId("mistake");
    box.hidden = !mistake;
    box.querySelector("p").textContent = mistake?.message ?? "";
    const lines = mistake?.lines.map(({ number, text, isAt }) =>
      element(isAt ? "mark" : "span", {}, `${String(number).padStart(4)}  ${text}`)
    );
    box.querySelector("pre").replaceChildren(...lines ?? []);
  },
};

socket.onmessage = async ({ data }) => {
  const changes = decoded(new Uint8Array(data));
  Object.assign(state, changes);
  for (const [name, show] of Object.entries(SHOW)) if (name in changes) await show(changes[name]);
  enableControls();
  // A hidden page gets no animation frame, and so asks for nothing.
  requestAnimationFrame(() => ask({ type: "seen" }));
};
socket.onclose = () => {
  SHOW.status("Pliant has ended. Run the command again, and open the address that it gives.");
  enableControls();
};

for (const button of byId("actions").children) button.onclick = () => ask({ type: button.name });
enableControls();
document.body.dataset.ready = "";
