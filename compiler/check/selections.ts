/** Picking a part of a value: an index `[i]`, a struct's `.member`, or a vector's swizzle `.xy`. */

import { didYouMean } from "../../common/errors.ts";
import { convert, I32, listType, refuse, shown, type Typed, typed } from "./types.ts";

export function checkIndex({ type, value }: Typed, index: Typed): Typed {
  const { item, length } = type;
  if (!item) refuse(`${shown(type)} has no index. Only vectors, matrices and arrays take \`[i]\`.`);
  const i = convert(index, I32, "An index").value?.[0];
  if (i === undefined) return typed(item);
  if (i < 0 || i >= length) {
    refuse(`The index ${i} is outside ${shown(type)}, whose indices run from 0 to ${length - 1}.`);
  }
  return typed(item, value?.slice(i * item.size, (i + 1) * item.size));
}

export function checkMember(whole: Typed, name: string): Typed {
  const { type, value } = whole;
  if (type.kind === "vector") return checkSwizzle(whole, name);
  const lacks = `${shown(type)} has no member \`${name}\`.`;
  if (!type.members) {
    const cure = type.kind === "matrix" ? "Write `M[column][row]`." : "Write `a[i]`.";
    refuse(`${lacks} ${type.item ? cure : "It is a single value."}`);
  }
  let offset = 0;
  for (const [other, member] of type.members) {
    if (other === name) return typed(member, value?.slice(offset, offset + member.size));
    offset += member.size;
  }
  const names = [...type.members.keys()];
  refuse(lacks + (didYouMean(name, names) || ` It has ${names.join(", ")}.`));
}

function checkSwizzle({ type, value }: Typed, name: string): Typed {
  const letters = ("rgba".includes(name[0]) ? "rgba" : "xyzw").slice(0, type.length);
  const picks = [...name].map((letter) => letters.indexOf(letter));
  if (picks.includes(-1) || picks.length > 4) {
    const components = [..."xyzw".slice(0, type.length)].join(", ");
    refuse(`${shown(type)} has no component \`${name}\`. Use up to four of ${components}.`);
  }
  const picked = picks.length === 1 ? type.item! : listType("vector", type.item!, picks.length);
  return typed(picked, value && picks.map((i) => value[i]));
}
