/** Lays arrays out in WebAssembly memory. */

/** Reserves so many bytes, and returns their offset. */
export type Allocate = (bytes: number) => number;

/** Hands out offsets. Cache lines are never shared, and arrays do not line up on cache sets. */
export function allocator(): Allocate {
  let next = 0;
  return (bytes) => {
    const start = next;
    next += (Math.ceil(bytes / 64) + 5) * 64;
    return start;
  };
}
