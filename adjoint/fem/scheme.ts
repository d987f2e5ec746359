/** The adjoint of finite elements: its passes, their order, and where their gradients start. */

import { addScaled, scaled } from "../../common/vectors.ts";
import type { Pass } from "../../engine/backend.ts";
import { drivesPerPart } from "../../engine/drives.ts";
import { measure } from "../../engine/fem/advance.ts";
import { hasPlainColliders, placeColliders } from "../../engine/fem/colliders.ts";
import { givePairs, lacksPairs } from "../../engine/fem/contact/device.ts";
import type { FemRun } from "../../engine/fem/convert.ts";
import { type Features, featuresOf, movingClamps } from "../../engine/fem/data.ts";
import { motorsPerClamp } from "../../engine/fem/motors/device.ts";
import { deformationsAdjoint, restGradientOf, sumAtNodes } from "../../engine/fem/transfer.ts";
import type { Layout } from "../../engine/layout.ts";
import { motionSums } from "../../engine/moving_colliders.ts";
import type { Network } from "../../engine/network.ts";
import type { Sweep } from "../../engine/sweep.ts";
import type { MeshedModel } from "../../model/model.ts";
import {
  type AdjointScheme,
  type BackwardStages,
  controllerAdjointPasses,
  SHARED_FILES,
} from "../scheme.ts";
import backward from "./backward.wgsl" with { type: "text" };
import collidersBackward from "./colliders.wgsl" with { type: "text" };
import gaugesBackward from "./gauges.wgsl" with { type: "text" };
import { displacedStart, inputGradients, type StartAdjoint } from "./inputs.ts";
import motorsBackward from "./motors.wgsl" with { type: "text" };
import observeBackward from "./observe.wgsl" with { type: "text" };
import pairsBackward from "./pairs.wgsl" with { type: "text" };
import rest from "./rest.wgsl" with { type: "text" };
import rigidBodiesBackward from "./rigid_bodies.wgsl" with { type: "text" };
import supportsBackward from "./supports.wgsl" with { type: "text" };
import tendonsBackward from "./tendons.wgsl" with { type: "text" };
import waterBackward from "./water.wgsl" with { type: "text" };

/** Stands in for water.wgsl in a scene that has none. */
const DRY = "fn in_water_backward(force: Vec, bar: Vec) -> Vec { return bar; }";

/** Stands in for colliders.wgsl in a scene whose colliders are all plain. */
const PLAIN = `fn met_backward(k: i32, substep: f32, x: Vec, v: Vec, bar: Vec) -> touched_Bar {
  return touched_adjoint(read_collider(k), substep, x, v, bar);
}`;

/**
 * The passes that go back through all the forces, once the nodes have published the gradient of
 * theirs. Unless they are `whole`, they find only the gradient of the displacements, and leave out
 * the elements.
 */
export function forcesBackward(model: MeshedModel, whole: boolean): Pass[] {
  const { cavities, liquids, tendons } = featuresOf(model);
  const drives = whole ? drivesPerPart(model) : 0;
  const passes: [boolean, Pass][] = [
    [whole, { call: "element_forces_backward()", over: "elements", sums: drives, isHot: true }],
    [cavities, {
      call: `cavity_forces_backward(${whole})`,
      over: "faces",
      sums: drives + Number(liquids),
    }],
    [liquids, { call: `measure_cavities_backward(${whole})`, over: "faces" }],
    [whole && model.loads.length > 0, {
      call: "load_forces_backward()",
      over: "loads",
      sums: model.dim + 1,
    }],
    [!!model.water, {
      call: "water_forces_backward()",
      over: "wetFaces",
      sums: model.dim * (model.rigidBodies.length > 0 ? 2 : 1),
    }],
    [tendons, { call: "measure_guides_bar()", over: "guides", sums: model.dim }],
    [tendons, { call: `tendon_forces_backward(${whole})`, over: "guides", sums: Number(whole) }],
  ];
  return passes.flatMap(([isNeeded, pass]) => isNeeded ? pass : []);
}

/**
 * The passes that go back through motors and rigid bodies. They come between the nodes' motion and
 * the other forces.
 */
function constraintsBackward(model: MeshedModel, layout: Layout): Pass[] {
  const bodies = model.rigidBodies.length;
  const sums = layout.width("Moments");
  const ofMotors = {
    call: "drive_nodes_backward()",
    over: "drivenNodes",
    sums: motorsPerClamp(model),
  };
  const ofRigidBodies = [
    { call: "remeasure_rigid_bodies()", over: "rigidNodes", sums },
    { call: "rigid_forces_backward()", over: "rigidNodes", sums },
    { call: "measure_rigid_bodies_backward()", over: "rigidNodes", sums: layout.width("Mat") },
    { call: "pose_rigid_bodies_backward()", over: bodies },
    { call: "publish_forces_backward()", over: "nodes" },
  ];
  return [...featuresOf(model).motors ? [ofMotors] : [], ...bodies > 0 ? ofRigidBodies : []];
}

function passesOf(
  model: MeshedModel,
  network: Network,
  layout: Layout,
  { gauges, internalDamping }: Features,
): Pass[] {
  const moments = internalDamping ? layout.width("Moments") : 0;
  return [
    {
      call: "move_nodes_backward()",
      over: "nodes",
      sums: model.colliders.length + model.dim * (1 + movingClamps(model)) + moments +
        motionSums(model),
    },
    { call: "measure_bodies_backward()", over: "nodes" },
    ...constraintsBackward(model, layout),
    ...forcesBackward(model, true),
    ...(model.hasContact ? [true, false] : []).map((fresh) => ({
      call: `contact_forces_backward(${fresh})`,
      over: "pairs",
      sums: 1,
    })),
    { call: "observe_parts_backward()", over: "partNodes" },
    { call: "observe_cavities_backward()", over: "faces" },
    { call: "observe_markers_backward()", over: "markers" },
    ...gauges.map(({ backward }) => backward),
    { call: "relax_history_backward()", over: "elements" },
    { call: "collect_gradients()", over: "nodes" },
    ...controllerAdjointPasses(model, network),
  ];
}

function stagesOf(
  sweep: Sweep,
  model: MeshedModel,
  features: Features,
  { contact, substeps }: FemRun,
): BackwardStages {
  const { cavities, liquids, internalDamping, tendons, gauges } = features;
  const forces = [...constraintsBackward(model, sweep.layout), ...forcesBackward(model, true)];
  return {
    substep: function back(n, slot, substep): Promise<void> | undefined {
      const pairing = contact?.pairings.at(substep);
      if (pairing && lacksPairs(sweep, pairing)) {
        return givePairs(sweep, contact!, pairing).then(() => back(n, slot, substep));
      }
      const call = (pass: string): void => sweep.call(pass, n, slot, slot + 1);
      if (liquids || tendons || model.water) call("publish_state()");
      if (model.water) call("water_forces(false)");
      measure(sweep, features, n, slot);
      if (model.rigidBodies.length > 0) call("pose_rigid_bodies()");
      placeColliders(sweep, substep, substeps);
      call("move_nodes_backward()");
      if (internalDamping) call("measure_bodies_backward()");
      for (const pass of forces) call(pass.call);
      if (!pairing?.nodes.length) return;
      call(`contact_forces_backward(${pairing.from === substep})`);
      // The pairs may change before the next substep, and must then have nothing left in the sums.
      call("collect_gradients()");
    },
    observe(n, slot, read): void {
      sweep.call("publish_state()", n, slot);
      if (read.parts) sweep.call("observe_parts_backward()", n, slot);
      if (read.parts && cavities) sweep.call("observe_cavities_backward()", n, slot);
      if (read.markers) sweep.call("observe_markers_backward()", n, slot);
      for (const { type, gauge, backward } of gauges) {
        if (!read.gauges?.[gauge]) continue;
        if (type !== "pressure") sweep.call(backward.call, n, slot);
        if (type !== "pressure" || n === 0) continue;
        measure(sweep, features, n, slot);
        sweep.call(backward.call, n - 1, slot);
        if (liquids) sweep.call("measure_cavities_backward(true)", n, slot);
      }
      sweep.call("collect_gradients()", n, slot);
    },
  };
}

export function femAdjoint(
  model: MeshedModel,
  network: Network,
  layout: Layout,
  throughStart: StartAdjoint = displacedStart(model),
): AdjointScheme {
  const { dim } = model;
  const features = featuresOf(model);
  const spread = (bar: Float64Array): Float64Array =>
    scaled(sumAtNodes(model, bar, dim), 1 / 2 ** dim);
  return {
    program: {
      files: {
        ...SHARED_FILES,
        "adjoint/fem/backward.wgsl": backward,
        "adjoint/fem/colliders.wgsl": hasPlainColliders(model) ? PLAIN : collidersBackward,
        "adjoint/fem/observe.wgsl": observeBackward,
        "adjoint/fem/rest.wgsl": rest,
        "adjoint/fem/supports.wgsl": supportsBackward,
        ...model.hasContact && { "adjoint/fem/pairs.wgsl": pairsBackward },
        "adjoint/fem/water.wgsl": model.water ? waterBackward : DRY,
        ...model.rigidBodies.length > 0 && { "adjoint/fem/rigid_bodies.wgsl": rigidBodiesBackward },
        ...features.motors && { "adjoint/fem/motors.wgsl": motorsBackward },
        ...features.tendons && { "adjoint/fem/tendons.wgsl": tendonsBackward },
        ...features.gauges.length > 0 && { "adjoint/fem/gauges.wgsl": gaugesBackward },
      },
      passes: passesOf(model, network, layout, features),
    },
    begin(sweep, { converted, last }, { nodes, positions, velocities, deformations }): void {
      const { scales, shaped } = converted as FemRun;
      for (
        const name of ["bar", "elementBar", "partNodeBar", "pairBar", "rigidNodeBar", "drivenBar"]
      ) {
        sweep.write(layout.record(name));
      }
      for (const name of ["loadForceBar", "clampTravelBar", "contactFrictionBar"]) {
        sweep.write(layout.table(name));
      }
      const uBar = nodes?.slice() ?? new Float64Array(model.mesh.nodes.length);
      if (positions) addScaled(uBar, spread(positions), 1);
      if (deformations) {
        addScaled(uBar, deformationsAdjoint(shaped.model, deformations), scales.length);
      }
      sweep.write(layout.record("bar", "u"), uBar);
      if (velocities) sweep.write(layout.record("bar", "v"), spread(velocities));
      if (!deformations || !model.morph) return;
      const restBar = restGradientOf(shaped.model, last.deformations, deformations);
      sweep.write(layout.record("bar", "rest"), scaled(restBar, scales.length));
    },
    stages: (sweep, { converted }) => stagesOf(sweep, model, features, converted as FemRun),
    end(sweep, { converted }): ReturnType<AdjointScheme["end"]> {
      if (features.relaxedStart) {
        sweep.call("publish_state()", 0);
        sweep.call("relax_history_backward()", 0);
      }
      sweep.call("collect_gradients()", 0);
      return inputGradients(model, layout, converted as FemRun, throughStart);
    },
  };
}
