// The part of a document pair that the search visits. Node (i, j) lies after i source sentences and j target sentences.
import type { Both, Range } from './side.js';

export type Node = readonly [source: number, target: number];

/** Row k is source position `top + k`, and has the target positions from `first[k]` to `last[k]`. */
export class Band {
  /** The number of nodes before each row. */
  readonly offsets: Uint32Array;

  /** Neither `first` nor `last` may fall from one row to the next. */
  constructor(
    readonly top: number,
    readonly first: Int32Array,
    readonly last: Int32Array,
  ) {
    this.offsets = new Uint32Array(first.length + 1);
    first.forEach((j, row) => (this.offsets[row + 1] = this.offsets[row] + last[row] - j + 1));
  }

  get size(): number {
    return this.offsets[this.first.length];
  }

  /** The node's number, or -1 if it is outside. */
  at(i: number, j: number): number {
    const row = i - this.top;
    if (row < 0 || row >= this.first.length || j < this.first[row] || j > this.last[row]) return -1;
    return this.offsets[row] + j - this.first[row];
  }

  /** The same nodes, with a row for each target position. */
  transposed(): Band {
    const left = this.first[0];
    const first = new Int32Array(this.last[this.last.length - 1] - left + 1).fill(-1);
    const last = new Int32Array(first.length);
    this.first.forEach((from, row) => {
      for (let j = from - left; j <= this.last[row] - left; j++) {
        if (first[j] < 0) first[j] = this.top + row;
        last[j] = this.top + row;
      }
    });
    return new Band(left, first, last);
  }
}

/** Some sentences of each side that are in the same order, and the nodes that their path should pass near. */
export interface Section extends Both<Range> {
  readonly anchors: readonly Node[];
}

/** How far the path may be from an anchor. */
const MARGIN = 4;

/** The band is narrowed until it has at most `nodesPerSentence` nodes for each of its sentences. */
export function bandOf(section: Section, nodesPerSentence: number): Band {
  const { source, target } = section;
  const sentences = source[1] - source[0] + target[1] - target[0];
  const most = nodesPerSentence * sentences;
  for (let reach = sentences; ; reach = Math.floor(reach * 0.7)) {
    const band = bandWithin(section, reach);
    if (band.size <= most || reach <= MARGIN) return band;
  }
}

/** Between two anchors, the path may leave the straight line by `reach` sentences at most. */
function bandWithin({ source, target, anchors }: Section, reach: number): Band {
  const [top, bottom] = source;
  const first = new Int32Array(bottom - top + 1).fill(target[1]);
  const last = new Int32Array(first.length).fill(target[0]);
  const corners: Node[] = [[top, target[0]], ...anchors, [bottom, target[1]]];
  for (let k = 1; k < corners.length; k++) {
    const [i0, j0] = corners[k - 1];
    const [i1, j1] = corners[k];
    // What one side has more than the other may be missing in one piece, anywhere.
    const width = Math.min(reach, 30 + Math.abs(j1 - j0 - (i1 - i0)) + (i1 - i0) / 8);
    const line = (i: number): number => j0 + ((j1 - j0) * (i - i0)) / Math.max(1, i1 - i0);
    for (let i = Math.max(top, i0 - MARGIN); i <= Math.min(bottom, i1 + MARGIN); i++) {
      const from = Math.max(target[0], j0 - MARGIN, Math.min(j1, line(i)) - width);
      const to = Math.min(target[1], j1 + MARGIN, Math.max(j0, line(i + 1)) + width);
      first[i - top] = Math.min(first[i - top], Math.floor(from));
      last[i - top] = Math.max(last[i - top], Math.ceil(to));
    }
  }
  for (let row = 1; row < last.length; row++) last[row] = Math.max(last[row], last[row - 1]);
  for (let row = first.length - 1; row > 0; row--)
    first[row - 1] = Math.min(first[row - 1], first[row]);
  return new Band(top, first, last);
}
