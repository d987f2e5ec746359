/**
 * Both back ends work on particles a chunk at a time (a workgroup, or a SIMD vector), and no chunk
 * mixes groups. A group's last chunk is filled up with copies of its last particle, which compute
 * finite values and are left out of every scatter and sum.
 */
export class Chunks {
  /** [place]: the particle that each place holds. */
  readonly particleAt: Int32Array;
  /** [particle]: its own place. */
  readonly placeOf: Int32Array;
  /** [group]: its first chunk. One more entry gives the number of chunks. */
  readonly starts: number[] = [0];

  constructor(readonly groups: readonly number[], readonly size: number) {
    for (const count of groups) this.starts.push(this.starts.at(-1)! + Math.ceil(count / size));
    this.particleAt = new Int32Array(this.count * size);
    this.placeOf = new Int32Array(groups.reduce((a, b) => a + b, 0));
    let particle = 0;
    for (const [group, count] of groups.entries()) {
      let place = this.starts[group] * size;
      for (const end = particle + count; particle < end; particle++) {
        this.particleAt[place] = particle;
        this.placeOf[particle] = place++;
      }
      this.particleAt.fill(particle - 1, place, this.starts[group + 1] * size);
    }
  }

  get count(): number {
    return this.starts.at(-1)!;
  }
}
