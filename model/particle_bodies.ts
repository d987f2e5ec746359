/** Sorts MPM's parts into bodies, whose rigid motion internal damping leaves alone. */

import { wrongField } from "../common/checks.ts";
import { neighbourFinder, piecesOf } from "../geometry/neighbours.ts";
import { depthIn } from "../geometry/obstacles.ts";
import type { StatedCollider } from "./colliders.ts";
import type { Body, ParticleBody } from "./model.ts";

/** Particles that start within this many spacings of each other are joined. */
const JOINED = 2.01;

export function particleBodies(
  { dim, parts }: Body,
  position: Float64Array,
  stated: readonly StatedCollider[],
  spacing: number,
): ParticleBody[] {
  const piece = piecesOf(position.length / dim, neighbourFinder(position, dim, JOINED * spacing));
  const clamps = stated.filter(({ isClamp }) => isClamp)
    .map(({ collider }) => depthIn(collider.shape, position));
  const bodies: ParticleBody[] = [];
  parts.forEach(({ name, start, count }, index) => {
    const body = bodies[piece[start]] ??= { parts: [], isPinned: false };
    body.parts.push(index);
    for (let p = start; p < start + count; p++) {
      body.isPinned ||= clamps.some((depth) => depth(p * dim) > -spacing);
      if (piece[p] === piece[start]) continue;
      throw wrongField(
        ["parts", name],
        'is in separate pieces, and with MPM "internalDamping" would slow their motion apart. ' +
          'Make each piece a part of its own, or use "solver": "fem"',
      );
    }
  });
  return bodies;
}
