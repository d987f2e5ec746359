/** Colour scales, and the bar that explains one. */

import { brief } from "../common/errors.ts";
import { largest } from "../common/vectors.ts";
import type { Recording } from "../simulator/recording.ts";
import { escapeHtml } from "./html.ts";

/** Evenly spaced colours, each `#rrggbb`. */
export type Scale = readonly string[];

/** Blue to red through a grey that is dark enough for passive parts to stand out on white. */
export const DIVERGING: Scale = ["#1c4fa1", "#5b93d3", "#b3b6bd", "#e58460", "#b2182b"];

/** The Viridis scale, for values that run from low to high. */
export const SEQUENTIAL: Scale = [
  "#440154",
  "#472d7b",
  "#3b528b",
  "#2c728e",
  "#21918c",
  "#28ae80",
  "#5ec962",
  "#addc30",
  "#fde725",
];

/** For curves: Okabe and Ito's colours, which the colour-blind can tell apart, without yellow. */
export const SERIES: readonly string[] = [
  "#0072b2",
  "#d55e00",
  "#009e73",
  "#cc79a7",
  "#e69f00",
  "#56b4e9",
  "#333333",
];

/** The colour at a `fraction` of the way along a scale, from 0 to 1. */
export function colourAt(scale: Scale, fraction: number): string {
  const place = fraction * (scale.length - 1);
  const below = Math.min(Math.floor(place), scale.length - 2);
  const channels = [1, 3, 5].map((at) => {
    const [a, b] = [below, below + 1].map((stop) => parseInt(scale[stop].slice(at, at + 2), 16));
    return Math.round(a + (b - a) * (place - below)).toString(16).padStart(2, "0");
  });
  return `#${channels.join("")}`;
}

/** The strongest signal that a picture can show. A cavity without particles shows none. */
export function strongestShown({ parts, frames }: Recording): number {
  const shown = (actuation: Float64Array): Float64Array =>
    actuation.filter((_, part) => parts[part].count > 0);
  return largest(frames.map(({ actuation }) => largest(shown(actuation))));
}

/** [part]: the colour of its signal. */
export function actuationColours(actuation: Float64Array, limit: number): string[] {
  return Array.from(actuation, (signal) => {
    // Only a cavity's signal can pass the limit, and its colour is not drawn.
    const share = Math.min(Math.max(signal / limit, -1), 1);
    return colourAt(DIVERGING, (share + 1) / 2);
  });
}

/** A colour bar for all the panels of a section, with evenly spaced `ticks`. */
export function colourBar(label: string, scale: Scale, ticks: readonly number[]): string {
  // Use as many digits as it takes to tell the ticks apart.
  const labels = (digits: number): string[] => ticks.map((tick) => brief(tick, digits));
  const digits = [3, 5, 8].find((n) => new Set(labels(n)).size === ticks.length) ?? 12;
  const spans = labels(digits).map((text) => `<span>${text.replace(/^-/, "−")}</span>`);
  return `<div class="colourbar"><span>${escapeHtml(label)}</span><div>` +
    `<div class="ramp" style="background:linear-gradient(to right,${scale.join()})"></div>` +
    `<div class="ticks">${spans.join("")}</div></div></div>`;
}
