/**
 * Which node is paired with which face, and from which substep. The host finds that every so often
 * as a run goes, and keeps it, so that a replay and the backward sweep have the very same pairs.
 */

import { quoted } from "../../../common/errors.ts";
import { addScaled, dot, largest } from "../../../common/vectors.ts";
import { partOfElement } from "../../../model/body_contact.ts";
import type { MeshedModel } from "../../../model/model.ts";
import { SimulationError, timeOf, UnstableRun } from "../../faults.ts";
import { ANY_NODE, MOST_DEPTH, type Nearest, type Proximity } from "./proximity.ts";

/**
 * Faces are sought as far as the surfaces may move until the next search, within these bounds. In
 * cells.
 */
const REACH = { least: MOST_DEPTH, most: 5 };
/**
 * A node is paired with its nearest face within this distance, unless it is too far past the edge.
 */
const PAIRED = { distance: MOST_DEPTH, overshoot: 0.25 };
/** A node may move past a face by this many cells between two searches, however near it is. */
const MOST_SLIDE = 0.3;
/** The share of a distance that is planned to be used up between two searches. */
const USED_SHARE = 0.6;
/**
 * A node this many cells deep is on its way through. At the start, one a third as deep overlaps.
 */
const TOO_DEEP = 0.75;
/** The substeps from the first search to the second, and the most between any two. */
const INTERVALS = { first: 8, most: 256 };

/** The pairs that hold from one substep on. */
export interface Pairing {
  from: number;
  /**
   * [member]: its node, or −1 if it has none. A node stays with its member for as long as it is
   * paired.
   */
  nodes: Int32Array;
  faces: Int32Array;
  /** [member]: 1 if it had the same node before. */
  continues: Uint8Array;
}

/** What a search saw. */
interface Search {
  /** [node][axis] */
  x: Float64Array;
  reach: number;
  found: Nearest[];
  /** The substeps until the next. */
  interval: number;
}

/** The greatest length of some [node][axis] vectors, once their mean is taken away. */
function spreadOf(vectors: ArrayLike<number>, nodes: Int32Array, dim: number): number {
  const mean = [0, 0, 0];
  for (let i = 0; i < nodes.length; i++) {
    for (let k = 0; k < dim; k++) mean[k] += vectors[dim * nodes[i] + k] / nodes.length;
  }
  let most = 0;
  for (let i = 0; i < nodes.length; i++) {
    let squared = 0;
    for (let k = 0; k < dim; k++) squared += (vectors[dim * nodes[i] + k] - mean[k]) ** 2;
    most = Math.max(most, squared);
  }
  return Math.sqrt(most);
}

/** Under a dent there are wedges that lie behind no face, and they widen with the depth. */
function isPaired({ distance, gap, overshoot }: Nearest): boolean {
  return distance < PAIRED.distance && overshoot < PAIRED.overshoot + Math.max(-gap, 0);
}

/** For a message: the parts of two elements. */
export function partsText({ parts }: MeshedModel, elements: number[]): string {
  const [own, other] = elements.map((each) => quoted([parts[partOfElement(parts, each)].name]));
  return own === other ? `part ${own} and itself` : `parts ${own} and ${other}`;
}

/** Likewise for a node and its nearest face. */
export function touchingText(model: MeshedModel, { node, face }: Nearest): string {
  const { elementAt, elements } = model.surface!();
  return partsText(model, [elementAt[node], elements[face]]);
}

/** The pairings of one run. */
export class Pairings {
  /** The substep at which the next search is due. */
  due = 0;
  #all: Pairing[] = [];
  #last?: Search;
  /** The member of each node that is paired. */
  #members = new Map<number, number>();

  /** `caution` is 1 or more, and shortens the intervals in a run that is being tried again. */
  constructor(
    private readonly model: MeshedModel,
    private readonly proximity: Proximity,
    private readonly substeps: number,
    private readonly caution: number,
  ) {}

  /** The pairing that holds in a substep. */
  at(substep: number): Pairing {
    let [low, high] = [0, this.#all.length];
    while (high - low > 1) {
      const middle = low + high >> 1;
      if (this.#all[middle].from <= substep) low = middle;
      else high = middle;
    }
    return this.#all[low];
  }

  /** Drops all but the latest, for a run that will never be replayed. */
  forgetEarlier(): void {
    this.#all.splice(0, this.#all.length - 1);
  }

  /** Pairs the nodes anew, from their positions in cells and their velocities in cells a step. */
  search(substep: number, x: Float64Array, v: ArrayLike<number>): void {
    const { dim, surface } = this.model;
    this.#checkNoneMissed(substep, x);
    const longest = Math.min(
      this.#last ? 2 * this.#last.interval : INTERVALS.first,
      INTERVALS.most / this.caution ** 3,
    );
    // No two nodes close on each other faster than at twice the spread of the velocities.
    const closing = 2 * spreadOf(v, surface!().nodes, dim) / this.substeps;
    const reach = Math.min(Math.max(closing * longest / USED_SHARE, REACH.least), REACH.most);
    const found = this.proximity.nearest(x, reach, this.#last ? this.#members : ANY_NODE);
    const paired = found.filter(isPaired);
    this.#checkDepth(substep, paired);
    this.#keep(substep, paired);

    let interval = Math.min(longest, USED_SHARE * reach / closing);
    for (const each of found) {
      const relative = this.#relative(each, v);
      const speed = Math.sqrt(dot(relative, relative)) / this.substeps;
      interval = Math.min(interval, Math.max(MOST_SLIDE, USED_SHARE * each.distance) / speed);
    }
    this.#last = { x, reach, found, interval: Math.max(Math.round(interval), 1) };
    this.due = substep + this.#last.interval;
  }

  /** A node's vector, less the mean of its face's. */
  #relative({ node, face }: Nearest, vectors: ArrayLike<number>): number[] {
    const { dim, surface } = this.model;
    const { corners } = surface!();
    const each = 2 ** (dim - 1);
    const relative = [0, 0, 0];
    for (let k = 0; k < dim; k++) {
      relative[k] = vectors[dim * node + k];
      for (let i = face * each; i < (face + 1) * each; i++) {
        relative[k] -= vectors[dim * corners[i] + k] / each;
      }
    }
    return relative;
  }

  #keep(from: number, paired: Nearest[]): void {
    const before = this.#all.at(-1);
    const isSame = ({ node, face }: Nearest): boolean =>
      before!.faces[this.#members.get(node) ?? -1] === face;
    if (before && paired.length === this.#members.size && paired.every(isSame)) return;
    const taken = new Set(paired.map(({ node }) => this.#members.get(node)));
    let free = -1;
    const nextFree = (): number => {
      do free++; while (taken.has(free));
      return free;
    };
    const members = paired.map(({ node }) => this.#members.get(node) ?? nextFree());
    const length = paired.length > 0 ? largest(members) + 1 : 0;
    const nodes = new Int32Array(length).fill(-1);
    const [faces, continues] = [new Int32Array(length), new Uint8Array(length)];
    paired.forEach(({ node, face }, k) => {
      [nodes[members[k]], faces[members[k]]] = [node, face];
      continues[members[k]] = Number(this.#members.has(node));
    });
    this.#members = new Map(paired.map(({ node }, k) => [node, members[k]]));
    this.#all.push({ from, nodes, faces, continues });
  }

  /**
   * Fails if a node has gone so far into a face since the last search that it would now be
   * overlooked.
   */
  #checkNoneMissed(substep: number, x: Float64Array): void {
    if (!this.#last) return;
    const { dim, surface } = this.model;
    const { x: before, reach, found } = this.#last;
    const moves = x.slice();
    addScaled(moves, before, -1);
    const needed = 2 * spreadOf(moves, surface!().nodes, dim) - MOST_DEPTH / 2;
    const hasEntered = (each: Nearest): boolean => {
      const move = this.#relative(each, moves);
      const sink = dot(move, each.normal);
      const slide = Math.sqrt(Math.max(dot(move, move) - sink * sink, 0));
      const limit = this.#members.has(each.node) ? MOST_DEPTH : MOST_DEPTH / 2;
      return each.gap + sink < -limit && each.gap > -limit && each.overshoot <= slide;
    };
    const near = needed > reach ? this.proximity.nearest(before, needed, this.#members) : found;
    const missed = near.find(hasEntered);
    if (!missed) return;
    const problem = `${touchingText(this.model, missed)} met too suddenly ${this.#when(substep)}`;
    throw new UnstableRun(
      `The surfaces of ${problem}. Lower the speeds, or give more "substeps".`,
      this.#stepOf(substep),
      true,
    );
  }

  #checkDepth(substep: number, paired: Nearest[]): void {
    const deep = paired.find(({ gap }) => gap < -(substep === 0 ? TOO_DEEP / 3 : TOO_DEEP));
    if (!deep) return;
    const which = touchingText(this.model, deep);
    if (substep === 0) {
      throw new SimulationError(
        `The run starts with an overlap of ${which}. Move them apart, or set "contact" to false.`,
      );
    }
    const when = this.#when(substep);
    const problem = `One surface was pushed through another ${when}, between ${which}.`;
    throw new UnstableRun(
      `${problem} Lower the load or the speed, or use a finer spacing.`,
      this.#stepOf(substep),
      false,
    );
  }

  #stepOf(substep: number): number {
    return Math.floor((substep - 1) / this.substeps);
  }

  #when(substep: number): string {
    return timeOf(this.model, this.#stepOf(substep));
  }
}
