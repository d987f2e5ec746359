/** The highest frequency of a mesh at small strains, which limits its substep. */

import { largestEigenvalue } from "../common/lanczos.ts";
import { modeSign } from "./element_shapes.ts";
import type { ModelMesh } from "./mesh.ts";

const ITERATIONS = 20;

/** [element]: the stress is shear (H + Hᵀ) + bulk tr H + taut H, for the displacement's gradient H. */
export interface LinearModuli {
  shear: Float64Array;
  bulk: Float64Array;
  taut: Float64Array;
}

/** [element][corner][axis]: the gradient of each corner's shape function. */
function shapeGradients({ corners, shapes }: ModelMesh, dim: number): Float32Array {
  const gradients = new Float32Array(corners.length * dim);
  for (let k = 0; k < corners.length; k++) {
    for (let j = 0; j < dim; j++) {
      const row = ((k >> dim) * dim + j) * dim;
      const sign = modeSign(1 << j, k);
      for (let axis = 0; axis < dim; axis++) {
        gradients[k * dim + axis] += sign * shapes.inverse[row + axis];
      }
    }
  }
  return gradients;
}

/** The greatest ω² of the elements' uniform strains, which is at most `bound`. */
export function squaredFrequency(
  mesh: ModelMesh,
  dim: number,
  { shear, bulk, taut }: LinearModuli,
  masses: Float64Array,
  bound: number,
): number {
  const { corners, pinned, shapes: { volume } } = mesh;
  const gradients = shapeGradients(mesh, dim);
  // Scaling by the masses' roots on both sides keeps the matrix symmetric.
  const scales = masses.map((mass, node) => pinned[node] ? 0 : mass ** -0.5);
  const H = new Float64Array(dim * dim);
  const P = new Float64Array(dim * dim);
  const multiply = (u: Float64Array): Float64Array => {
    const forces = new Float64Array(u.length);
    for (let e = 0; e < volume.length; e++) {
      H.fill(0);
      for (let k = e << dim; k < e + 1 << dim; k++) {
        for (let i = 0; i < dim; i++) {
          const moved = scales[corners[k]] * u[corners[k] * dim + i];
          for (let j = 0; j < dim; j++) H[i * dim + j] += moved * gradients[k * dim + j];
        }
      }
      let trace = 0;
      for (let i = 0; i < dim; i++) trace += H[i * dim + i];
      for (let i = 0; i < dim; i++) {
        for (let j = 0; j < dim; j++) {
          P[i * dim + j] = (shear[e] + taut[e]) * H[i * dim + j] + shear[e] * H[j * dim + i];
        }
        P[i * dim + i] += bulk[e] * trace;
      }
      for (let k = e << dim; k < e + 1 << dim; k++) {
        for (let i = 0; i < dim; i++) {
          let force = 0;
          for (let j = 0; j < dim; j++) force += P[i * dim + j] * gradients[k * dim + j];
          forces[corners[k] * dim + i] += scales[corners[k]] * volume[e] * force;
        }
      }
    }
    return forces;
  };
  return largestEigenvalue(multiply, masses.length * dim, bound, ITERATIONS);
}
