/** Wraps `make` so that it is called only when its result is first wanted. */
export function once<T>(make: () => T): () => T {
  let made: { value: T } | undefined;
  let maker: (() => T) | undefined = make;
  return () => {
    made ??= { value: maker!() };
    // What the function refers to can now be collected.
    maker = undefined;
    return made.value;
  };
}
