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

  /** `order` lists the members, group by group. By default they keep their own order. */
  constructor(readonly groups: readonly number[], readonly size: number, order?: Int32Array) {
    for (const count of groups) this.starts.push(this.starts.at(-1)! + Math.ceil(count / size));
    this.memberAt = new Int32Array(this.count * size);
    this.placeOf = new Int32Array(groups.reduce((a, b) => a + b, 0));
    let listed = 0;
    for (const [group, count] of groups.entries()) {
      let place = this.starts[group] * size;
      for (const end = listed + count; listed < end; listed++) {
        const member = order ? order[listed] : listed;
        this.memberAt[place] = member;
        this.placeOf[member] = place++;
      }
      this.memberAt.fill(this.memberAt[place - 1], place, this.starts[group + 1] * size);
    }
  }

  get count(): number {
    return this.starts.at(-1)!;
  }
}
