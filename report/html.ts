/** The pieces of markup that sections are made of. */

import type { Figure } from "./plotly.ts";

/** A plot and its place on the page. */
export interface Panel {
  /** Shown above the plot. */
  name?: string;
  figure: Figure;
  /** The distance between particles, in the axes' units, if the plot shows any. */
  spacing?: number;
}

/** A section's markup, and the data that browser.js draws into it. */
export interface Content {
  html: string;
  /** One for each `.plot` in the markup. */
  panels?: Panel[];
  /** The time at each stop of the slider, as shown, if the section plays. */
  clock?: string[];
}

/** Makes text safe between tags and inside quoted attributes. */
export function escapeHtml(text: string): string {
  return text.replace(/[&<>"']/g, (character) => `&#${character.charCodeAt(0)};`);
}

/** A paragraph, or nothing if there is no text. */
export function paragraph(text: string | undefined): string {
  return text ? `<p>${escapeHtml(text)}</p>` : "";
}

/**
 * Room for plots side by side, wrapped on narrow screens. `aspect` is a plot's width over its
 * height: wider plots get fewer to a row.
 */
export function panelGrid(panels: readonly Panel[], aspect: number): string {
  const narrowest = aspect < 1.4 ? "240px" : aspect < 3 ? "400px" : "100%";
  const named = panels.some(({ name }) => name);
  const figures = panels.map(({ name }) =>
    `<figure>${named ? `<figcaption>${escapeHtml(name ?? "")}</figcaption>` : ""}` +
    `<div class="stage"><div class="plot"></div></div></figure>`
  );
  const style = `--aspect:${aspect.toFixed(3)};--narrowest:${narrowest}`;
  return `<div class="panels" style="${style}">${figures.join("")}</div>`;
}
