/** Tells when files have been saved. It polls, since editors save in many ways, such as by renaming. */

function stampOf(place: string | URL): string {
  try {
    const { mtime, size, ino } = Deno.statSync(place);
    return `${mtime?.getTime()} ${size} ${ino}`;
  } catch {
    return "missing";
  }
}

export class WatchedFiles {
  #stamps = new Map<string | URL, string>();
  #latest = "";

  /** Call this just before the file is read. */
  add(place: string | URL): void {
    this.#stamps.set(place, stampOf(place));
  }

  /** Whether any has changed, and has been left alone since this was last asked. */
  haveChanged(): boolean {
    const now = String(Array.from(this.#stamps.keys(), stampOf));
    const isSettled = now === this.#latest;
    this.#latest = now;
    return isSettled && now !== String([...this.#stamps.values()]);
  }
}
