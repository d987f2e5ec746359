/** Scales of colours. */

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

/** For parts: lighter forms of those, on which shading and marks show. */
export const PARTS: readonly string[] = [
  "#5ba3cd",
  "#e4975b",
  "#5bc1a5",
  "#dea9c6",
  "#efc15b",
  "#92cff1",
  "#8c8c8c",
];

/** For stress and strain. It starts light, so that shading shows the shape of what bears little. */
export const FIELD: Scale = ["#dfe3ea", "#f8dd8f", "#f7a24c", "#de4f39", "#9c1550", "#450a5c"];
