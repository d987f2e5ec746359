/**
 * Cells for a cloud of particles. Each node of a lattice at which the particles are dense becomes a
 * cell, whose outer corners are drawn onto their surface: that is Gibson's surface net. The corners
 * then ride on the particles. A particle that is loose, or beside a tear, is a small cell of its own.
 */

import { pointAt, product } from "../common/vectors.ts";
import type { Recording } from "../simulator/recording.ts";
import type { DrawnCells } from "./cells.ts";
import { type Cloud, cloudOf, type Density, densityOf, latticeAround } from "./density.ts";
import { lifted, placesOf, type Rider, riderOf } from "./riders.ts";

/** The density at a body's surface. */
const LEVEL = 0.5;
/** Cells grow until the lattice has no more nodes than this. */
const MOST_NODES = 8e6;
/** Neighbours that end this many times as far apart as they started have torn. */
const TORN = 4;
/** In a corner's fit, the say of a cell that is one step away from those around it. */
const FURTHER = 0.25;

/** A density, with the steps between its nodes. */
interface Net extends Density {
  /** [axis] */
  strides: number[];
  /** [corner]: from the lowest of a square or a cube of nodes to each. */
  offsets: number[];
}

function netOf(cloud: Cloud): Net {
  const { dim, widths, particles } = cloud;
  const usual = Float64Array.from(particles, (p) => widths[p]).sort()[particles.length >> 1];
  let lattice = latticeAround(cloud, usual);
  while (product(lattice.nodes) > MOST_NODES) lattice = latticeAround(cloud, 1.2 * lattice.cell);
  const strides = lattice.nodes.map((_, axis) => product(lattice.nodes.slice(0, axis)));
  const offsets = Array.from(
    { length: 2 ** dim },
    (_, corner) =>
      strides.reduce((total, stride, axis) => total + stride * (corner >> axis & 1), 0),
  );
  return { ...densityOf(cloud, lattice), strides, offsets };
}

function hasDenseNeighbour({ values, strides }: Net, node: number): boolean {
  return strides.some((stride) => values[node - stride] > LEVEL || values[node + stride] > LEVEL);
}

function denseNodes({ values }: Net): number[] {
  const dense: number[] = [];
  values.forEach((value, node) => value > LEVEL && dense.push(node));
  return dense;
}

/** The nodes that stand alone, or whose particles have parted from their neighbours' by the end. */
function tornNodes(net: Net, { dim, frames }: Recording): Set<number> {
  const { values, nearest, strides, cell } = net;
  const squaredGap = (positions: Float64Array, a: number, b: number): number => {
    let total = 0;
    for (let axis = 0; axis < dim; axis++) {
      total += (positions[dim * a + axis] - positions[dim * b + axis]) ** 2;
    }
    return total;
  };
  const torn = new Set<number>();
  for (const node of denseNodes(net)) {
    if (!hasDenseNeighbour(net, node)) torn.add(node);
    for (
      const next of strides.map((stride) => node + stride).filter((next) => values[next] > LEVEL)
    ) {
      const a = nearest[node];
      const b = nearest[next];
      const most = TORN ** 2 * Math.max(squaredGap(frames[0].positions, a, b), cell ** 2);
      if (squaredGap(frames.at(-1)!.positions, a, b) > most) {
        torn.add(node).add(next);
      }
    }
  }
  return torn;
}

function placeOf({ origin, cell, nodes, strides }: Net, node: number): number[] {
  return origin.map((low, axis) => low + cell * (Math.floor(node / strides[axis]) % nodes[axis]));
}

/** The corner between the nodes from `lowest` up: the mean of where the surface crosses their edges. */
function cornerAt(net: Net, lowest: number): number[] {
  const { values, strides, offsets, cell } = net;
  const crossings = offsets.flatMap((offset, corner) =>
    strides.flatMap((stride, axis) => {
      const from = values[lowest + offset];
      const to = values[lowest + offset + stride];
      if (corner >> axis & 1 || from > LEVEL === to > LEVEL) return [];
      return [strides.map((_, k) => k === axis ? (from - LEVEL) / (from - to) : corner >> k & 1)];
    })
  );
  const within = (axis: number): number =>
    crossings.length > 0
      ? crossings.reduce((total, at) => total + at[axis], 0) / crossings.length
      : 0.5;
  return lifted(placeOf(net, lowest).map((x, axis) => x + cell * within(axis)));
}

/** That corner rides only on particles that are joined to it, and so on none across a gap. */
function cornerRider(net: Net, cloud: Cloud, lowest: number): Rider {
  const { values, nearest, strides, offsets } = net;
  const isDense = (node: number): boolean => values[node] > LEVEL;
  const around = offsets.map((offset) => lowest + offset).filter(isDense);
  const further = around.flatMap((node) =>
    strides.flatMap((stride) => [node - stride, node + stride])
  );
  const shares = new Map<number, number>();
  for (const node of further) if (isDense(node)) shares.set(nearest[node], FURTHER);
  for (const node of around) shares.set(nearest[node], 1);
  return riderOf(cornerAt(net, lowest), shares, cloud, net.cell);
}

/** The particles that no cell stands for. */
function looseParticles(
  net: Net,
  { dim, positions, particles }: Cloud,
  torn: Set<number>,
): number[] {
  const { values, strides, origin, cell } = net;
  return particles.filter((p) => {
    const node = strides.reduce(
      (total, stride, axis) =>
        total + stride * Math.round((positions[dim * p + axis] - origin[axis]) / cell),
      0,
    );
    return torn.has(node) || !(values[node] > LEVEL || hasDenseNeighbour(net, node));
  });
}

export function particleCells(recording: Recording, kept: readonly number[]): DrawnCells {
  const { dim } = recording;
  const each = 2 ** dim;
  const cloud = cloudOf(recording, kept);
  const net = netOf(cloud);
  const torn = tornNodes(net, recording);
  for (const node of torn) net.values[node] = 0;
  const dense = denseNodes(net);
  const loose = looseParticles(net, cloud, torn);

  // A corner is known by the lowest node around it. The loose particles' corners come after those.
  const numbers = new Map<number, number>();
  const numberOf = (lowest: number): number => {
    if (!numbers.has(lowest)) numbers.set(lowest, numbers.size);
    return numbers.get(lowest)!;
  };
  const joined = dense.flatMap((node) =>
    net.offsets.map((offset) => numberOf(node + offset - net.offsets[each - 1]))
  );
  const lowests = [...numbers.keys()];
  const apart = Array.from({ length: each * loose.length }, (_, k) => lowests.length + k);
  const riderAt = (node: number): Rider => {
    if (node < lowests.length) return cornerRider(net, cloud, lowests[node]);
    const corner = (node - lowests.length) % each;
    const p = loose[(node - lowests.length - corner) / each];
    return {
      particles: [p],
      weights: [1],
      offset: [0, 1, 2].map((axis) => ((corner >> axis & 1) - 0.5) * cloud.widths[p]),
    };
  };
  return {
    nodes: lowests.length + apart.length,
    corners: Int32Array.from(joined.concat(apart)),
    particles: Int32Array.from(dense.map((node) => net.nearest[node]).concat(loose)),
    centres: Float64Array.from(
      dense.flatMap((node) => placeOf(net, node)).concat(
        loose.flatMap((p) => pointAt(cloud.positions, p, dim)),
      ),
    ),
    follow(wanted) {
      const riders = wanted.map(riderAt);
      return ({ positions }) => placesOf(riders, positions, dim);
    },
  };
}
