/** The adjoint of finite elements: its passes, and where their gradients start and end. */

import type { Reals } from "../../common/precision.ts";
import { scaled, sum } from "../../common/vectors.ts";
import type { Pass } from "../../engine/backend.ts";
import { drivesPerPart } from "../../engine/drives.ts";
import { measure } from "../../engine/fem/advance.ts";
import { elementViscosity, hourglassPerModulus, nodeVelocities } from "../../engine/fem/convert.ts";
import { featuresOf } from "../../engine/fem/data.ts";
import { nodeMasses, unitForce } from "../../engine/fem/loads.ts";
import {
  deformationsAdjoint,
  sumAtElements,
  sumAtNodes,
  timesEach,
  valences,
} from "../../engine/fem/transfer.ts";
import type { Rollout } from "../../engine/forward.ts";
import type { Layout } from "../../engine/layout.ts";
import type { Network } from "../../engine/network.ts";
import { parameterSlices } from "../../engine/shared_tables.ts";
import { perParticle } from "../../model/materials.ts";
import type { MeshedModel } from "../../model/model.ts";
import {
  type AdjointScheme,
  type BackwardStages,
  controllerAdjointPasses,
  SHARED_FILES,
} from "../scheme.ts";
import backward from "./backward.wgsl" with { type: "text" };
import tendonsBackward from "./tendons.wgsl" with { type: "text" };

function passesOf(model: MeshedModel, network: Network, layout: Layout): Pass[] {
  const { liquids, internalDamping, tendons } = featuresOf(model);
  const ofTendons: Pass[] = [
    { call: "measure_guides_bar()", over: "guides", sums: model.dim },
    { call: "tendon_forces_backward()", over: "guides", sums: 1 },
  ];
  const moments = internalDamping ? layout.width("Moments") : 0;
  const drives = drivesPerPart(model);
  return [
    {
      call: "move_nodes_backward()",
      over: "nodes",
      sums: model.colliders.length + model.dim + moments,
    },
    { call: "measure_bodies_backward()", over: "nodes" },
    { call: "element_forces_backward()", over: "elements", sums: drives },
    { call: "cavity_forces_backward()", over: "faces", sums: drives + (liquids ? 1 : 0) },
    { call: "measure_cavities_backward()", over: "faces" },
    { call: "load_forces_backward()", over: "loads", sums: model.dim + 1 },
    ...tendons ? ofTendons : [],
    { call: "observe_elements_backward()", over: "elements" },
    { call: "observe_cavities_backward()", over: "faces" },
    { call: "observe_markers_backward()", over: "markers" },
    { call: "collect_gradients()", over: "nodes" },
    ...controllerAdjointPasses(model, network),
  ];
}

/** The gradients of the elements' positions, velocities and masses, from those of the nodes'. */
function fromNodes(
  model: MeshedModel,
  { inputs, converted: { scales } }: Rollout,
  [uBar, vBar, nodeMassBar, massBar]: Reals[],
): Record<string, Float64Array> {
  const { dim, mesh } = model;
  const counts = valences(model);
  const position = sumAtElements(model, timesEach(uBar, dim, (node) => 1 / counts[node]), dim);

  // A node's velocity is the momentum of the elements around it over their mass, `masses`.
  const masses = scaled(sumAtNodes(model, inputs.mass, 1), 1 / scales.mass);
  const momentumBar = timesEach(vBar, dim, (node) => mesh.pinned[node] ? 0 : 1 / masses[node]);
  const nodeVelocity = nodeVelocities(model, inputs);
  const massesBar = scaled(nodeMassBar, 1 / 2 ** dim);
  momentumBar.forEach((bar, i) => {
    massesBar[Math.floor(i / dim)] -= bar * nodeVelocity[i] / scales.speed;
  });
  const ownMomentumBar = sumAtElements(model, momentumBar, dim);
  const velocity = timesEach(ownMomentumBar, dim, (e) => inputs.mass[e] / scales.mass);
  const mass = sumAtElements(model, massesBar, 1).map((bar, e) => bar + massBar[e]);
  ownMomentumBar.forEach((bar, i) => {
    mass[Math.floor(i / dim)] += bar * inputs.velocity[i] / scales.speed;
  });
  return { position, velocity, mass };
}

/** The gradients of the loads, in the scene's units. `forceBar` is the table `loadForceBar`. */
function loadGradients(
  { dim, loads }: MeshedModel,
  { converted: { scales } }: Rollout,
  nodeMassBar: Float64Array,
  forceBar: Reals,
): Record<string, Float64Array> {
  if (loads.length === 0) return {};
  const loadForce = new Float64Array(loads.length * dim);
  forceBar.forEach((bar, i) => loadForce[i % loadForce.length] += bar / unitForce(scales));
  const loadMass = Float64Array.from(
    loads,
    ({ nodes, shares }) =>
      sum(shares.map((share, k) => share * nodeMassBar[nodes[k]])) / scales.mass,
  );
  return { loadForce, loadMass };
}

/** Adds what flows through the hourglass stiffness and the viscosity to the elements' gradients. */
function addStabilisers(
  model: MeshedModel,
  { inputs, converted: { scales } }: Rollout,
  [hourglassBar, viscosityBar]: Reals[],
  bars: Record<string, Float64Array>,
): void {
  for (const part of model.parts.filter(({ count }) => count > 0)) {
    const restOf = perParticle(part, inputs, model.stiffness.get(part.material)!.derived!);
    const columns = Object.keys(part.parameters).map((name) => bars[name]);
    for (let e = part.start; e < part.start + part.count; e++) {
      const { bendingModulus, bendingGradient } = restOf(e);
      const half = viscosityBar[e] * elementViscosity(model, inputs, scales, e, bendingModulus) / 2;
      const modulusBar = hourglassBar[e] * hourglassPerModulus(model, scales, e) +
        (bendingModulus > 0 ? half / bendingModulus : 0);
      bendingGradient.forEach((rate, k) => columns[k][e] += modulusBar * rate);
      bars.mass[e] += half * scales.mass / inputs.mass[e];
    }
  }
}

export function femAdjoint(model: MeshedModel, network: Network, layout: Layout): AdjointScheme {
  const { dim } = model;
  const features = featuresOf(model);
  const { cavities, liquids, internalDamping, tendons } = features;
  const spread = (bar: Float64Array): Float64Array =>
    scaled(sumAtNodes(model, bar, dim), 1 / 2 ** dim);
  return {
    program: {
      files: {
        ...SHARED_FILES,
        "adjoint/fem/backward.wgsl": backward,
        ...tendons && { "adjoint/fem/tendons.wgsl": tendonsBackward },
      },
      passes: passesOf(model, network, layout),
    },
    begin(sweep, { converted: { scales } }, { positions, velocities, deformations }): void {
      sweep.write(layout.record("bar"));
      sweep.write(layout.record("elementBar"));
      sweep.write(layout.table("loadForceBar"));
      const uBar = positions ? spread(positions) : new Float64Array(model.mesh.nodes.length);
      if (deformations) {
        deformationsAdjoint(model, deformations).forEach((bar, i) =>
          uBar[i] += scales.length * bar
        );
      }
      sweep.write(layout.record("bar", "u"), uBar);
      if (velocities) sweep.write(layout.record("bar", "v"), spread(velocities));
    },
    stages(sweep): BackwardStages {
      return {
        substep(n, slot): void {
          const call = (pass: string): void => sweep.call(pass, n, slot, slot + 1);
          if (liquids || tendons) call("publish_state()");
          measure(sweep, features, n, slot);
          call("move_nodes_backward()");
          if (internalDamping) call("measure_bodies_backward()");
          call("element_forces_backward()");
          if (cavities) call("cavity_forces_backward()");
          if (liquids) call("measure_cavities_backward()");
          if (model.loads.length > 0) call("load_forces_backward()");
          if (tendons) call("measure_guides_bar()");
          if (tendons) call("tendon_forces_backward()");
        },
        observe(n, slot, { parts, markers }): void {
          sweep.call("publish_state()", n, slot);
          if (parts) sweep.call("observe_elements_backward()", n, slot);
          if (parts && cavities) sweep.call("observe_cavities_backward()", n, slot);
          if (markers) sweep.call("observe_markers_backward()", n, slot);
          sweep.call("collect_gradients()", n, slot);
        },
      };
    },
    end(sweep, rollout): ReturnType<AdjointScheme["end"]> {
      sweep.call("collect_gradients()", 0);
      const parameters = parameterSlices(model, layout, "elementBar");
      return {
        slices: [
          ...["u", "v", "inverseMass"].map((member) => layout.record("bar", member)),
          ...["mass", "hourglass", "viscosity"].map((member) =>
            layout.record("elementBar", member)
          ),
          layout.table("loadForceBar"),
          ...parameters.map(([, slice]) => slice),
        ],
        decode(
          [u, v, inverseMass, mass, hourglass, viscosity, loadForce, ...rest],
        ): Record<string, Float64Array> {
          const bars = Object.fromEntries(
            parameters.map(([name], k) => [name, new Float64Array(rest[k])]),
          );
          const nodeMassBar = nodeMasses(model, rollout.inputs)
            .map((own, node) => -inverseMass[node] * (rollout.converted.scales.mass / own) ** 2);
          Object.assign(
            bars,
            fromNodes(model, rollout, [u, v, nodeMassBar, mass]),
            loadGradients(model, rollout, nodeMassBar, loadForce),
          );
          addStabilisers(model, rollout, [hourglass, viscosity], bars);
          return bars;
        },
      };
    },
  };
}
