/** Finds repeats among millions of short tuples, which a `Map` is too slow for. */

/** For each tuple of `width` numbers in `keys`, the index of the first that equals it. */
export function firstEqual(keys: Int32Array, width: number): Int32Array {
  const total = keys.length / width;
  const first = new Int32Array(total);
  const mask = 2 ** Math.ceil(Math.log2(1.5 * total + 2)) - 1;
  const table = new Int32Array(mask + 1).fill(-1);
  for (let i = 0; i < total; i++) {
    let hash = 0;
    for (let k = 0; k < width; k++) {
      hash = Math.imul(hash ^ keys[i * width + k], 0x9e3779b1);
      hash = Math.imul(hash ^ hash >>> 15, 0x85ebca6b);
      hash ^= hash >>> 13;
    }
    for (let slot = hash & mask;; slot = slot + 1 & mask) {
      if (table[slot] < 0) table[slot] = i;
      const other = table[slot];
      let k = 0;
      while (k < width && keys[i * width + k] === keys[other * width + k]) k++;
      if (k < width) continue;
      first[i] = other;
      break;
    }
  }
  return first;
}
