// Workers are made from the text of this function, so it may use nothing outside itself.

/**
 * Returns a function that waits for all the threads. The last to arrive first runs `alone`.
 *
 * A thread spins before it sleeps, since waking costs more than most waits. When spinning fails,
 * the cores are probably shared with another program, so the thread spins less the next time.
 * Short spins fail by themselves, so every so often it tries a full one again.
 */
export function barrier(words: Int32Array, threads: number): (alone: () => void) => void {
  const ARRIVED = 0;
  const SLEEPING = 1;
  const ROUND = 16;
  const FEWEST_SPINS = 200;
  const MOST_SPINS = 50_000;
  const FAILURES_PER_TRY = 24;
  let spins = MOST_SPINS;
  let failures = 0;
  return (alone) => {
    if (threads === 1) return alone();
    const round = Atomics.load(words, ROUND);
    if (Atomics.add(words, ARRIVED, 1) === threads - 1) {
      Atomics.store(words, ARRIVED, 0);
      alone();
      Atomics.add(words, ROUND, 1);
      if (Atomics.load(words, SLEEPING) > 0) Atomics.notify(words, ROUND);
      return;
    }
    const tries = failures === FAILURES_PER_TRY;
    if (tries) failures = 0;
    let left = tries ? MOST_SPINS : spins;
    while (left > 0 && Atomics.load(words, ROUND) === round) left--;
    if (left > 0) {
      spins = Math.min(tries ? MOST_SPINS : spins + (spins >> 1), MOST_SPINS);
      return;
    }
    spins = Math.max(spins >> 1, FEWEST_SPINS);
    failures++;
    Atomics.add(words, SLEEPING, 1);
    while (Atomics.load(words, ROUND) === round) Atomics.wait(words, ROUND, round);
    Atomics.sub(words, SLEEPING, 1);
  };
}
