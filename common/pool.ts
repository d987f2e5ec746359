/** Lends things that are costly to make, making no more than a given number. */
export class Pool<T> {
  /** All that were made, lent or not. */
  readonly made: T[] = [];
  #free: T[] = [];
  #lent = 0;
  #waiting: (() => void)[] = [];

  constructor(private readonly most: number, private readonly make: () => T | Promise<T>) {}

  async use<R>(work: (thing: T) => Promise<R>): Promise<R> {
    if (this.#lent < this.most) this.#lent++;
    else await new Promise<void>((resolve) => this.#waiting.push(resolve));
    let thing = this.#free.pop();
    try {
      if (thing === undefined) this.made.push(thing = await this.make());
      return await work(thing);
    } finally {
      if (thing !== undefined) this.#free.push(thing);
      const next = this.#waiting.shift();
      if (next) next();
      else this.#lent--;
    }
  }
}
