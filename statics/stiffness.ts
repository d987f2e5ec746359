/**
 * The stiffness matrix of a mesh, assembled and factorised. It leaves out what couples distant
 * nodes, such as tendons and liquids, and may be that of an earlier state. So it serves as a
 * preconditioner.
 */

import { megabytes, PliantError } from "../common/errors.ts";
import { LIMITS } from "../common/limits.ts";
import { pointAt } from "../common/vectors.ts";
import type { Sweep } from "../engine/sweep.ts";
import type { MeshedModel } from "../model/model.ts";
import { dissected } from "./sparse/dissection.ts";
import { Factor } from "./sparse/factor.ts";
import { type FrontPlan, planFronts } from "./sparse/fronts.ts";
import { blockAt, type Pattern, patternOf } from "./sparse/pattern.ts";

/** Elements or faces, whose passes give the derivatives of the forces on their corners. */
interface Source {
  pass: string;
  record: string;
  each: number;
  /** [member][corner][corner]: the block of the matrix, or −1 to leave it out. */
  blocks: Int32Array;
}

/** What is known of a mesh's matrix before it has any values. */
export interface MatrixPlan {
  pattern: Pattern;
  fronts: FrontPlan;
  /** The bytes that the matrix and its factor take. */
  bytes: number;
}

export function planMatrix({ dim, mesh }: MeshedModel): MatrixPlan {
  const refuse = (size: string): never => {
    throw new PliantError(
      `An equilibrium of this mesh needs ${size}, and the limit is ${
        megabytes(LIMITS.factorBytes)
      }. ` +
        'Use "mirrors" or a wider spacing, or simulate the motion with "damping".',
    );
  };
  const leastBytes = 8 * dim * dim * 3 ** dim * mesh.pinned.length;
  if (leastBytes > LIMITS.factorBytes / 8) refuse("too much memory");
  const pattern = patternOf(mesh.corners, 2 ** dim, mesh.pinned.length);
  const fronts = planFronts(pattern, dissected(pattern, mesh.nodes, dim), dim);
  if (8 * fronts.length > LIMITS.factorBytes) refuse(megabytes(8 * fronts.length));
  return {
    pattern,
    fronts,
    bytes: 8 * fronts.length + leastBytes + 4 * 2 ** dim * mesh.corners.length,
  };
}

/**
 * The blocks that the factor reads. `corners` is [member][corner], and is −1 for a member that is
 * left out.
 */
function blocksOf(
  { pattern, fronts: { rankOf } }: MatrixPlan,
  corners: ArrayLike<number>,
  each: number,
): Int32Array {
  return new Int32Array(corners.length * each).map((_, i) => {
    const corner = Math.floor(i / each);
    const row = corners[corner];
    const column = corners[corner - corner % each + i % each];
    return row < 0 || rankOf[column] < rankOf[row] ? -1 : blockAt(pattern, row, column);
  });
}

export class Stiffness {
  readonly factor: Factor;
  #values: Float64Array;
  #sources: Source[];
  #pattern: Pattern;
  /** [node]: whether it is held along any axis. */
  #isHeld: Uint8Array;

  constructor(private readonly model: MeshedModel, plan: MatrixPlan) {
    const { pattern, fronts } = plan;
    const { dim, mesh } = model;
    const each = 2 ** dim;
    const faces = mesh.cavities.flatMap((cavity) =>
      cavity?.faces.flatMap(({ nodes, isLid }) => isLid ? nodes.map(() => -1) : nodes) ?? []
    );
    this.#sources = [
      {
        pass: "linearise_elements()",
        record: "elementRates",
        each,
        blocks: blocksOf(plan, mesh.corners, each),
      },
      {
        pass: "linearise_faces()",
        record: "faceRates",
        each: each / 2,
        blocks: blocksOf(plan, faces, each / 2),
      },
    ].filter(({ blocks }) => blocks.length > 0);
    this.#pattern = pattern;
    this.#isHeld = Uint8Array.from(
      mesh.pinned,
      (_, node) => Number(pointAt(mesh.holders, node, dim).some(Boolean)),
    );
    this.#values = new Float64Array(pattern.neighbours.length * dim * dim);
    this.factor = new Factor(pattern, fronts, dim);
  }

  /** `call` queues a pass at the state. `diagonal` is [node][row][column], and is added. */
  async factorise(
    sweep: Sweep,
    call: (pass: string) => void,
    diagonal: Float64Array,
  ): Promise<void> {
    this.#values.fill(0);
    for (const source of this.#sources) {
      for (let corner = 0; corner < source.each; corner++) {
        const chosen = sweep.layout.table("chosenCorner");
        sweep.write(chosen, new Float64Array(chosen.length).fill(1, corner, corner + 1));
        call(source.pass);
        const [rates] = await sweep.read(sweep.layout.record(source.record));
        this.#gather(source, corner, rates as Float64Array);
      }
    }
    this.#finish(diagonal);
    this.factor.factorise(this.#values);
  }

  /** `rates` is [member][row][other corner][column], for the forces on one corner. */
  #gather({ each, blocks }: Source, corner: number, rates: Float64Array): void {
    const { dim } = this.model;
    const values = this.#values;
    for (let first = corner * each, at = 0; first < blocks.length; first += each * each) {
      for (let other = 0; other < each; other++, at += dim) {
        let to = blocks[first + other] * dim * dim;
        if (to < 0) continue;
        for (let row = 0, from = at; row < dim; row++, from += each * dim) {
          for (let column = 0; column < dim; column++) values[to++] -= rates[from + column];
        }
      }
      at += (dim - 1) * each * dim;
    }
  }

  /** Adds the diagonal, and cuts each held unknown off from the others. */
  #finish(diagonal: Float64Array): void {
    const { dim, mesh: { holders } } = this.model;
    const { starts, neighbours } = this.#pattern;
    const values = this.#values;
    const isHeld = this.#isHeld;
    for (let node = 0; node < starts.length - 1; node++) {
      for (let block = starts[node]; block < starts[node + 1]; block++) {
        const other = neighbours[block];
        if (other !== node && !isHeld[node] && !isHeld[other]) continue;
        for (let i = dim * node, at = block * dim * dim; i < dim * (node + 1); i++) {
          for (let j = dim * other; j < dim * (other + 1); j++, at++) {
            if (holders[i] || holders[j]) values[at] = i === j ? 1 : 0;
            else if (other === node) values[at] += diagonal[i * dim + j % dim];
          }
        }
      }
    }
  }
}
