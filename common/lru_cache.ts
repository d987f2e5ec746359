/** Keeps the most recently used results of costly work, up to a number of them. */
export class LruCache<T> {
  #kept = new Map<string, T>();

  constructor(private readonly most: number) {}

  /** Returns the value for `key`, calling `make` if it is not in the cache. */
  get(key: string, make: () => T): T {
    const value = this.#kept.get(key) ?? make();
    this.#kept.delete(key);
    this.#kept.set(key, value);
    if (this.#kept.size > this.most) this.#kept.delete(this.#kept.keys().next().value!);
    return value;
  }
}
