/** The words and symbols to which WGSL gives a meaning, and which of them the subset leaves out. */

const words = (text: string): Set<string> => new Set(text.trim().split(/\s+/));

/** The keywords that the subset uses. */
export const KEYWORDS = words("alias const else false fn for if let return struct true var");

/** What the WGSL specification sets aside for future use. None of these can be a name. */
export const RESERVED_WORDS = words(`
  NULL Self abstract active alignas alignof as asm asm_fragment async attribute auto await become
  binding_array cast catch class co_await co_return co_yield coherent column_major common compile
  compile_fragment concept const_cast consteval constexpr constinit crate debugger decltype delete
  demote demote_to_helper do dynamic_cast enum explicit export extends extern external fallthrough
  filter final finally friend from fxgroup get goto groupshared highp impl implements import inline
  instanceof interface layout lowp macro macro_rules match mediump meta mod module move mut mutable
  namespace new nil noexcept noinline nointerpolation non_coherent noncoherent noperspective null
  nullptr of operator package packoffset partition pass patch pixelfragment precise precision
  premerge priv protected pub public readonly ref regardless register reinterpret_cast require
  resource restrict self set shared sizeof smooth snorm static static_assert static_cast std
  subroutine super target template this thread_local throw trait try type typedef typeid typename
  typeof union unless unorm unsafe unsized use using varying virtual volatile wgsl where with
  writeonly yield`);

/** The names of WGSL's own types, inside the subset or not. */
export const BUILT_IN_TYPE =
  /^(bool|[iuf]32|f16|array|atomic|ptr|vec[234][fiuh]?|mat[234]x[234][fh]?)$/;

/** The sentence that refuses something which WebGPU runs and the CPU does not. */
export function outsideSubset(what: string, cure: string): string {
  return `This uses ${what}, which is outside the subset of WGSL that Pliant runs. ${cure}`;
}

function refusals(names: string, kind: (name: string) => string, cure: string): [string, string][] {
  return [...words(names)].map((name) => [name, outsideSubset(kind(name), cure)]);
}

const statement = (name: string): string => `the statement \`${name}\``;
const operator = (name: string): string => `the operator ${name}`;

/** The keywords and operators that the subset leaves out, each with the sentence that says so. */
export const LEFT_OUT: ReadonlyMap<string, string> = new Map([
  ...refusals("while loop continuing", statement, "Write a `for` loop with constant bounds."),
  ...refusals("break continue", statement, "Put the rest of the loop's body in an `if`."),
  ...refusals("switch case default", statement, "Write `if` and `else if`, or use `select`."),
  ...refusals("discard const_assert enable requires diagnostic", statement, "Remove it."),
  ...refusals("override", statement, "Write `const`."),
  ...refusals("<< >> <<= >>=", operator, "Multiply or divide by a power of two."),
  ...refusals("^ ^=", operator, "For a power, write `x * x` or `pow(x, y)`."),
  ...refusals("| |= &=", operator, "Join conditions with `||` or `&&`."),
  ...refusals("~", operator, "Negate a condition with `!`."),
  ...refusals(
    "&",
    (name) => `${operator(name)} (a pointer or a bitwise and)`,
    "Pass and return values, and join conditions with `&&`.",
  ),
  ...refusals("_", () => "an assignment to `_`", "Give the value a name with `let`."),
]);

/** Whether WGSL keeps a word for itself, so that nothing can have it as a name. */
export function isReserved(word: string): boolean {
  return KEYWORDS.has(word) || RESERVED_WORDS.has(word) || LEFT_OUT.has(word);
}
