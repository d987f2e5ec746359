/** The names that a file gives to its markers or its bodies. */

/** Numbers the later of some things that share a name, as in "tip (2)". */
export function withDistinctNames<T extends { name: string }>(all: readonly T[]): T[] {
  const taken = new Set(all.map(({ name }) => name));
  const latest = new Map<string, number>();
  return all.map((each) => {
    let number = latest.get(each.name) ?? 0;
    do number++; while (number > 1 && taken.has(`${each.name} (${number})`));
    latest.set(each.name, number);
    return number > 1 ? { ...each, name: `${each.name} (${number})` } : each;
  });
}
