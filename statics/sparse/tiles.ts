/**
 * Dense matrices in tiles of 4 × 4, and the one product on which a factorisation spends its time.
 * Four rows are stored together, column by column, so that the product reads memory in order.
 */

import { hasRelaxedSimd } from "../../compiler/wasm/features.ts";
import { fixedMemory } from "../../engine/cpu/backend.ts";
import { assembled } from "../../engine/cpu/compile.ts";
import { PAGE_BYTES } from "../../engine/cpu/memory_map.ts";

export const TILE = 4;

export function wholeTiles(length: number): number {
  return (length + TILE - 1) & -TILE;
}

/** Where a row starts, in a matrix of so many columns. Its column k is `TILE` × k further on. */
export function rowOffset(row: number, columns: number): number {
  return (row & -TILE) * columns + (row & TILE - 1);
}

/** Memory for tiles. Every offset counts reals. */
export interface TileMemory {
  reals: Float64Array;
  /** Sets some reals to zero. `fill` is several times slower, since the memory can be shared. */
  clear(start: number, length: number): void;
  /**
   * Subtracts A Bᵀ from a column of tiles C, for so many `rows`. A and B have `depth` columns, and
   * B is one row of tiles. C and A lie in matrices of `cColumns` and `aColumns` columns. C may be
   * A.
   */
  subtractProduct(
    c: number,
    cColumns: number,
    a: number,
    aColumns: number,
    b: number,
    depth: number,
    rows: number,
  ): void;
}

function productText(): string {
  const columns = [0, 1, 2, 3];
  // A vector holds half of a tile's column.
  const halves = [0, 1];
  const sums = columns.flatMap((column) => halves.map((half) => `$sum${column}${half}`));
  const multiplyAdd = (x: string, y: string, sum: string): string =>
    hasRelaxedSimd()
      ? `(f64x2.relaxed_madd ${x} ${y} ${sum})`
      : `(f64x2.add (f64x2.mul ${x} ${y}) ${sum})`;
  const get = (name: string): string => `(local.get ${name})`;
  const bytes = (name: string, each: number): string =>
    `(i32.mul ${get(name)} (i32.const ${each}))`;
  const advance = (name: string, by: string): string =>
    `(local.set ${name} (i32.add ${get(name)} ${by}))`;
  const oneColumnOfA = (k: number): string[] => [
    ...halves.map((half) =>
      `(local.set $a${half} (v128.load offset=${32 * k + 16 * half} ${get("$inA")}))`
    ),
    ...columns.flatMap((column) => [
      `(local.set $entry (v128.load64_splat offset=${32 * k + 8 * column} ${get("$inB")}))`,
      ...halves.map((half) => {
        const sum = `$sum${column}${half}`;
        return `(local.set ${sum} ${multiplyAdd(get(`$a${half}`), get("$entry"), get(sum))})`;
      }),
    ]),
  ];
  const subtractions = sums.map((sum, k) => {
    const place = `offset=${16 * k} ${get("$inC")}`;
    return `(v128.store ${place} (f64x2.sub (v128.load ${place}) ${get(sum)}))`;
  });
  const declared = (kind: string, type: string, names: string[]): string =>
    names.map((name) => `(${kind} ${name} ${type})`).join(" ");
  return `(func (export "run")
    ${declared("param", "i32", ["$c", "$cColumns", "$a", "$aColumns", "$b", "$depth", "$rows"])}
    ${declared("local", "i32", ["$inA", "$inB", "$inC", "$end"])}
    ${declared("local", "v128", ["$a0", "$a1", "$entry", ...sums])}
    (local.set $end (i32.add ${bytes("$b", 8)} ${bytes("$depth", 32)}))
    (loop $tiles
      (local.set $inA ${bytes("$a", 8)})
      (local.set $inB ${bytes("$b", 8)})
      (local.set $inC ${bytes("$c", 8)})
      ${sums.map((sum) => `(local.set ${sum} (v128.const i64x2 0 0))`).join(" ")}
      (loop $columns
        ${oneColumnOfA(0).join("\n")}
        ${advance("$inA", "(i32.const 32)")}
        ${advance("$inB", "(i32.const 32)")}
        (br_if $columns (i32.lt_u ${get("$inB")} ${get("$end")})))
      ${subtractions.join("\n")}
      ${advance("$a", bytes("$aColumns", TILE))}
      ${advance("$c", bytes("$cColumns", TILE))}
      ${advance("$rows", `(i32.const ${-TILE})`)}
      (br_if $tiles ${get("$rows")})))`;
}

const CLEAR_TEXT = `(func (export "run") (param $start i32) (param $length i32)
  (memory.fill
    (i32.mul (local.get $start) (i32.const 8))
    (i32.const 0)
    (i32.mul (local.get $length) (i32.const 8))))`;

export function tileMemory(length: number): TileMemory {
  const memory = fixedMemory(8 * length);
  const imports = { pliant: { memory }, Math: Math as unknown as WebAssembly.ModuleImports };
  function compiled(text: string): (...values: number[]) => void {
    const module = assembled(text, memory.buffer.byteLength / PAGE_BYTES);
    return new WebAssembly.Instance(module, imports).exports.run as () => void;
  }
  const run = compiled(productText());
  return {
    reals: new Float64Array(memory.buffer),
    clear: compiled(CLEAR_TEXT),
    subtractProduct(c, cColumns, a, aColumns, b, depth, rows): void {
      if (depth > 0 && rows > 0) run(c, cColumns, a, aColumns, b, depth, rows);
    },
  };
}
