/** The lifetime of something that a user declares with `using`. */

import { PliantError } from "../common/errors.ts";

/** Refuses new work after disposal, and frees a resource only once the work under way has ended. */
export class Lifetime {
  #disposed = false;
  #busy = 0;

  constructor(private readonly name: string, private readonly free: () => void) {}

  async during<T>(work: () => Promise<T>): Promise<T> {
    if (this.#disposed) {
      throw new PliantError(
        `This ${this.name} has been disposed of. Await its results inside its \`using\` block.`,
      );
    }
    this.#busy++;
    try {
      return await work();
    } finally {
      if (--this.#busy === 0 && this.#disposed) this.free();
    }
  }

  dispose(): void {
    if (this.#disposed) return;
    this.#disposed = true;
    if (this.#busy === 0) this.free();
  }
}
