/** From a scene to its model: samples the parts, and chooses the grid and the time step. */

import { once } from "../common/once.ts";
import { extent, largest, minus, zeros } from "../common/vectors.ts";
import { samplerOf } from "../geometry/lattices.ts";
import { isTerrain } from "../geometry/terrain/surface.ts";
import { ACTUATORS, COLLIDERS } from "../laws/catalogue.ts";
import type { LawsInUse } from "../laws/slots.ts";
import { TERRAIN_LAW, terrainCell } from "../laws/terrain.ts";
import { materialOf } from "../scene/material_laws.ts";
import { dimensionOf, parseScene } from "../scene/schema.ts";
import type { Scene } from "../scene/types.ts";
import { actuatorsOf } from "./actuators.ts";
import { alignedAnchor, missedRoot, rootsOf } from "./alignment.ts";
import { analysisOf, staticTiming } from "./analysis.ts";
import { contactInputs, hasContact } from "./body_contact.ts";
import { cavitiesOf } from "./cavities.ts";
import { atStart, checkColliderSpeed, colliderSpeed } from "./collider_paths.ts";
import { buriedParts, collidersOf, stillRegionsOf } from "./colliders.ts";
import { checkLiquids, checkSolver, gridAround, meshScene } from "./elements.ts";
import { energyShares } from "./energy_correction.ts";
import { chooseGrid, choosesOrigin } from "./grid.ts";
import { gridContact } from "./grid_contact.ts";
import { withGround } from "./ground.ts";
import { loadInputs, loadsOf } from "./loads.ts";
import { attachMarkers, markerPointsOf } from "./markers.ts";
import { materialsOf, parameterInputs, partValues, unusedValues } from "./materials.ts";
import { meshContact } from "./mesh_contact.ts";
import type { Body, Model, ModelPart, SceneInputs } from "./model.ts";
import { morphInputs, morphOf } from "./morph.ts";
import { contactByPath, movingGridContact } from "./moving_contact.ts";
import { mpmWarnings } from "./mpm_limits.ts";
import { joinedByMpm, withObjectFriction } from "./objects.ts";
import { particleBodies } from "./particle_bodies.ts";
import { pathInputs } from "./paths.ts";
import {
  listedPieces,
  meshOfPieces,
  partsInPieces,
  samplerInPieces,
  wholePartsOf,
} from "./pieces.ts";
import { readoutsOf } from "./readouts.ts";
import { restStiffnessOf } from "./rest_stiffness.ts";
import { rigidBodiesOf, rigidSubstepOf, unusedStiffness } from "./rigid_bodies.ts";
import { sampleParts } from "./sampling.ts";
import { chooseMeshTiming } from "./substeps.ts";
import { surfaceOf } from "./surface.ts";
import { tendonsOf } from "./tendons.ts";
import { terrainsOf, terrainWarnings } from "./terrain.ts";
import { chooseTiming } from "./timing.ts";
import { waterOf } from "./water.ts";

function partsOf(scene: Scene, counts: number[]): ModelPart[] {
  let next = 0;
  return Object.entries(scene.parts).map(([name, part], index) => {
    const { name: material, law } = materialOf(scene, name);
    const actuators = actuatorsOf(name, part, partValues(scene, name, law).youngsModulus);
    const rigid = part.rigid && { rigid: true as const };
    const start = next;
    next += counts[index];
    if (counts[index] === 0) {
      return { name, start, count: 0, material: "", parameters: {}, actuators, ...rigid };
    }
    return {
      name,
      start,
      count: counts[index],
      material,
      parameters: law.parameters,
      actuators,
      ...rigid,
    };
  });
}

/** The laws of a family that some actuators or shapes name. */
function lawsNamed<Law>(
  family: Readonly<Record<string, Law>>,
  users: readonly { type: string }[],
): Map<string, Law> {
  const types = new Set(users.map(({ type }) => type));
  return new Map(Object.entries(family).filter(([name]) => types.has(name)));
}

/** A generous guess at the fastest that a body moves by being thrown or struck, and by falling. */
function topSpeed(
  { dim, colliders }: Pick<Body, "dim" | "colliders">,
  inputs: SceneInputs,
  duration?: number,
): number {
  const g = Math.hypot(...inputs.gravity);
  const { min, max } = extent(inputs.position, dim);
  const drop = Math.max(
    Math.hypot(...minus(max, min)),
    ...colliders.map(({ shape }) => shape.type === "plane" ? max[1] - shape.point[1] : 0),
  );
  const fall = Math.min(Math.sqrt(2 * g * drop), duration ? g * duration : Infinity);
  return largest(inputs.velocity) + fall + 2 * colliderSpeed(colliders, duration);
}

function withoutParts(scene: Scene, names: ReadonlySet<string>): Scene {
  const kept = Object.entries(scene.parts).filter(([name]) => !names.has(name));
  return { ...scene, parts: Object.fromEntries(kept) };
}

/** Checks a scene and builds its model. */
export async function buildModel(description: unknown): Promise<Model> {
  const given = parseScene(description);
  const dim = dimensionOf(given);
  checkSolver(given);
  const { scene, grounds } = withGround(withObjectFriction(given));
  const stated = collidersOf(scene, dim, grounds);
  const colliders = stated.map(({ collider }) => collider);
  const isMeshed = scene.solver === "fem";
  const cavities = isMeshed ? cavitiesOf(scene) : new Set<string>();
  const solids = withoutParts(scene, cavities);
  const materials = materialsOf(solids);
  const names = parameterInputs(materials.values());
  const { mesh: wholeMesh, sampler, pieces: drawn } = isMeshed
    ? await meshScene(scene, dim, cavities)
    : { mesh: undefined, ...samplerInPieces(scene, dim, samplerOf(scene, dim)) };
  const { spacing, warnings } = sampler;
  const { sample, counts } = sampleParts(scene, dim, names, sampler, cavities);
  const { position, velocity, volume, mass, parameters } = sample;
  const inputs: SceneInputs = {
    position,
    velocity,
    mass,
    youngsModulus: parameters.youngsModulus,
    poissonRatio: parameters.poissonRatio,
    ...parameters,
    gravity: Float64Array.from(scene.gravity ?? zeros(dim)),
    friction: Float64Array.from(colliders, (collider) => collider.friction ?? 0),
    target: Float64Array.from(scene.target ?? zeros(dim)),
    ...loadInputs(scene, dim),
    ...pathInputs("clampPath", Object.values(scene.clamps ?? {})),
    ...morphInputs(scene, dim),
    ...contactInputs(scene),
    ...pathInputs("colliderPath", colliders),
  };

  const wholes = partsOf(scene, counts);
  const pieces = new Map([...drawn, ...listedPieces(scene, counts)]);
  const parts = partsInPieces(wholes, pieces);
  const mesh = wholeMesh && meshOfPieces(wholeMesh, wholes, parts);
  const actuators = parts.flatMap((part) => part.actuators);
  const laws: LawsInUse = {
    materials,
    actuators: lawsNamed(ACTUATORS, actuators),
    colliders: lawsNamed(
      { ...COLLIDERS, [TERRAIN_LAW]: terrainCell },
      colliders.map(({ shape }) => isTerrain(shape) ? { type: TERRAIN_LAW } : shape),
    ),
  };
  const rest = await restStiffnessOf({ dim, parts, laws, mesh }, inputs);
  const tendons = mesh ? tendonsOf(scene, mesh, spacing) : [];
  const speed = topSpeed({ dim, colliders }, inputs, scene.duration);
  const body: Body = {
    dim,
    parts,
    volume,
    colliders,
    laws,
    stiffness: rest.stiffness,
    mesh,
    tendons,
    rigidBodies: mesh ? rigidBodiesOf(parts, mesh, dim) : [],
    rigidSubstep: mesh ? rigidSubstepOf(scene, parts, mesh, spacing, speed) : Infinity,
  };
  if (mesh) checkLiquids(body, mesh, spacing);
  const dx = scene.grid?.dx ?? 2 * spacing;
  const loads = mesh ? loadsOf(scene, mesh, dim, spacing) : [];
  const motors = mesh?.clamps.flatMap((clamp) => clamp.motors) ?? [];
  const driven = [...actuators, ...loads, ...tendons, ...motors];
  const channels = [...new Set(driven.flatMap(({ channel }) => channel ?? []))];
  const analysis = analysisOf(scene, body, stated, channels);
  const { dt, steps } = analysis.isStatic
    ? staticTiming(scene, channels.length)
    : mesh
    ? chooseMeshTiming(scene, { ...body, mesh }, inputs, spacing, speed)
    : chooseTiming(scene, body, inputs, dx, speed);
  const isAligned = !mesh && choosesOrigin(scene);
  const roots = isAligned ? rootsOf(stated, position, spacing, dx) : [];
  const anchor = isAligned ? alignedAnchor(scene, stated, roots, inputs, spacing, dx) : [];
  const grid = mesh
    ? gridAround(mesh, dim, spacing)
    : chooseGrid(scene, body, inputs, { dx, anchor }, dt * steps);
  checkColliderSpeed({ ...body, grid, dt, steps }, inputs);
  const terrains = terrainsOf(stated, dim, grid.dx);
  const contact = contactByPath(stated, (group, moves) => {
    if (mesh) return meshContact(group, mesh.nodes, dim, spacing);
    return moves ? movingGridContact(group, position, dim, dx) : gridContact(group, position, grid);
  });
  const markers = attachMarkers(scene, body, mesh?.shapes.centroid ?? position, spacing);
  const surface = mesh && once(() => surfaceOf(mesh, dim));
  return {
    ...body,
    wholeParts: wholePartsOf(Object.keys(given.parts), parts),
    pieces,
    grounds,
    ...scene !== given && { rewritten: scene },
    analysis,
    contact,
    terrains,
    spacing,
    channels,
    loads,
    markers,
    markerPoints: mesh ? markerPointsOf(scene, mesh, markers) : [],
    readouts: readoutsOf(scene, body, stated),
    morph: mesh && morphOf(scene, mesh, dim),
    energyShares: mesh && scene.energyCorrection ? energyShares(body, mesh, inputs) : undefined,
    hasContact: !!mesh && hasContact(scene, mesh, parts, dim, spacing),
    surface,
    water: mesh && waterOf(scene, mesh, dim, surface!),
    heldRegions: mesh ? stillRegionsOf(scene) : [],
    warnings: once(() => [
      ...warnings,
      ...unusedValues(solids),
      ...unusedStiffness(scene),
      ...rest.warnings,
      ...mesh ? [] : mpmWarnings({ ...body, parts: wholes }, inputs, sampler, dx),
      ...mesh ? [] : joinedByMpm(scene, parts),
      ...buriedParts(body, position, atStart(stated), spacing),
      ...contact.warnings,
      ...terrainWarnings(terrains, grid.dx, !!mesh),
      ...missedRoot(roots, grid),
    ]),
    grid,
    dt,
    steps,
    fewestSubsteps: scene.substeps ?? 1,
    damping: scene.damping ?? 0,
    internalDamping: scene.internalDamping ?? 0,
    particleBodies: scene.internalDamping && !mesh
      ? particleBodies(body, position, stated, spacing)
      : [],
    controller: scene.controller ?? { type: "schedule" },
    inputs,
  };
}
