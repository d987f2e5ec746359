// Finite elements on curved and slanted shapes, against closed forms.

import { dot, sum, times } from "../common/vectors.ts";
import { ball, box, cylinder, Simulator } from "../mod.ts";
import { cuboid, meshOf } from "./geometry_samples.ts";
import { rotated, turned } from "./meshing_support.ts";
import { assertClose, F64 } from "./support.ts";

const NU = 0.3;
const MATERIAL = { model: "neo-hookean", youngsModulus: 1, poissonRatio: NU, density: 1 };

/**
 * Where each element of the first part starts and how far it has moved, once at rest. `frequency`
 * is about that of the slowest motion, in radians, which is damped critically.
 */
async function settled(scene, frequency) {
  const rest = { damping: 2 * frequency, duration: 10 / frequency };
  using sim = await Simulator.create({
    solver: "fem",
    spacing: 1,
    material: MATERIAL,
    ...rest,
    ...scene,
  }, F64);
  const { position, control } = sim.inputs();
  const { positions } = await sim.simulate({ control: control.map(() => 1) });
  const dim = position.length / sim.volumes.length;
  return Array.from({ length: sim.parts[0].count }, (_, p) => {
    const start = Array.from(position.subarray(dim * p, dim * (p + 1)));
    return { start, move: start.map((x, k) => positions[dim * p + k] - x), volume: sim.volumes[p] };
  });
}

for (const [name, dim, a] of [["tube", 2, 10], ["sphere", 3, 7]]) {
  Deno.test(`a ${name} with two elements through its wall swells as Lamé says`, async () => {
    const b = a + 2;
    const pressure = 1e-4;
    const centre = new Array(dim).fill(0);
    const elements = await settled({
      parts: {
        wall: { shape: ball(centre, b) },
        air: { shape: ball(centre, a), actuator: { type: "pneumatic", pressure } },
      },
    }, 1 / a);
    const stress = pressure * a ** dim / (b ** dim - a ** dim);
    const lame = (r) =>
      dim === 2
        ? stress * (1 + NU) * ((1 - 2 * NU) * r + b ** 2 / r)
        : stress * ((1 - 2 * NU) * r + (1 + NU) * b ** 3 / (2 * r ** 2));
    const got = elements.map(({ start, move }) => dot(start, move) / Math.hypot(...start));
    assertClose(sum(got), sum(elements.map(({ start }) => lame(Math.hypot(...start)))), 0.03);
  });
}

const LENGTH = 24;
const THICKNESS = 4;

/** Checks the mean sag of a beam that is clamped at the origin against Timoshenko's theory. */
async function assertSags(parts, along, down, tolerance) {
  const gravity = 1e-6;
  const elements = await settled({
    parts,
    gravity: times(down, gravity),
    pinned: [{ type: "plane", point: times(along, 0), normal: along }],
  }, 0.007);
  const free = elements.filter(({ start }) => dot(start, along) > 0);
  const sag = sum(free.map(({ move, volume }) => volume * dot(move, down))) /
    sum(free.map(({ volume }) => volume));
  // In 2D the beam is in plane strain.
  const modulus = along.length === 2 ? 1 / (1 - NU ** 2) : 1;
  const bending = 12 * LENGTH ** 4 / (20 * modulus * THICKNESS ** 2);
  const shear = 1.2 * 2 * (1 + NU) * LENGTH ** 2 / 3;
  assertClose(sag, gravity * (bending + shear), tolerance);
}

Deno.test("a slanted beam four elements thick sags as it should, in 2D", async () => {
  const along = [Math.cos(0.45), Math.sin(0.45)];
  const down = [along[1], -along[0]];
  const beam = { shape: cylinder(times(along, -8), times(along, LENGTH), THICKNESS / 2) };
  await assertSags({ beam }, along, down, 0.03);
  // The larger, upright wall that the beam stands in decides the grid's axes.
  const wall = { shape: box([-30, -20], [-5, 20]), pinned: true };
  await assertSags({ beam, wall }, along, down, 0.1);
});

Deno.test("a slanted beam four elements thick sags as it should, in 3D", async () => {
  const half = THICKNESS / 2;
  const beam = { shape: meshOf(rotated(cuboid([-6, -half, -half], [LENGTH, half, half]))) };
  const [along, down] = [[1, 0, 0], [0, -1, 0]].map(turned);
  await assertSags({ beam }, along, down, 0.05);
  const wall = { shape: box([-5, -10, -10], [-4, 10, 10]), pinned: true };
  await assertSags({ beam, wall }, along, down, 0.1);
});
