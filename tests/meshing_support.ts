// Measures of a finite-element mesh, written apart from the mesher's own.

import { sum } from "../common/vectors.ts";
import { meshParts } from "../geometry/elements/mesher.ts";

const range = (n) => Array.from({ length: n }, (_, k) => k);

function det([a, b, c]) {
  if (!c) return a[0] * b[1] - a[1] * b[0];
  return sum(
    a.map((x, k) => x * (b[(k + 1) % 3] * c[(k + 2) % 3] - b[(k + 2) % 3] * c[(k + 1) % 3])),
  );
}

/** The Jacobian of an element at local coordinates from 0 to 1. */
export function jacobian(points, at) {
  return det(
    at.map((_, axis) =>
      at.map((_, k) =>
        sum(
          points.map((point, c) =>
            at.reduce(
              (x, t, j) => x * (j === axis ? (c >> j & 1) * 2 - 1 : c >> j & 1 ? t : 1 - t),
              point[k],
            )
          ),
        )
      )
    ),
  );
}

function chunks(list, size) {
  return range(list.length / size).map((k) => Array.from(list.subarray(k * size, (k + 1) * size)));
}

/** How many pieces some items make, if those that share a key are joined. */
function countPieces(keysOfItems) {
  const parents = range(keysOfItems.length);
  const root = (k) => {
    while (parents[k] !== k) k = parents[k] = parents[parents[k]];
    return k;
  };
  const owners = new Map();
  keysOfItems.forEach((keys, item) => {
    for (const key of keys) {
      if (owners.has(key)) parents[root(item)] = root(owners.get(key));
      else owners.set(key, item);
    }
  });
  return parents.filter((parent, k) => parent === k).length;
}

/** Meshes some parts, of which those named "air..." are cavities, and measures the result. */
export function meshed(dim, parts, rest = {}) {
  const cavities = new Set(Object.keys(parts).filter((name) => name.startsWith("air")));
  const mesh = meshParts({ parts, ...rest }, dim, cavities);
  const points = chunks(mesh.nodes, dim);
  const elements = chunks(mesh.corners, 2 ** dim);
  const volumes = elements.map((own) => jacobian(own.map((n) => points[n]), Array(dim).fill(0.5)));
  const facesOf = (own) =>
    range(2 * dim).map((face) => own.filter((_, c) => (c >> (face >> 1) & 1) === face % 2).sort());
  const faces = elements.map(facesOf);
  const uses = Map.groupBy(faces.flat(), String);
  return {
    ...mesh,
    points,
    elements,
    volumes,
    volume: sum(volumes),
    /** The smallest element, in cubes. */
    smallest: volumes.reduce((a, b) => Math.min(a, b)) / mesh.spacing ** dim,
    pieces: countPieces(elements),
    held: points.filter((_, node) => mesh.pinned[node]),
    outerPoints: [...new Set([...uses.values()].filter((all) => all.length === 1).flat(2))]
      .map((node) => points[node]),
    /** How many nodes are shared by elements that are not joined through faces around them. */
    hinges() {
      const around = points.map(() => []);
      elements.forEach((own, e) => {
        for (const node of own) {
          around[node].push(faces[e].filter((f) => f.includes(node)).map(String));
        }
      });
      return around.filter((keys) => countPieces(keys) !== 1).length;
    },
    /** A cavity's volume, and how many edges of its wall have no partner. */
    cavity(part) {
      const balance = new Map();
      const count = (key, by) => balance.set(key, (balance.get(key) ?? 0) + by);
      let volume = 0;
      for (const [a, b, c, d] of chunks(mesh.walls[part], 2 ** (dim - 1))) {
        const simplices = dim === 2 ? [[a, b]] : [[a, b, d], [a, d, c], [a, b, c], [b, d, c]];
        volume += sum(simplices.map((s) => det(s.map((n) => points[n])))) / (dim === 2 ? 2 : 12);
        if (dim === 2) [a, b].forEach((node, end) => count(node, 2 * end - 1));
        else {
          for (const [p, q] of [[a, b], [b, d], [d, c], [c, a]]) {
            count(String([p, q].sort()), Math.sign(q - p));
          }
        }
      }
      return { volume, open: [...balance.values()].filter((n) => n !== 0).length };
    },
  };
}

/** Orthonormal axes at odd angles to the scene's. */
export const ODD_AXES = [[6, 2, 3], [2, 3, -6], [-3, 6, 2]].map((axis) => axis.map((x) => x / 7));

/** A point turned onto the odd axes. */
export const turned = (point) => point.map((_, k) => sum(point.map((x, j) => x * ODD_AXES[j][k])));

/** A surface's faces turned onto the odd axes. */
export const rotated = (faces) => faces.map((face) => face.map(turned));
