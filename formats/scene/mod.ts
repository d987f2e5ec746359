export { openScene, type SceneFile } from "./open.ts";
