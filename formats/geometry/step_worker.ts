/**
 * Turns STEP into triangles with OpenCascade. It runs in a worker, which can be stopped if a damaged
 * file sends it round in circles, and which takes its memory with it when it ends.
 */

/** Where this worker is. Importing this also ensures that a published package includes the file. */
export const STEP_WORKER: { url: string; name: string } = {
  url: import.meta.url,
  name: "pliant step",
};

/** A node of an assembly, with the numbers of its meshes. */
export interface StepNode {
  name: string;
  meshes: number[];
  children: StepNode[];
}

/** What occt-import-js gives. The package has no types. */
export interface StepResult {
  success: boolean;
  root: StepNode;
  meshes: {
    name: string;
    attributes: { position: { array: number[] } };
    index: { array: number[] };
    /** Each face's range of triangles. */
    brep_faces: { first: number; last: number }[];
  }[];
}

/** Facets turn by at most 0.2 radians, and stray by at most a thousandth of the solid's size. */
const TESSELLATION = { linearUnit: "meter", linearDeflection: 0.001, angularDeflection: 0.2 };

if (globalThis.name === STEP_WORKER.name) {
  const port = globalThis as unknown as Pick<MessagePort, "onmessage" | "postMessage">;
  port.onmessage = async ({ data }: MessageEvent<Uint8Array>): Promise<void> => {
    try {
      const { default: load } = await import("npm:occt-import-js@0.0.23");
      const occt = await load({ print(): void {}, printErr(): void {} });
      try {
        port.postMessage(occt.ReadStepFile(data, TESSELLATION));
      } catch {
        port.postMessage({ success: false });
      }
    } catch (error) {
      port.postMessage(String(error));
    }
  };
}
