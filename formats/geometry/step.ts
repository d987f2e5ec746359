/** Reads the solids of a STEP file, in metres. */

import { megabytes } from "../../common/errors.ts";
import { checkTriangles, EXPORT_AGAIN, type Refuse, type Surfaces, textOf } from "./source.ts";
import { STEP_WORKER, type StepNode, type StepResult } from "./step_worker.ts";

const MOST_BYTES = 50e6;
/** OpenCascade is given this many seconds, and more for each megabyte. */
const PATIENCE = { least: 30, perMegabyte: 20 };
const AS_MESH = "export it as 3MF or STL";

/** Refuses what OpenCascade would pass over in silence: a cut, or a reference to nothing. */
function checkWhole(text: string, refuse: Refuse): void {
  if (!/END-ISO-10303-21\s*;/i.test(text)) refuse(`the file is truncated. ${EXPORT_AGAIN}`);
  const code = text.replace(/'[^']*'|\/\*[^]*?\*\//g, "");
  const defined = new Set(Array.from(code.matchAll(/#(\d+)\s*=/g), ([, id]) => id));
  const lacking = code.matchAll(/#(\d+)/g).find(([, id]) => !defined.has(id) && id !== "0");
  if (lacking) refuse(`it refers to ${lacking[0].slice(0, 20)}, which it lacks. ${EXPORT_AGAIN}`);
}

/** Gives a message if the reader could not start, and nothing if it took too long. */
async function tessellated(
  bytes: Uint8Array,
  seconds: number,
): Promise<StepResult | string | undefined> {
  const worker = new Worker(STEP_WORKER.url, { type: "module", name: STEP_WORKER.name });
  const { promise, resolve } = Promise.withResolvers<StepResult | string | undefined>();
  const timer = setTimeout(() => resolve(undefined), 1e3 * seconds);
  worker.onmessage = ({ data }) => resolve(data);
  worker.onerror = (event) => {
    event.preventDefault();
    resolve(event.message);
  };
  worker.postMessage(bytes);
  try {
    return await promise;
  } finally {
    clearTimeout(timer);
    worker.terminate();
  }
}

/** Gives each mesh that has no name that of the nearest assembly which has one. */
function nameMeshes({ name, meshes, children }: StepNode, result: StepResult, outer: string): void {
  for (const mesh of meshes) result.meshes[mesh].name ||= name || outer;
  for (const child of children) nameMeshes(child, result, name || outer);
}

export async function readStep(bytes: Uint8Array, refuse: Refuse): Promise<Surfaces> {
  if (bytes.length > MOST_BYTES) {
    refuse(`a STEP file may have ${megabytes(MOST_BYTES)}, so ${AS_MESH}`);
  }
  const whole = textOf(bytes);
  const text = whole.slice(Math.max(whole.search(/ISO-10303-21\s*;/i), 0))
    .replace(/('[^']*')|[a-z]+/g, (word, quotation) => quotation ?? word.toUpperCase());
  checkWhole(text, refuse);
  const seconds = Math.ceil(PATIENCE.least + PATIENCE.perMegabyte * bytes.length / 1e6);
  const result = await tessellated(new TextEncoder().encode(text), seconds) ??
    refuse(`it was not read within ${seconds} s, so ${AS_MESH}`);
  if (typeof result === "string") {
    return refuse(
      `the reader of STEP could not start here (${result.slice(0, 200)}), so ${AS_MESH}`,
    );
  }
  const lacksFace = ({ brep_faces: faces }: StepResult["meshes"][number]): boolean =>
    faces.some(({ first, last }) => last < first);
  if (!result.success || result.meshes.some(lacksFace)) {
    refuse(`it is damaged, or has a face that cannot be meshed. Save it again, or ${AS_MESH}`);
  }
  if (result.meshes.length === 0) {
    refuse("it has no solids. If it is an assembly of other files, export it as one file");
  }
  checkTriangles(
    result.meshes.reduce((total, { index }) => total + index.array.length / 3, 0),
    refuse,
  );
  nameMeshes(result.root, result, "");
  const bodies = result.meshes.map(({ name, attributes: { position }, index }) => ({
    // OpenCascade names a solid after itself, or after its kind, if the author did not.
    name: /^(Open CASCADE STEP translator|(SOLID|COMPOUND)$)/.test(name) ? "" : name,
    corners: index.array.flatMap((vertex) => position.array.slice(3 * vertex, 3 * vertex + 3)),
  }));
  return { bodies };
}
