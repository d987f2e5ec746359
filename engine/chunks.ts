/**
 * Both back ends work on members a chunk at a time (a workgroup, or a SIMD vector), and no chunk
 * mixes groups. A group's last chunk is filled up with copies of its last member, which compute
 * finite values and are left out of every scatter and sum.
 */
export class Chunks {
  /** [place]: the member that each place holds. */
  readonly memberAt: Int32Array;
  /** [member]: its own place. */
  readonly placeOf: Int32Array;
  /** [group]: its first chunk. One more entry gives the number of chunks. */
  readonly starts: number[] = [0];

  constructor(readonly groups: readonly number[], readonly size: number) {
    for (const count of groups) this.starts.push(this.starts.at(-1)! + Math.ceil(count / size));
    this.memberAt = new Int32Array(this.count * size);
    this.placeOf = new Int32Array(groups.reduce((a, b) => a + b, 0));
    let member = 0;
    for (const [group, count] of groups.entries()) {
      let place = this.starts[group] * size;
      for (const end = member + count; member < end; member++) {
        this.memberAt[place] = member;
        this.placeOf[member] = place++;
      }
      this.memberAt.fill(member - 1, place, this.starts[group + 1] * size);
    }
  }

  get count(): number {
    return this.starts.at(-1)!;
  }
}
