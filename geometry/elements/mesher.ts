/**
 * Divides a scene's solid parts into finite elements. Parts that may touch share a grid, which is
 * fitted to their flat faces. Each cell whose centre is in a solid becomes an element, as do those
 * that thin walls need. Elements are welded except across slits, and their nodes are moved onto the
 * true surface.
 */

import { wrongField } from "../../common/checks.ts";
import { brief } from "../../common/errors.ts";
import { joined, largest, minus, product, sum } from "../../common/vectors.ts";
import type { Scene } from "../../scene/types.ts";
import { checkCount, refuseHugeMeshes, spacingToResolve, wholeParts } from "../lattices.ts";
import { checkMeshUnits } from "../mesh_units.ts";
import { beyond, keptSideOf, type Mirror } from "../mirrors.ts";
import { without } from "../rays.ts";
import { survey } from "../survey.ts";
import { partOf, roundingGap } from "./borders.ts";
import { clampIn, clampPlanes, heldRegionsOf, holdElements, holdNodes, nodesOn } from "./clamps.ts";
import { fitNodes } from "./fitting.ts";
import { coarsenessFor, type Frame, uprightFrame } from "./frames.ts";
import { gridFor, PADDING } from "./grid.ts";
import { type Group, groupsOf } from "./groups.ts";
import type { ElementMesh } from "./mesh.ts";
import { reunite } from "./reuniting.ts";
import { targetsOf } from "./targets.ts";
import { keepThinMaterial, THIN } from "./thin.ts";
import { Voxels } from "./voxels.ts";
import { boundaryOf, weld } from "./welding.ts";

/** The most cells in the box around a group of parts. */
const MAX_CELLS = 2 ** 28;
/** A stray wall under this many spacings thick is a flaw of a file, and draws no warning. */
const FILM = 0.02;

/** The mesh of one group, in the scene's frame, with nodes numbered from 0. */
interface GroupMesh extends Pick<ElementMesh, "nodes" | "corners"> {
  /** [element]: its part. */
  parts: Int32Array;
  walls: Map<number, number[]>;
  /** For each part, samples of the thickness of its walls that are thinner than the spacing. */
  thicknesses: Map<number, number[]>;
  /** The parts that have a neck narrower than the spacing. */
  necked: number[];
  /** [held region][node]: 1 if the region holds the node. */
  held: Uint8Array[];
}

/** The coordinates along an axis that a scene gives for flat faces. */
function statedPlanes(scene: Scene, axis: number): number[] {
  const shapes = Object.values(scene.parts).flatMap((
    { shape, subtract = [] },
  ) => [shape, ...subtract]);
  return [...shapes, ...heldRegionsOf(scene).map(({ shape }) => shape)].flatMap((shape) => {
    if (shape.type === "box") return [shape.min[axis], shape.max[axis]];
    return shape.type === "cylinder" ? [shape.from[axis], shape.to[axis]] : [];
  });
}

/** Converts [node][axis] positions from a frame to the scene's. */
function outOfFrame(nodes: Float64Array, frame: Frame): Float64Array {
  const dim = frame.length;
  return nodes.map((_, i) => {
    const k = i % dim;
    return frame.reduce((x, axis, j) => x + axis[k] * nodes[i - k + j], 0);
  });
}

function meshGroup(
  scene: Scene,
  group: Group,
  spacing: number,
  thin: Set<number>,
  mirrors: readonly Mirror[],
): GroupMesh {
  const { frame, min, max } = group;
  if (product(minus(max, min).map((side) => side / spacing + 2 * PADDING)) > MAX_CELLS) {
    const problem = `spans too many cells at a spacing of ${brief(spacing)}. Use a wider ` +
      "spacing, or look for a stray piece far from the rest";
    throw wrongField(["parts", Object.keys(scene.parts)[group.pieces[0].part]], problem);
  }
  const dim = min.length;
  const axes = frame ?? uprightFrame(dim);
  const clamps = heldRegionsOf(scene).map((region) => clampIn(axes, region));
  const ends = min.map((_, axis) => clampPlanes(clamps, min, max, axis));
  const stated = min.map((_, axis) => frame ? [] : statedPlanes(scene, axis));
  const voxels = new Voxels(group, gridFor(group, spacing, ends, stated));
  const thicknesses = keepThinMaterial(voxels, group, thin);
  reunite(voxels, group);
  const block = weld(voxels);
  const boundary = boundaryOf(voxels, block);

  const held = clamps.map(() => new Uint8Array(block.nodes.length / dim));
  clamps.forEach((clamp, k) => holdElements(clamp, clamps, { voxels, block, boundary }, held[k]));
  const targets = targetsOf(boundary);
  fitNodes(block, targets);
  clamps.forEach((clamp, k) => holdNodes(clamp, block, targets, held[k]));
  const nodes = frame ? outOfFrame(block.nodes, frame) : block.nodes;
  for (const mirror of mirrors) {
    const plane = clampIn(axes, { shape: beyond(mirror, dim), path: ["mirrors"] });
    for (const node of nodesOn(plane, block, targets)) nodes[dim * node + mirror.axis] = mirror.at;
  }
  return {
    nodes,
    corners: block.corners,
    parts: block.cells.map((cell) => partOf(voxels.labels[cell])),
    walls: boundary.walls,
    held,
    thicknesses,
    necked: Array.from(voxels.necked, partOf),
  };
}

/** Puts the groups' meshes together, with their elements in the order of the parts. */
function assemble(
  meshes: GroupMesh[],
  parts: number,
  dim: number,
): Pick<ElementMesh, "nodes" | "corners" | "counts" | "walls"> & { held: Int32Array[] } {
  const counts = new Array<number>(parts).fill(0);
  for (const mesh of meshes) for (const part of mesh.parts) counts[part]++;
  const ends = counts.map((_, part) => sum(counts.slice(0, part)) << dim);
  const corners = new Int32Array(sum(counts) << dim);
  const nodes = joined(meshes.map((mesh) => mesh.nodes));
  const held = meshes[0].held.map((): number[] => []);
  const walls = counts.map((): number[] => []);
  let first = 0;
  for (const mesh of meshes) {
    mesh.held.forEach((flags, k) =>
      flags.forEach((flag, node) => flag && held[k].push(first + node))
    );
    mesh.corners.forEach((node, k) => corners[ends[mesh.parts[k >> dim]]++] = first + node);
    for (const [part, wall] of mesh.walls) for (const node of wall) walls[part].push(first + node);
    first += mesh.nodes.length / dim;
  }
  const typed = (lists: number[][]): Int32Array[] => lists.map((list) => new Int32Array(list));
  return { nodes, corners, counts, held: typed(held), walls: typed(walls) };
}

/** Says what is too thin about a part, if anything. `surveyed` is its survey's thinnest wall. */
function thinnessOf(
  part: number,
  meshes: GroupMesh[],
  surveyed: number,
  spacing: number,
): string | undefined {
  // The survey passes over small walls, which the mesher's own rays find.
  const samples = meshes.flatMap(({ thicknesses }) => thicknesses.get(part) ?? [])
    .filter((thickness) => thickness > FILM * spacing);
  const found = samples.length < 3
    ? Infinity
    : new Float64Array(samples).sort()[samples.length >> 2];
  const wall = Math.min(found, surveyed);
  const outcome = `than the spacing of ${brief(spacing)}, so it may be too stiff. Use a spacing of`;
  if (wall < THIN * spacing) {
    return `has a wall about ${brief(wall, 2)} thick, thinner ${outcome} ${
      brief(wall / 2, 2)
    } or less`;
  }
  if (!meshes.some(({ necked }) => necked.includes(part))) return;
  return `has a neck narrower ${outcome} ${brief(spacing / 2, 2)} or less`;
}

/** Meshes a scene. The parts named in `cavities` cut what they overlap, and get no elements. */
export function meshParts(scene: Scene, dim: number, cavities: ReadonlySet<string>): ElementMesh {
  const names = Object.keys(scene.parts);
  if (names.every((name) => cavities.has(name))) {
    throw wrongField(["parts"], "has only cavities. Add a solid part around them, before them");
  }
  if (scene.spacing && dim === 3) refuseHugeMeshes(scene, scene.spacing);
  const warnings: string[] = [];
  const whole = wholeParts(scene, dim, warnings);
  const { mirrors, kept } = keptSideOf(scene, whole, cavities);
  const pieces = kept.map((region, part, all) => {
    const { body } = scene.parts[names[part]];
    const cavity = cavities.has(names[part]);
    const cuts = (name: string): boolean =>
      cavity || cavities.has(name) || scene.parts[name].body === body;
    const later = all.filter((_, other) => other > part && cuts(names[other]));
    return { part, region: without(region, later), cavity, body };
  });
  const solids = pieces.filter((piece) => !piece.cavity);
  const regions = solids.map(({ region }) => region);
  const surveys = regions.map((region) =>
    survey(region, coarsenessFor(region, scene.spacing ?? 0))
  );
  const drawn = Object.values(scene.parts).map(({ shape }) => shape).find((s) =>
    s.type === "cells"
  );
  const spacing = scene.spacing ?? spacingToResolve(regions, surveys, drawn, 2);
  warnings.push(...checkMeshUnits(scene, whole, spacing, scene.spacing !== undefined));
  const filled = surveys.map(({ volume, halfArea }) => Math.max(volume, halfArea * spacing));
  checkCount(sum(filled) / spacing ** dim, spacing);

  const surveyed = new Map(solids.map(({ part }, k) => [part, surveys[k].wall]));
  const thin = new Set([...surveyed.keys()].filter((part) => surveyed.get(part)! < THIN * spacing));
  const size = sum(regions.map(({ min, max }) => largest(minus(max, min))));
  const meshes = groupsOf(pieces, roundingGap(size, spacing))
    .map((group) => meshGroup(scene, group, spacing, thin, mirrors));
  const { held, ...mesh } = assemble(meshes, names.length, dim);
  const pinned = new Uint8Array(mesh.nodes.length / dim);
  checkCount(sum(mesh.counts), spacing);

  names.forEach((name, part) => {
    const first = sum(mesh.counts.slice(0, part)) << dim;
    const own = cavities.has(name)
      ? mesh.walls[part]
      : mesh.corners.subarray(first, first + (mesh.counts[part] << dim));
    if (own.length === 0) {
      const problem = cavities.has(name)
        ? `is a cavity that touches no solid part at a spacing of ${brief(spacing)}. Put it ` +
          "inside a solid part that comes before it, or use a finer spacing"
        : `gets no element at a spacing of ${brief(spacing)}. Use a finer spacing, or check ` +
          "that later parts and what it subtracts do not cover it";
      throw wrongField(["parts", name], problem);
    }
    if (scene.parts[name].pinned) { for (const node of own) pinned[node] = 1; }

    const thinness = thinnessOf(part, meshes, surveyed.get(part) ?? Infinity, spacing);
    if (thinness) warnings.push(wrongField(["parts", name], thinness).message);
  });
  const inRegions = held.splice(scene.pinned?.length ?? 0);
  const clamped = Object.values(scene.clamps ?? {})
    .map(({ region }) => region ? inRegions.shift()! : new Int32Array());
  held.forEach((nodes, k) => {
    for (const node of nodes) pinned[node] = 1;
    if (nodes.length > 0) return;
    const text = "holds nothing, since no material starts in or on it. Check its place and units";
    warnings.push(wrongField(["pinned", k], text).message);
  });
  return { ...mesh, pinned, clamped, spacing, warnings };
}
