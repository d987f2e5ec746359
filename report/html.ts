/** The pieces of markup that sections are made of. */

import type { Figure } from "./plotly.ts";

/** A plot and its place on the page. */
export interface Panel {
  /** Shown above the plot. */
  name?: string;
  figure: Figure;
}

/** A section's markup, and what the page's script draws into it. */
export interface Content {
  html: string;
  /** The section's data, compressed, if it has any. */
  data?: string;
}

/** Makes text safe between tags and inside quoted attributes. */
export function escapeHtml(text: string): string {
  return text.replace(/[&<>"']/g, (character) => `&#${character.charCodeAt(0)};`);
}

/** A paragraph, or nothing if there is no text. */
export function paragraph(text: string | undefined): string {
  return text ? `<p>${escapeHtml(text)}</p>` : "";
}

/** Room for plots side by side, wrapped on narrow screens. */
export function panelGrid(panels: readonly Panel[]): string {
  const named = panels.some(({ name }) => name);
  const figures = panels.map(({ name }) =>
    `<figure>${named ? `<figcaption>${escapeHtml(name ?? "")}</figcaption>` : ""}` +
    `<div class="stage"><div class="plot"></div></div></figure>`
  );
  return `<div class="panels curves">${figures.join("")}</div>`;
}
