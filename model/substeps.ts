/**
 * The substeps of finite elements. An explicit step is stable while ω dt < 2, where ω is the mesh's
 * highest frequency, less a share for the viscosity. No ω² exceeds the greatest ratio, at any node, of
 * its elements' stiffness to their mass. That bound is loose for rubber, so for a long run ω is found
 * by iteration. Large strains can raise ω, and the run then takes more substeps.
 */

import { wrongField } from "../common/checks.ts";
import { brief, count } from "../common/errors.ts";
import { LIMITS } from "../common/limits.ts";
import { largest, sum } from "../common/vectors.ts";
import { valuesOf } from "../laws/slots.ts";
import type { Scene } from "../scene/types.ts";
import { areaVector, cornersOfFace } from "./cavities.ts";
import { colliderSpeed, withPaths } from "./collider_paths.ts";
import { HOURGLASS_MODES } from "./element_shapes.ts";
import { type LinearModuli, squaredFrequency } from "./frequency.ts";
import { isSoft, perParticle } from "./materials.ts";
import type { Cavity, ModelMesh } from "./mesh.ts";
import type { Body, Model, ModelPart, SceneInputs } from "./model.ts";
import { tendonFrequency } from "./tendons.ts";
import { stepsOf } from "./timing.ts";

/** The share of 2/ω that a substep may take, if ω is the bound and if it was found by iteration. */
const SHARE_OF_BOUND = 0.9;
const SHARE_OF_MEASURED = 0.85;
/** The iteration takes as long as several hundred substeps, so it pays in a run of this many. */
const WORTH_MEASURING = 4000;
/** The most elements that a thrown or falling body may cross in a substep. */
const TRAVEL = 0.2;
/** A chosen step has up to this many substeps, as long as the run keeps `FEWEST_STEPS`. */
const USUAL_SUBSTEPS = 16;
const FEWEST_STEPS = 256;

type MeshedBody = Body & { mesh: ModelMesh };

/** The side of a square or a cube. */
function sideOf(volume: number, dim: number): number {
  return dim === 2 ? Math.sqrt(volume) : Math.cbrt(volume);
}

/**
 * An element's hourglass energy is ½ k Σ |γ|² over its hourglass modes γ, each summed over the
 * corners. This is k over the material's bending modulus. It makes pure bending of a cube exact.
 */
export function hourglassFactor(volume: number, dim: number): number {
  return 4 / 3 * volume / sideOf(volume, dim) ** 2 / (1 << 2 * dim);
}

/**
 * An element's viscosity is this share of its impedance times its side. So it does not depend on the
 * step, it damps the mesh's shortest waves by about this ratio, and it vanishes as the mesh is refined.
 */
const VISCOSITY = 0.1;

/** An element's viscosity, which goes as the square root of its mass and of its bending modulus. */
export function viscosityOf(modulus: number, mass: number, volume: number, dim: number): number {
  return VISCOSITY * sideOf(volume, dim) * Math.sqrt(modulus * mass / volume);
}

/** The sum of the sizes of a part's actuators' stresses, or of those that are always stiff. */
function actuatorStress({ laws }: Body, part: ModelPart, onlyStiff: boolean): number {
  let total = 0;
  for (const actuator of part.actuators) {
    const law = laws.actuators.get(actuator.type)!;
    if (law.alwaysStiff || !onlyStiff) total += law.peakStress(valuesOf(law.parameters, actuator));
  }
  return total;
}

/** The trace of Σ ∇N ∇Nᵀ over an element's corners, and a bound on its largest eigenvalue. */
function gradientSizes(inverse: Float64Array, e: number, dim: number): [number, number] {
  let trace = 0;
  let most = 0;
  for (let i = 0; i < dim; i++) {
    let row = 0;
    for (let j = 0; j < dim; j++) {
      let entry = 0;
      for (let k = 0; k < dim; k++) {
        entry += inverse[(e * dim + i) * dim + k] * inverse[(e * dim + j) * dim + k];
      }
      row += Math.abs(entry);
      if (i === j) trace += entry;
    }
    most = Math.max(most, row);
  }
  return [(1 << dim) * trace, (1 << dim) * most];
}

/** The ω² of a liquid's one mode, in which all its walls move out together. */
function liquidFrequency(
  { dim, mesh }: MeshedBody,
  { faces, volume }: Cavity,
  modulus: number,
  masses: Float64Array,
): number {
  const areas = new Map<number, number>();
  for (const face of faces) {
    const share = face.weight * Math.hypot(...areaVector(cornersOfFace(face, mesh.nodes, dim))) /
      face.nodes.length;
    for (const node of face.nodes) areas.set(node, (areas.get(node) ?? 0) + share);
  }
  let total = 0;
  for (const [node, area] of areas) total += mesh.pinned[node] ? 0 : area * area / masses[node];
  return modulus / volume * total;
}

function zeroArrays(count: number, length: number): Float64Array[] {
  return Array.from({ length: count }, () => new Float64Array(length));
}

/** What the elements around each node add up to. */
interface NodeSums {
  masses: Float64Array;
  /** A bound on their whole stiffness. */
  stiffness: Float64Array;
  /** A bound on the stiffness of their hourglass modes alone. */
  hourglass: Float64Array;
  drag: Float64Array;
}

function surveyElements(body: MeshedBody, inputs: SceneInputs): [NodeSums, LinearModuli] {
  const { dim, parts, mesh: { corners, pinned, shapes } } = body;
  const each = 2 ** dim;
  const warps = HOURGLASS_MODES[dim].length * dim;
  const [masses, stiffness, hourglass, drag] = zeroArrays(4, pinned.length);
  const [shear, bulk, taut] = zeroArrays(3, inputs.mass.length);
  corners.forEach((node, k) => masses[node] += inputs.mass[k >> dim] / each);
  for (const part of parts.filter(isSoft)) {
    taut.fill(dim * actuatorStress(body, part, false), part.start, part.start + part.count);
    const restOf = perParticle(part, inputs, body.stiffness.get(part.material)!.derived!);
    for (let e = part.start; e < part.start + part.count; e++) {
      const { waveModulus, lambda, bendingModulus } = restOf(e);
      const volume = shapes.volume[e];
      const [trace, most] = gradientSizes(shapes.inverse, e, dim);
      bulk[e] = Math.max(lambda, 0);
      shear[e] = (waveModulus - dim * bulk[e]) / 2;
      const uniform = volume * ((2 * shear[e] + taut[e]) * most + bulk[e] * trace);
      const bending = each * bendingModulus * hourglassFactor(volume, dim);
      let warped = 0;
      for (let k = e * warps; k < (e + 1) * warps; k++) warped += bending * shapes.warp[k] ** 2;
      const viscosity = viscosityOf(bendingModulus, inputs.mass[e], volume, dim);
      for (let k = e * each; k < (e + 1) * each; k++) {
        stiffness[corners[k]] += Math.max(uniform, bending) + warped;
        hourglass[corners[k]] += bending + warped;
        drag[corners[k]] += volume * viscosity * most;
      }
    }
  }
  return [{ masses, stiffness, hourglass, drag }, { shear, bulk, taut }];
}

/** The ω² that was found for some inputs, which are never changed. */
const measured = new WeakMap<SceneInputs, number>();

/** The longest substep that is stable at small strains, in a run that lasts for `duration`. */
export function longestSubstep(body: MeshedBody, inputs: SceneInputs, duration: number): number {
  const { dim, parts, mesh } = body;
  const [{ masses, stiffness, hourglass, drag }, moduli] = surveyElements(body, inputs);
  const perMass = (values: Float64Array): number =>
    largest(values.map((own, node) => mesh.pinned[node] ? 0 : own / masses[node]));
  const decay = perMass(drag) / 2;
  const liquids = sum(mesh.cavities.map((cavity, index) => {
    const modulus = actuatorStress(body, parts[index], true);
    return cavity && modulus > 0 ? liquidFrequency(body, cavity, modulus, masses) : 0;
  }));
  const tendons = sum(body.tendons.map((tendon) => tendonFrequency(tendon, mesh, masses)));
  const limitFor = (squared: number): number =>
    2 / (Math.sqrt(squared + liquids + tendons + decay ** 2) + decay);

  const bound = perMass(stiffness);
  const cautious = SHARE_OF_BOUND * limitFor(bound);
  if (bound === 0) return Math.min(cautious, body.rigidSubstep);
  if (duration < WORTH_MEASURING * cautious) return cautious;
  if (!measured.has(inputs)) {
    measured.set(inputs, squaredFrequency(mesh, dim, moduli, masses, bound));
  }
  return Math.max(
    cautious,
    SHARE_OF_MEASURED * limitFor(measured.get(inputs)! + perMass(hourglass)),
  );
}

/** The longest substep in which no collider goes too far among the elements. */
export function substepForColliders(model: Model, inputs: SceneInputs): number {
  const speed = colliderSpeed(withPaths(model.colliders, inputs), model.dt * model.steps);
  return TRAVEL * model.spacing / speed;
}

/** The substeps that a step needs with these inputs, or else why the run is too long. */
export function substepsOf(dt: number, steps: number, longest: number): number | string {
  const substeps = Math.max(Math.ceil(dt / longest * (1 - 1e-9)), 1);
  if (substeps * steps <= LIMITS.substeps) return substeps;
  const taken = `${count(substeps * steps)} substeps of ${brief(longest)}`;
  const cure = "Shorten it, soften the stiffest part, widen the spacing, or check the units";
  return `the run takes ${taken}, and the limit is ${count(LIMITS.substeps)}. ${cure}`;
}

/** Works out whichever of the step and the number of steps the scene leaves out. */
export function chooseMeshTiming(
  scene: Scene,
  body: MeshedBody,
  inputs: SceneInputs,
  spacing: number,
  topSpeed: number,
): { dt: number; steps: number } {
  const duration = scene.duration ?? (scene.dt ?? 0) * (scene.steps ?? 0);
  const stable = longestSubstep(body, inputs, duration);
  // A robot that is pinned all over has no frequency, and any step will do.
  const substep = Math.min(stable, TRAVEL * spacing / topSpeed, scene.duration ?? 1);
  const fitting = Math.floor((scene.duration ?? 0) / substep / FEWEST_STEPS);
  const timing = stepsOf(scene, substep * Math.min(Math.max(fitting, 1), USUAL_SUBSTEPS));
  const problem = substepsOf(timing.dt, timing.steps, stable);
  if (typeof problem === "string") throw wrongField([scene.steps ? "steps" : "duration"], problem);
  const asked = (scene.substeps ?? 1) * timing.steps;
  if (asked <= LIMITS.substeps) return timing;
  const limit = count(LIMITS.substeps);
  throw wrongField(["substeps"], `makes ${count(asked)} in the run, and the limit is ${limit}`);
}
