/** Turns a scene's parts into finite elements. */

import { wrongField } from "../common/checks.ts";
import { extent, sum } from "../common/vectors.ts";
import type { Sampler } from "../geometry/lattices.ts";
import type { Grid, Scene } from "../scene/types.ts";
import { listedMesh } from "./listed_mesh.ts";
import { checkEnclosed, type ModelMesh, modelMeshOf } from "./mesh.ts";
import type { Body, PiecesByPart } from "./model.ts";
import { meshInPieces } from "./objects.ts";
import { checkAlongMirrors } from "./supports.ts";

/** Refuses what a scene asks of a solver that cannot give it. */
export function checkSolver(scene: Scene): void {
  const { solver, parts, mesh, substeps, loads, tendons } = scene;
  if (solver !== "fem") {
    if (mesh) {
      const cure = 'For "mpm", start from the scene that the mesh was made from';
      throw wrongField(["mesh"], `finite elements need "solver": "fem". ${cure}`);
    }
    if (substeps) throw wrongField(["substeps"], 'needs "solver": "fem". With "mpm", shorten "dt"');
    if (Object.keys(loads ?? {}).length > 0) {
      throw wrongField(["loads"], 'need "solver": "fem". With "mpm", make a weight a dense part');
    }
    if (Object.keys(tendons ?? {}).length > 0) {
      throw wrongField(["tendons"], 'need "solver": "fem". With "mpm", use a "cable" actuator');
    }
    const asked = {
      analysis: scene.analysis === "static",
      startInEquilibrium: scene.startInEquilibrium,
      clamps: Object.keys(scene.clamps ?? {}).length > 0,
      mirrors: Object.keys(scene.mirrors ?? {}).length > 0,
      energyCorrection: scene.energyCorrection,
      morph: scene.morph,
      water: scene.water,
      contact: scene.contact !== undefined,
    };
    for (const [field, isAsked] of Object.entries(asked)) {
      if (isAsked) throw wrongField([field], 'is only for finite elements. Set "solver": "fem"');
    }
    const rigid = Object.keys(parts).find((name) => parts[name].rigid);
    if (rigid !== undefined) {
      const problem = 'needs "solver": "fem". With "mpm", make the part stiff';
      throw wrongField(["parts", rigid, "rigid"], problem);
    }
    const apart = Object.keys(parts).find((name) =>
      parts[name].body !== Object.values(parts)[0].body
    );
    if (apart === undefined) return;
    throw wrongField(
      ["parts", apart, "body"],
      'MPM joins all that touches. Set "solver": "fem", or leave it out',
    );
  }
  for (const [name, { shape }] of Object.entries(parts)) {
    if (shape.type !== "particles") continue;
    throw wrongField(
      ["parts", name, "shape"],
      'loose particles cannot be meshed for the solver "fem". Describe the shape, or use "mpm"',
    );
  }
}

/** Refuses what would push a robot across one of its mirrors. */
function checkSymmetry({ gravity, parts }: Scene, { mirrors }: ModelMesh): void {
  checkAlongMirrors(mirrors, gravity, ["gravity"]);
  for (const [name, { velocity }] of Object.entries(parts)) {
    checkAlongMirrors(mirrors, velocity, ["parts", name, "velocity"]);
  }
}

/** The scene's mesh, and a sampler that gives one particle at the centroid of each element. */
export async function meshScene(
  scene: Scene,
  dim: number,
  cavities: ReadonlySet<string>,
): Promise<{ mesh: ModelMesh; sampler: Sampler; pieces: PiecesByPart }> {
  const names = Object.keys(scene.parts);
  const { elements, pieces } = scene.mesh
    ? { elements: listedMesh(scene, dim, cavities), pieces: new Map() }
    : await meshInPieces(scene, dim, cavities);
  const { counts, spacing, warnings } = elements;
  const mesh = modelMeshOf(scene, elements, dim);
  checkSymmetry(scene, mesh);
  const { centroid, volume } = mesh.shapes;
  const fill = (name: string): ReturnType<Sampler["fill"]> => {
    const part = names.indexOf(name);
    const start = sum(counts.slice(0, part));
    const end = start + counts[part];
    return {
      position: centroid.subarray(start * dim, end * dim),
      volume: volume.subarray(start, end),
    };
  };
  return { mesh, sampler: { spacing, expected: sum(counts), warnings, fill }, pieces };
}

/** Refuses each liquid whose walls enclose nothing. */
export function checkLiquids({ dim, parts, laws }: Body, mesh: ModelMesh, spacing: number): void {
  for (const [index, { name, actuators }] of parts.entries()) {
    const cavity = mesh.cavities[index];
    const isLiquid = actuators.some(({ type }) => laws.actuators.get(type)!.alwaysStiff);
    if (cavity && isLiquid) checkEnclosed(name, cavity, spacing, dim);
  }
}

/** Elements need no grid. This one gives the engine its origin and its unit of length. */
export function gridAround({ nodes }: ModelMesh, dim: number, spacing: number): Required<Grid> {
  const { min, max } = extent(nodes, dim);
  return {
    dx: spacing,
    origin: min,
    nodes: min.map((x, i) => Math.ceil((max[i] - x) / spacing) + 1),
  };
}
