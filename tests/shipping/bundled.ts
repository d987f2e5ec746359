/** What the page in chromium.ts imports, once bundled. */

export * as pliant from "../../mod.ts";
export { runCase } from "../../cli/reference.ts";
export { codesign, read } from "./user.js";
