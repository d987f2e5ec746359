/** The arguments that WGSL's value constructors take, such as `vec3f(v.xy, 1.0)`. */

import { outsideSubset } from "../parse/words.ts";
import {
  checkArity,
  commonScalar,
  constantValues,
  conversionHint,
  convert,
  isScalarOrVector,
  listType,
  refuse,
  scalarType,
  shown,
  type Typed,
  typed,
  type WgslType,
  withScalar,
} from "./types.ts";

/** `type(...args)`. With no arguments, that is the type's zero. */
export function checkConstructor(type: WgslType, args: Typed[]): Typed {
  if (args.length === 0) return typed(type, Array(type.size).fill(0));
  if (type.kind === "scalar") return scalarFrom(type, args);
  if (type.kind === "vector") return vectorFrom(type, args);
  if (type.kind === "matrix") return matrixFrom(type, args);
  if (type.kind === "array") {
    if (args.length !== type.length) {
      refuse(`${shown(type)} has ${type.length} elements, but it is given ${args.length}.`);
    }
    return joined(type, args.map((arg) => convert(arg, type.item!, "Each element of the array")));
  }
  const members = [...type.members!];
  checkArity(type.name, members.map(([name]) => name), args.length);
  const parts = members.map(([name, member], i) =>
    convert(args[i], member, `The member \`${name}\` of ${type.name}`)
  );
  return joined(type, parts);
}

/** `array(...args)`, whose elements give it its type. */
export function inferArray(args: Typed[]): WgslType {
  if (args.length === 0) refuse("An empty `array()` has no type. Write `array<f32, 3>()`.");
  const scalar = commonScalar(args.map((arg) => arg.type));
  return listType("array", withScalar(args[0].type, scalar), args.length);
}

/** `vec3(...args)` or `mat2x2(...args)`, given the type that it would have with the suffix `f`. */
export function inferFloats(type: WgslType, args: Typed[]): WgslType {
  const scalar = commonScalar(args.map((arg) => arg.type));
  if (scalar === "f32") return type;
  if (scalar === "abstract-float" || (scalar === "abstract-int" && type.kind === "matrix")) {
    return withScalar(type, "abstract-float");
  }
  refuse(outsideSubset(`a ${type.kind} that is not made of floats`, `Write \`${type.name}(…)\`.`));
}

function joined(type: WgslType, parts: Typed[]): Typed {
  return typed(type, constantValues(parts)?.flat());
}

function scalarFrom(type: WgslType, args: Typed[]): Typed {
  checkArity(type.name, ["x"], args.length);
  const [{ type: from, value }] = args;
  if (from.kind !== "scalar") {
    refuse(`\`${type.name}(x)\` converts one number, but it is given ${shown(from)}.`);
  }
  if (type.scalar === "bool" && from.scalar !== "bool") {
    refuse(outsideSubset("a conversion to bool", "Write a comparison, such as `x != 0.0`."));
  }
  return typed(type, type.scalar === "i32" ? value?.map(Math.trunc) : value);
}

function vectorFrom(type: WgslType, args: Typed[]): Typed {
  const [first] = args;
  const isAlone = args.length === 1;
  if (isAlone && first.type.kind === "vector" && first.type.length === type.length) {
    return typed(type, first.value);
  }
  const parts = args.map((arg) => {
    const wanted = isScalarOrVector(arg.type) ? withScalar(arg.type, type.scalar) : type.item!;
    return convert(arg, wanted, `This argument of ${shown(type)}`);
  });
  if (isAlone && first.type.kind === "scalar") {
    return joined(type, Array(type.length).fill(parts[0]));
  }
  const count = parts.reduce((sum, part) => sum + part.type.size, 0);
  if (count !== type.length) {
    refuse(
      `${shown(type)} has ${type.length} components, but it is given ${count}. ` +
        "Give all of them, or one number to repeat.",
    );
  }
  return joined(type, parts);
}

function matrixFrom(type: WgslType, args: Typed[]): Typed {
  const given = args.map((arg) => arg.type);
  // The arguments are a whole matrix, its columns or its entries.
  const part = [type, type.item!, scalarType(type.scalar!)].find(({ kind, size }) =>
    size * args.length === type.size && given.every((other) => other.kind === kind)
  );
  if (!part) {
    refuse(
      `${shown(type)} takes ${type.length} columns of ${shown(type.item!)} or ${type.size} ` +
        `numbers, but it is given (${shown(...given)}).${conversionHint(given)}`,
    );
  }
  return joined(type, args.map((arg) => convert(arg, part, `Each argument of ${shown(type)}`)));
}
