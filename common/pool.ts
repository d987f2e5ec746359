/** A pool of resources that are costly to make. They are made on demand, up to `most` of them. */
export class Pool<T> {
  /** Every resource that has been made, whether in use or free. */
  readonly made: T[] = [];
  #free: T[] = [];
  #inUse = 0;
  #waiting: (() => void)[] = [];

  constructor(private readonly most: number, private readonly make: () => T | Promise<T>) {}

  /** Runs `work` with a resource to itself, first waiting for one if all are in use. */
  async use<R>(work: (resource: T) => Promise<R>): Promise<R> {
    if (this.#inUse < this.most) this.#inUse++;
    else await new Promise<void>((resolve) => this.#waiting.push(resolve));
    let resource = this.#free.pop();
    try {
      if (resource === undefined) this.made.push(resource = await this.make());
      return await work(resource);
    } finally {
      if (resource !== undefined) this.#free.push(resource);
      const next = this.#waiting.shift();
      if (next) next();
      else this.#inUse--;
    }
  }
}
