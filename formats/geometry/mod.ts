export { type DrawingOptions, readDrawing } from "./drawing.ts";
export { type Placement, readMesh } from "./mesh.ts";
