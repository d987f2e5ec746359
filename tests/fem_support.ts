/** Small robots of finite elements, which the tests of that solver share. */

import { ball, box, muscle } from "../mod.ts";

/** A two-part robot with a cavity, which slides onto a floor. Its round leg has warped elements. */
export function inflater(dim, changes = {}, actuator = { type: "pneumatic", pressure: 1 }) {
  const cut = (vector) => vector.slice(0, dim);
  return {
    solver: "fem",
    spacing: 0.1,
    dt: 0.02,
    steps: 12,
    gravity: cut([0, -3, 0]),
    floor: { height: -0.21, friction: 0.4 },
    target: cut([0.3, 0.2, 0.1]),
    material: { youngsModulus: 10, poissonRatio: 0.3, density: 1 },
    parts: {
      body: { shape: box(cut([0, 0, 0]), cut([0.4, 0.3, 0.3])), velocity: cut([0.8, -0.5, 0.2]) },
      leg: {
        shape: ball(cut([0.21, -0.04, 0.15]), 0.14),
        velocity: cut([0.6, -0.6, 0.1]),
        actuator: muscle(cut([0.3, 1, 0.2]), 2),
      },
      air: { shape: box(cut([0.1, 0.13, 0.1]), cut([0.3, 0.22, 0.2])), actuator },
    },
    markers: { stalk: cut([0.5, 0.45, 0.1]), inside: cut([0.03, 0.26, 0.07]) },
    ...changes,
  };
}
