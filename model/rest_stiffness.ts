/**
 * How stiff each material is at rest. A law without a closed form for that is compiled here, which
 * is also when a mistake in a user's own law is found.
 */

import { FieldError, wrongField } from "../common/checks.ts";
import { brief, quoted } from "../common/errors.ts";
import { sum } from "../common/vectors.ts";
import { WgslError } from "../compiler/sources.ts";
import type { AtRest } from "../laws/at_rest.ts";
import type { Addition, MaterialLaw, MaterialValues } from "../laws/law.ts";
import { conflictIn, perParticle } from "./materials.ts";
import type { Body, ModelPart, RestStiffness, SceneInputs } from "./model.ts";

/** A stress at rest under this share of the stiffness is rounding. */
const NEGLIGIBLE_STRAIN = 1e-6;

async function compiled(
  name: string,
  law: MaterialLaw,
  dim: number,
): Promise<(values: MaterialValues) => AtRest> {
  const { atRest } = await import("../laws/at_rest.ts");
  const { LawError } = await import("../laws/trace.ts");
  try {
    return atRest(name, law, dim);
  } catch (error) {
    const path = ["laws", name, "wgsl"];
    if (error instanceof LawError) throw wrongField(path, error.problem);
    if (!(error instanceof WgslError)) throw error;
    if (error.file !== name) throw wrongField(["laws", name], error.problem);
    const { line, problem } = error;
    const quote = `\n  ${law.wgsl.split("\n")[line - 1].trim().slice(0, 200)}`;
    // The code is added after the sentence is finished, so that it gains no full stop.
    const [issue] = wrongField(path, problem, { line }).faults;
    throw new FieldError("scene", [{
      ...issue,
      problem: issue.problem + quote,
      text: issue.text + quote,
    }]);
  }
}

/** Refuses a law that has no sound stiffness at rest, and warns of one that starts under stress. */
function checkAtRest(
  model: string,
  part: ModelPart,
  { stress, waveModulus, leastModulus }: AtRest,
): string[] {
  const path = ["laws", model];
  const subject = `at rest (F = I), with the parameters of part ${quoted([part.name])},`;
  if (!Number.isFinite(stress + waveModulus)) {
    throw wrongField(
      path,
      `${subject} the energy has no finite derivative. Look for a division by zero, or for the ` +
        "square root, power or logarithm of something that is zero there",
    );
  }
  if (waveModulus === 0) {
    throw wrongField(path, `${subject} the material has no stiffness. Add a term of second order`);
  }
  if (leastModulus < -NEGLIGIBLE_STRAIN * waveModulus) {
    const problem = "the stiffness is negative, so the material is unstable. Check the signs";
    throw wrongField(path, `${subject} ${problem}`);
  }
  if (stress <= NEGLIGIBLE_STRAIN * waveModulus) return [];
  const problem =
    `${subject} the stress is ${brief(stress)}, so the part will move by itself. If ` +
    "it should not, make the energy least at F = I";
  return [wrongField(path, problem).message];
}

/**
 * Additions shorten the stable step, and change nothing else at rest. So an element's hourglass modes,
 * which can neither relax nor go slack, keep the long-term stiffness of the matrix alone.
 */
function stiffened(
  matrix: (values: MaterialValues) => AtRest,
  additions: readonly Addition[],
): (values: MaterialValues) => AtRest {
  return (values) => {
    const rest = matrix(values);
    const added = sum(additions.map((addition) => addition.stiffening(values, rest.shearModulus)));
    return { ...rest, waveModulus: rest.waveModulus + added };
  };
}

export async function restStiffnessOf(
  { dim, parts, laws, mesh }: Pick<Body, "dim" | "parts" | "laws" | "mesh">,
  inputs: SceneInputs,
): Promise<{ stiffness: Body["stiffness"]; warnings: string[] }> {
  const stiffness = new Map<string, RestStiffness>();
  const warnings: string[] = [];
  const conflict = conflictIn({ parts, laws }, inputs);
  if (conflict) throw wrongField(["parts", conflict.part, "material"], conflict.problem);
  for (const [name, law] of laws.materials) {
    const { model, matrix, additions } = law.layers ?? { model: name, matrix: law, additions: [] };
    const statesModulus = "youngsModulus" in law.parameters;
    const isStated = law.waveModulus && statesModulus && !mesh;
    const ofMatrix = isStated ? undefined : await compiled(model, matrix, dim);
    const derived = ofMatrix && stiffened(ofMatrix, additions);
    stiffness.set(name, {
      derived,
      waveModulus: (values) => law.waveModulus?.(values, dim) ?? derived!(values).waveModulus,
      youngsModulus: (values) => values.youngsModulus ?? derived!(values).youngsModulus,
    });
    for (const part of parts) {
      if (!ofMatrix || part.material !== name) continue;
      const first = Object.keys(law.parameters).map((key) => [key, inputs[key][part.start]]);
      warnings.push(...checkAtRest(model, part, ofMatrix(Object.fromEntries(first))));
    }
  }
  return { stiffness, warnings };
}

/** [particle]: its Young's modulus, or what a material that has none amounts to at small strains. */
export function youngsModuli({ parts, stiffness }: Body, inputs: SceneInputs): Float64Array {
  const moduli = inputs.youngsModulus.slice();
  for (const part of parts.filter(({ count }) => count > 0)) {
    const modulusOf = perParticle(part, inputs, stiffness.get(part.material)!.youngsModulus);
    for (let p = part.start; p < part.start + part.count; p++) moduli[p] = modulusOf(p);
  }
  return moduli;
}
