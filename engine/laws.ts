/**
 * The materials, actuators and colliders. Each kind is one WGSL file that defines its family's
 * functions under its own prefix, and one line here.
 */

import active from "./physics/actuators/active.wgsl" with { type: "text" };
import cable from "./physics/actuators/cable.wgsl" with { type: "text" };
import hydraulic from "./physics/actuators/hydraulic.wgsl" with { type: "text" };
import pneumatic from "./physics/actuators/pneumatic.wgsl" with { type: "text" };
import ball from "./physics/colliders/ball.wgsl" with { type: "text" };
import box from "./physics/colliders/box.wgsl" with { type: "text" };
import plane from "./physics/colliders/plane.wgsl" with { type: "text" };
import corotated from "./physics/materials/corotated.wgsl" with { type: "text" };
import neoHookean from "./physics/materials/neo_hookean.wgsl" with { type: "text" };

interface Family {
  kinds: Record<string, string>;
  /** What every kind defines: each function's parameters and result. */
  functions: Record<string, [parameters: string, result: string]>;
}

const FAMILIES = {
  material: {
    kinds: { corotated, "neo-hookean": neoHookean },
    functions: {
      stress: ["F: Mat, mu: f32, lambda: f32", "Mat"],
      adjoint: ["F: Mat, mu: f32, lambda: f32, bar: Mat", "Mat"],
    },
  },
  actuator: {
    kinds: { active, pneumatic, hydraulic, cable },
    functions: {
      stress: ["F: Mat, a: f32, drive: Drive", "Mat"],
      rate: ["F: Mat, drive: Drive", "Mat"],
      adjoint: ["F: Mat, a: f32, drive: Drive, bar: Mat", "Mat"],
    },
  },
  collider: {
    kinds: { plane, ball, box },
    functions: {
      distance: ["collider: Collider, x: Vec", "f32"],
      normal: ["collider: Collider, x: Vec", "Vec"],
    },
  },
} satisfies Record<string, Family>;

type FamilyName = keyof typeof FAMILIES;
type Kind<F extends FamilyName> = keyof typeof FAMILIES[F]["kinds"] & string;

/** The number by which tables name a kind. */
export function kindNumber<F extends FamilyName>(family: F, kind: Kind<F>): number {
  return Object.keys(FAMILIES[family].kinds).indexOf(kind);
}

/**
 * The files of the kinds in use, and functions such as `material_stress(kind, …)` that choose
 * among them. Every kind in use is evaluated, so a scene pays only for the kinds that it mixes.
 */
export function lawFiles<F extends FamilyName>(
  family: F,
  inUse: Kind<F>[],
): Record<string, string> {
  const { kinds, functions }: Family = FAMILIES[family];
  const used = (Object.keys(kinds) as Kind<F>[]).filter((kind) => inUse.includes(kind));
  const prefix = (kind: string): string => kind.replaceAll("-", "_");
  const choosers = Object.entries(functions).map(([name, [parameters, result]]) => {
    const terms = used.map((kind) => {
      const call = `${prefix(kind)}_${name}(${parameters.replace(/: \w+/g, "")})`;
      return used.length > 1 ? `indicator(kind == ${kindNumber(family, kind)}.0) * ${call}` : call;
    });
    const value = terms.join(" + ") || `${result}()`;
    return `fn ${family}_${name}(kind: f32, ${parameters}) -> ${result} { return ${value}; }`;
  });
  return Object.fromEntries([
    ...used.map((kind) => [`engine/physics/${family}s/${prefix(kind)}.wgsl`, kinds[kind]]),
    [`(choice of ${family})`, choosers.join("\n")],
  ]);
}
