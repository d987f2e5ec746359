/**
 * Turns what a backward sweep leaves at the nodes and the elements into the gradients of the
 * inputs.
 */

import type { Reals } from "../../common/precision.ts";
import { addScaled, joined, scaled, sum } from "../../common/vectors.ts";
import {
  elementViscosity,
  type FemRun,
  hourglassPerModulus,
  nodeVelocities,
  perStartMass,
  stressedVolumes,
} from "../../engine/fem/convert.ts";
import { nodeMasses, unitForce } from "../../engine/fem/loads.ts";
import { elementMassGradient } from "../../engine/fem/part_nodes.ts";
import { clampPathGradient } from "../../engine/fem/supports.ts";
import {
  deformationsAdjoint,
  sumAtElements,
  sumAtNodes,
  timesEach,
  valences,
} from "../../engine/fem/transfer.ts";
import type { Layout } from "../../engine/layout.ts";
import { parameterSlices } from "../../engine/shared_tables.ts";
import type { Fetch } from "../../engine/sweep.ts";
import { isSoft, perParticle } from "../../model/materials.ts";
import type { MeshedModel } from "../../model/model.ts";
import { morphedAdjoint } from "../../model/morph.ts";
import type { InputGradients } from "../scheme.ts";

/** The gradients that follow from that of the nodes' positions at the start, in cells. */
export type StartAdjoint = (run: FemRun, positionsBar: Float64Array) => Promise<InputGradients>;

/** Adds `factor` times the dot product of each pair of vectors to its entry of `totals`. */
function addDots(totals: Float64Array, a: Float64Array, b: Float64Array, factor: number): void {
  const dim = a.length / totals.length;
  for (let k = 0; k < totals.length; k++) {
    for (let i = k * dim; i < (k + 1) * dim; i++) totals[k] += factor * a[i] * b[i];
  }
}

/** The gradients of the elements' velocities and masses, from those of the nodes'. */
function fromNodes(
  { shaped: { model, inputs }, scales }: FemRun,
  vBar: Reals,
  nodeMassBar: Float64Array,
): { velocity: Float64Array; mass: Float64Array } {
  const { dim } = model;
  // A node's velocity is the momentum of the elements around it over their mass, `masses`.
  const masses = sumAtNodes(model, inputs.mass, 1);
  const momentumBar = perStartMass(model, scaled(vBar, 1 / scales.speed), masses);
  const massesBar = scaled(nodeMassBar, 1 / 2 ** dim);
  addDots(massesBar, momentumBar, nodeVelocities(model, inputs, masses), -1);
  const ownMomentumBar = sumAtElements(model, momentumBar, dim);
  const mass = sumAtElements(model, massesBar, 1);
  addDots(mass, ownMomentumBar, inputs.velocity, 1);
  return { velocity: timesEach(ownMomentumBar, dim, (e) => inputs.mass[e]), mass };
}

/** `forceBar` is the table `loadForceBar`. */
function loadGradients(
  { shaped: { model: { dim, loads } }, scales }: FemRun,
  nodeMassBar: Float64Array,
  forceBar: Reals,
): InputGradients {
  if (loads.length === 0) return {};
  const loadForce = new Float64Array(loads.length * dim);
  forceBar.forEach((bar, i) => loadForce[i % loadForce.length] += bar / unitForce(scales));
  const loadMass = Float64Array.from(
    loads,
    ({ nodes, shares }) => sum(shares.map((share, k) => share * nodeMassBar[nodes[k]])),
  );
  return { loadForce, loadMass };
}

/**
 * Adds what flows through the hourglass stiffness and the viscosity, to `bars` and to `volumeBar`.
 */
function addStabilisers(
  { shaped: { model, inputs }, scales }: FemRun,
  [hourglassBar, viscosityBar]: Reals[],
  bars: InputGradients,
  volumeBar: Float64Array,
): void {
  const { dim, volume } = model;
  for (const part of model.parts.filter(isSoft)) {
    const restOf = perParticle(part, inputs, model.stiffness.get(part.material)!.derived!);
    const columns = Object.keys(part.parameters).map((name) => bars[name]);
    for (let e = part.start; e < part.start + part.count; e++) {
      const { bendingModulus, bendingGradient } = restOf(e);
      const half = viscosityBar[e] * elementViscosity(model, inputs, scales, e, bendingModulus) / 2;
      const stiffening = hourglassBar[e] * hourglassPerModulus(model, scales, e);
      const modulusBar = stiffening + (bendingModulus > 0 ? half / bendingModulus : 0);
      bendingGradient.forEach((rate, k) => columns[k][e] += modulusBar * rate);
      bars.mass[e] += half / inputs.mass[e];
      // The one goes as the volume to the power 1 − 2/dim, and the other to 1/dim − 1/2.
      volumeBar[e] += (stiffening * bendingModulus - half) * (1 - 2 / dim) / volume[e];
    }
  }
}

/** The gradient of the morph, from those of the shaped mesh. It converts that of the masses too. */
function morphGradient(
  model: MeshedModel,
  { shaped }: FemRun,
  restBar: Float64Array,
  volumeBar: Float64Array,
  massBar: Float64Array,
): Float64Array {
  const { dim, mesh, morph } = model;
  const swellingBar = new Float64Array(volumeBar.length * dim * dim);
  shaped.model.volume.forEach((volume, e) => {
    const bar = volumeBar[e] * volume + massBar[e] * shaped.inputs.mass[e];
    for (let axis = 0; axis < dim; axis++) swellingBar[(e * dim + axis) * dim + axis] = bar;
    massBar[e] *= volume / model.volume[e];
  });
  addScaled(restBar, deformationsAdjoint(shaped.model, swellingBar), 1);
  return morphedAdjoint(morph!, mesh.nodes, restBar);
}

/** For a run whose nodes start as far from their places at rest as their elements do. */
export function displacedStart(model: MeshedModel): StartAdjoint {
  const { dim, mesh, morph } = model;
  return ({ scales }, positionsBar) => {
    const bar = scaled(positionsBar, 1 / scales.length);
    const counts = valences(model);
    const position = sumAtElements(model, timesEach(bar, dim, (node) => 1 / counts[node]), dim);
    return Promise.resolve({
      position,
      ...morph && { morph: morphedAdjoint(morph, mesh.nodes, bar) },
    });
  };
}

export function inputGradients(
  model: MeshedModel,
  layout: Layout,
  run: FemRun,
  throughStart: StartAdjoint,
): Fetch<Promise<InputGradients>> {
  const { scales, shaped } = run;
  const parameters = parameterSlices(model, layout, "elementBar");
  const slices = [
    ...["u", "v", "inverseMass", "rest"].map((member) => layout.record("bar", member)),
    layout.record("partNodeBar", "mass"),
    ...["volume", "hourglass", "viscosity"].map((member) => layout.record("elementBar", member)),
    layout.table("loadForceBar"),
    layout.table("clampTravelBar"),
    layout.table("contactFrictionBar"),
    layout.record("rigidNodeBar", "inverseMass"),
    ...parameters.map(([, slice]) => slice),
  ];
  async function decode(values: Reals[]): Promise<InputGradients> {
    const [u, v, inverseMass, rest, mass, volume, hourglass, viscosity, ...others] = values;
    const [loadForce, travel, friction, ofRigidNodes, ...own] = others;
    const inverseMassBar = new Float64Array(inverseMass);
    joined(model.rigidBodies.map(({ nodes }) => nodes))
      .forEach((node, k) => inverseMassBar[node] += ofRigidNodes[k]);
    const nodeMassBar = nodeMasses(shaped.model, shaped.inputs)
      .map((nodeMass, node) => -inverseMassBar[node] * scales.mass / nodeMass ** 2);
    const bars: InputGradients = {
      ...Object.fromEntries(parameters.map(([name], k) => [name, new Float64Array(own[k])])),
      ...fromNodes(run, v, nodeMassBar),
      ...loadGradients(run, nodeMassBar, loadForce),
      ...model.inputs.clampPath && { clampPath: clampPathGradient(model, travel, scales) },
      ...model.inputs.contactFriction && { contactFriction: Float64Array.of(sum(friction)) },
    };
    addScaled(bars.mass, elementMassGradient(model, mass), 1 / scales.mass);
    const volumeBar = stressedVolumes(model, scales, volume);
    addStabilisers(run, [hourglass, viscosity], bars, volumeBar);
    if (model.morph) {
      bars.morph = morphGradient(model, run, scaled(rest, 1 / scales.length), volumeBar, bars.mass);
    }
    for (const [name, bar] of Object.entries(await throughStart(run, new Float64Array(u)))) {
      addScaled(bars[name] ??= new Float64Array(bar.length), bar, 1);
    }
    return bars;
  }
  return { slices, decode };
}
