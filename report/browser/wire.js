/** Reads what wire.ts writes. */

const TYPES = { Uint8Array, Uint16Array, Uint32Array, Float32Array, Float64Array };

/** @type {(bytes: Uint8Array) => any} */
export function decoded(bytes) {
  const start = bytes.indexOf(10) + 1;
  return JSON.parse(
    new TextDecoder().decode(bytes.subarray(0, start)),
    (_, value) =>
      value?.typedArray
        ? new TYPES[value.typedArray](bytes.slice(start + value.from, start + value.to).buffer)
        : value,
  );
}

/** @type {(packed: import("../wire.ts").Packed, count: number) => Float32Array[]} */
function unpacked({ origin, step, bytes }, count) {
  const total = bytes.length / 2;
  const codes = new Uint16Array(total / count);
  let at = 0;
  return Array.from({ length: count }, () => {
    const values = new Float32Array(codes.length);
    origin.forEach((low, axis) => {
      let change = 0;
      for (let i = axis; i < codes.length; i += origin.length) {
        change += bytes[at] + 256 * bytes[total + at++] - 128;
        codes[i] += change;
        values[i] = low + step * codes[i];
      }
    });
    return values;
  });
}

/** @type {(film: ReturnType<import("../wire.ts").packedFilm>) => import("../../picture/types.ts").Film} */
export function unpackedFilm(film) {
  for (const { poses, packed } of film.clips) {
    for (const [name, arrays] of Object.entries(packed)) {
      unpacked(arrays, poses.length).forEach((values, k) => poses[k][name] = values);
    }
  }
  return film;
}
