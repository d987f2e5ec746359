/** Divides a scene's solid parts into finite elements. */

import { wrongField } from "../../common/checks.ts";
import { dot, extent, minus, product, sum } from "../../common/vectors.ts";
import type { Scene } from "../../scene/types.ts";
import { checkCount, spacingToResolve, wholeParts } from "../lattices.ts";
import { checkMeshUnits } from "../mesh_units.ts";
import { axesAlong, without } from "../rays.ts";
import { contains, solidOf } from "../solids.ts";
import { survey } from "../survey.ts";
import type { ElementMesh } from "./mesh.ts";

/** Meshes a scene. The parts named in `cavities` cut what they overlap, and get no elements. */
export function meshParts(scene: Scene, dim: number, cavities: ReadonlySet<string>): ElementMesh {
  const warnings: string[] = [];
  const whole = wholeParts(scene, dim, warnings);
  const names = [...whole.keys()];
  const uncut = [...whole.values()];
  const regions = uncut.map((region, k) => without(region, uncut.slice(k + 1)));
  const hollow = names.map((name) => cavities.has(name));
  const solids = regions.filter((_, k) => !hollow[k]);
  if (solids.length === 0) throw wrongField(["parts"], "wanted a solid part; got only cavities");
  const surveys = solids.map(survey);
  const spacing = scene.spacing ?? spacingToResolve(solids, surveys);
  warnings.push(...checkMeshUnits(scene, whole, spacing, scene.spacing !== undefined));
  checkCount(sum(surveys.map(({ volume }) => volume)) / spacing ** dim, spacing);

  const { min, max } = extent(solids.flatMap(({ min, max }) => [...min, ...max]), dim);
  const corner = min.map((x) => x - spacing);
  const size = min.map((x, k) => Math.round((max[k] - x) / spacing) + 3);
  const strides = size.map((_, k) => product(size.slice(0, k)));
  const labels = new Int32Array(product(size)).fill(-1);
  const { u, v, w } = axesAlong(0, dim);
  const columns = [size[u], size[v] ?? 1];
  const side = [spacing, spacing];
  const beam = { u, v, w, columns, side, corner: [corner[u], corner[v] ?? 0], strips: [0] };
  regions.forEach((region, part) => {
    const trace = region.tracer(beam);
    for (let i = 0; i < columns[0]; i++) {
      for (let j = 0; j < columns[1]; j++) {
        const [atU, atV] = [i, j].map((n, k) =>
          Float64Array.of(beam.corner[k] + (n + 0.50001) * spacing)
        );
        const hits = trace({ i, j, u: atU, v: atV })?.[0] ?? [];
        const start = i * strides[u] + j * (strides[v] ?? 0);
        const cells = hits.map(({ at }) => Math.round((at - corner[w]) / spacing))
          .map((c) => start + Math.min(Math.max(c, 0), size[w]));
        for (let h = 0; h < cells.length; h += 2) labels.fill(part, cells[h], cells[h + 1]);
      }
    }
  });

  const ids = new Map<number, number>();
  const nodes: number[] = [];
  const pinned: number[] = [];
  const corners: number[] = [];
  const counts = names.map(() => 0);
  const walls = names.map((): number[] => []);
  const slack = 1e-6 * spacing;
  const held = (point: number[]): boolean =>
    (scene.pinned ?? []).some((shape, k) => {
      if (shape.type === "plane") return dot(minus(point, shape.point), shape.normal) <= slack;
      const solid = solidOf(shape, ["pinned", k]);
      return contains({ ...solid, size: solid.size.map((x) => x + slack) }, point);
    });
  names.forEach((name, part) => {
    if (hollow[part]) return;
    labels.forEach((label, cell) => {
      if (label !== part) return;
      counts[part]++;
      const own = Array.from({ length: 2 ** dim }, (_, c) => {
        const key = cell + sum(strides.map((stride, k) => (c >> k & 1) * stride));
        if (!ids.has(key)) {
          ids.set(key, ids.size);
          const point = corner.map((x, k) =>
            x + spacing * (Math.floor(key / strides[k]) % size[k])
          );
          nodes.push(...point);
          pinned.push(+held(point));
        }
        if (scene.parts[name].pinned) pinned[ids.get(key)!] = 1;
        return ids.get(key)!;
      });
      corners.push(...own);
      for (let axis = 0; axis < dim; axis++) {
        for (const high of [0, 1]) {
          const other = labels[cell + (2 * high - 1) * strides[axis]];
          if (!hollow[other]) continue;
          const face = own.filter((_, c) => (c >> axis & 1) === high);
          const order = dim === 2 ? [1, 0] : [0, 2, 1, 3];
          walls[other].push(...(axis + high) % 2 === 1 ? order.map((c) => face[c]) : face);
        }
      }
    });
  });
  names.forEach((name, part) => {
    if (counts[part] + walls[part].length > 0) return;
    const problem = hollow[part] ? "is a cavity that touches no solid part" : "gets no element";
    throw wrongField(["parts", name], problem);
  });
  return {
    nodes: new Float64Array(nodes),
    corners: new Int32Array(corners),
    counts,
    walls: walls.map((wall) => new Int32Array(wall)),
    pinned: new Uint8Array(pinned),
    spacing,
    warnings,
  };
}
