/** Sorts a few things into those that are joined. Every pair may be tested, so it is not for particles. */

/** Two items share a cluster if a chain of joined ones runs between them. */
export function clustersOf<T>(items: Iterable<T>, areJoined: (a: T, b: T) => boolean): T[][] {
  const left = new Set(items);
  return Array.from(left, (first) => {
    const members = [first];
    left.delete(first);
    for (const member of members) {
      for (const other of left) {
        if (!areJoined(member, other)) continue;
        members.push(other);
        left.delete(other);
      }
    }
    return members;
  });
}
