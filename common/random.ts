/** Random numbers that are the same on every run. */

import { uniformFloat64 } from "npm:pure-rand@8.4.2/distribution/uniformFloat64";
import { xoroshiro128plus } from "npm:pure-rand@8.4.2/generator/xoroshiro128plus";

/** Returns a function that draws from [0, 1), the same sequence for the same seed. */
export function seeded(seed: number): () => number {
  const generator = xoroshiro128plus(seed);
  // Nearby seeds start from nearby states; a jump leaves them unrelated.
  generator.jump();
  return () => uniformFloat64(generator);
}
