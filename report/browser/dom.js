/** Makes elements. Text that is given as a child stays text. */

/** @type {(tag: string, properties?: object, ...children: (Node | string)[]) => any} */
export function element(tag, properties = {}, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

/** @type {(text: string, options: [value: string, text: string][], chosen: string, choose: (value: string) => void) => Element} */
export function menu(text, options, chosen, choose) {
  const select = element(
    "select",
    { ariaLabel: text },
    ...options.map(([value, name]) => element("option", { value }, name)),
  );
  select.value = chosen;
  select.onchange = () => choose(select.value);
  return element("label", {}, text, select);
}

/** @type {(canvas: HTMLCanvasElement, width: number, height: number, ratio?: number) => CanvasRenderingContext2D} Clears it too. */
export function contextOf(canvas, width, height, ratio = devicePixelRatio) {
  canvas.width = Math.max(Math.round(width * ratio), 1);
  canvas.height = Math.max(Math.round(height * ratio), 1);
  const context = canvas.getContext("2d");
  context.scale(ratio, ratio);
  return Object.assign(context, {
    font: "12px system-ui, sans-serif",
    lineCap: "round",
    lineJoin: "round",
  });
}

/** @type {(value: number, digits?: number) => string} */
export function brief(value, digits = 4) {
  return String(Number(value.toPrecision(digits))).replace(/^-/, "−");
}
