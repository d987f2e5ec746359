/** Most shapes are solids, which Pliant divides. The others list their particles or elements. */

import { wrongField } from "../common/checks.ts";
import { quoted } from "../common/errors.ts";
import type { Particles, Scene, Shape } from "./types.ts";

/** A shape that is made of the nodes of the scene's `mesh`. */
export type MeshedShape = Extract<Shape, { type: "elements" | "cavity" }>;

/** A shape that may give values for each of its particles or elements. */
export type ValuedShape = Extract<Shape, { type: "particles" | "elements" }>;

/** A shape that has an inside. */
export type SolidShape = Exclude<Shape, Particles | MeshedShape>;

export function isMeshedShape(shape: Shape): shape is MeshedShape {
  return shape.type === "elements" || shape.type === "cavity";
}

export function isSolidShape(shape: Shape): shape is SolidShape {
  return shape.type !== "particles" && !isMeshedShape(shape);
}

/** The shape, if it may give values for each of its particles or elements. */
export function valuedShape(shape: Shape): ValuedShape | undefined {
  return shape.type === "particles" || shape.type === "elements" ? shape : undefined;
}

/** Refuses a scene that has a `mesh` and parts that do not use it, or such parts and no `mesh`. */
export function checkMeshedParts({ mesh, parts, pinned }: Scene): void {
  for (const [name, { shape, subtract }] of Object.entries(parts)) {
    const type = quoted([shape.type]);
    if (!mesh && isMeshedShape(shape)) {
      const problem = `a shape of type ${type} needs the nodes of scene.mesh, and there is none`;
      throw wrongField(["parts", name, "shape"], problem);
    }
    if (mesh && !isMeshedShape(shape)) {
      throw wrongField(
        ["parts", name, "shape"],
        `wanted the type "elements" or "cavity", as the scene has a "mesh"; got ${type}. To add ` +
          "a solid, change the scene that the mesh was made from",
      );
    }
    if (mesh && subtract?.length) {
      throw wrongField(["parts", name, "subtract"], "cannot cut elements given one by one");
    }
  }
  if (mesh && pinned?.length) {
    throw wrongField(
      ["pinned"],
      "regions cannot hold elements given one by one. List nodes in mesh.pinned, or give a part " +
        '"pinned": true',
    );
  }
}
