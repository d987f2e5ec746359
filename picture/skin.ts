/** Makes a robot's skin, and moves it with the snapshots of a run. */

import { extent } from "../common/vectors.ts";
import { FACES } from "../model/element_faces.ts";
import { neighboursOf } from "../model/surface.ts";
import { detailsOf, type Recording, type Snapshot } from "../simulator/recording.ts";
import { actuationOf } from "../simulator/record.ts";
import { type DrawnCells, elementCells } from "./cells.ts";
import { particleCells } from "./particle_cells.ts";
import { partIndices } from "./solid.ts";
import { IS_WALL, type Pose, type Skin } from "./types.ts";

export interface MovingSkin {
  skin: Skin;
  poseIn(snapshot: Snapshot): Pick<Pose, "points" | "actuation" | "stress" | "strain">;
}

/** From the order of corners to the way around a face. In 3D, `FACES` look into their cell. */
const AROUND: Record<number, number[]> = { 2: [0, 1, 3, 2], 3: [0, 2, 3, 1] };

/** A face of the skin, before its nodes are numbered as points. */
interface CellFace {
  cell: number;
  nodes: number[];
  shownIn: number;
  cavity?: number;
}

/** [cell]: the views that keep it, as in a skin's `shownIn`. */
function viewsOf({ centres, particles }: DrawnCells): Uint8Array {
  const { min, max } = extent(centres, 3);
  // A layer of cells that lies on the middle is kept whole.
  const limits = min.map((low, axis) => low + 0.5001 * (max[axis] - low));
  return new Uint8Array(particles.length).map((_, cell) =>
    limits.reduce(
      (views, limit, axis) => views | +(centres[3 * cell + axis] <= limit) << 1 + axis,
      1,
    )
  );
}

/** The faces that a view may show, and in 2D the edges between parts. */
function facesOf(
  cells: DrawnCells,
  dim: number,
  partOf: (cell: number) => number,
): [CellFace[], number[]] {
  const { corners, cavityAt } = cells;
  const sides = FACES[dim];
  const neighbours = neighboursOf(corners, cells.nodes, dim);
  const views = dim === 3 ? viewsOf(cells) : undefined;
  const nodesOf = (cell: number, which: number[]): number[] =>
    which.map((corner) => corners[(cell << dim) + corner]);
  const faces: CellFace[] = [];
  const borders: number[] = [];
  for (let cell = 0; cell < cells.particles.length; cell++) {
    if (!views) faces.push({ cell, nodes: nodesOf(cell, [0, 1, 2, 3]), shownIn: 1 });
    for (let side = 0; side < sides.length; side++) {
      const beyond = neighbours[cell * sides.length + side];
      const shownIn = views && views[cell] & ~(views[beyond] ?? 0);
      if (!(shownIn ?? (beyond < 0 || partOf(beyond) < partOf(cell)))) continue;
      const nodes = nodesOf(cell, sides[side]);
      const cavity = beyond < 0 ? cavityAt?.(nodes) : undefined;
      if (shownIn) faces.push({ cell, nodes, shownIn, cavity });
      else {
        borders.push(...nodes);
        faces.at(-1)!.cavity ??= cavity;
      }
    }
  }
  return [faces, borders];
}

/** Makes a function that gives each point the mean of a field over the cells around it. */
function averager(
  { corners, particles }: DrawnCells,
  dim: number,
  pointOf: Int32Array,
  points: number,
): (field: Float32Array) => Float32Array {
  const pairs: number[] = [];
  const counts = new Float32Array(points);
  corners.forEach((node, k) => {
    if (pointOf[node] < 0) return;
    pairs.push(pointOf[node], particles[k >> dim]);
    counts[pointOf[node]]++;
  });
  return (field) => {
    const means = new Float32Array(points);
    for (let k = 0; k < pairs.length; k += 2) {
      means[pairs[k]] += field[pairs[k + 1]] / counts[pairs[k]];
    }
    return means;
  };
}

/** The skin of the particles that are `kept`. `values` has an entry for every particle. */
export function skinOf(
  recording: Recording,
  kept: readonly number[],
  values?: ArrayLike<number>,
): MovingSkin {
  const { dim, spacing, frames } = recording;
  const isDetailed = frames.every((frame) => detailsOf(frame));
  const model = isDetailed ? detailsOf(frames[0])!.model : undefined;
  const mesh = model?.mesh;
  const cells = mesh ? elementCells(mesh, dim, spacing, kept) : particleCells(recording, kept);
  const parts = partIndices(recording);
  const partOf = (cell: number): number => parts[cells.particles[cell]];
  // The engine's own parts are finer where each voxel of a drawing has a signal.
  const pieces = model ? partIndices({ ...recording, parts: model.parts }) : parts;
  const pieceOf = (cell: number): number => pieces[cells.particles[cell]];
  const [faces, borders] = facesOf(cells, dim, pieceOf);

  const pointOf = new Int32Array(cells.nodes).fill(-1);
  const used: number[] = [];
  const numbered = (node: number): number =>
    pointOf[node] >= 0 ? pointOf[node] : pointOf[node] = used.push(node) - 1;
  const skin: Skin = {
    faces: Uint32Array.from(
      faces.flatMap(({ nodes }) => AROUND[dim].map((corner) => numbered(nodes[corner]))),
    ),
    shownIn: Uint8Array.from(
      faces,
      ({ shownIn, cavity }) => shownIn | (cavity === undefined ? 0 : IS_WALL),
    ),
    parts: Uint16Array.from(faces, ({ cell }) => partOf(cell)),
    drivers: Uint16Array.from(faces, ({ cell, cavity }) => cavity ?? pieceOf(cell)),
    values: Float32Array.from(faces, ({ cell }) => values?.[cells.particles[cell]] ?? 0),
    borders: Uint32Array.from(borders, numbered),
  };
  const pointsIn = cells.follow(used);
  const atPoints = averager(cells, dim, pointOf, used.length);
  return {
    skin,
    poseIn(snapshot) {
      const details = isDetailed ? detailsOf(snapshot) : undefined;
      return {
        points: pointsIn(snapshot),
        actuation: [
          ...details
            ? actuationOf(details.model.parts, details.model.channels, details.signals)
            : snapshot.actuation,
        ],
        ...details && { stress: atPoints(details.stress), strain: atPoints(details.strain) },
      };
    },
  };
}
