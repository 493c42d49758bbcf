// Four sentence pairs side by side, one in each lane of a vector. An HMM's recurrences then need no
// shuffling. Padding only ever adds zeros, so a pair's results do not depend on its company.
//
// Side 0 is the layout's given side (the columns of a matrix), and side 1 its generated side (the
// rows). A model that generates side s has the other side given.
import { Cells } from './cells';
import { Likelihood } from './likelihood';
import { add, at, firstLanes, get, load4, mul, newVectors, padded, slot, splat } from './vector';
import { store4, transposeTo } from './vector';

const SCRATCH = memory.data(64, 16);

export const GROUP_ITEMS = 20;

/** Room for one group after another. */
export class Group {
  /** For each side, four starts and four lengths. Then four sentence numbers. */
  lanes: usize = 0;
  stride: i32 = 0;
  readonly emissions: usize;
  readonly posteriors0: usize;
  readonly posteriors1: usize;
  /** By position: p0 times NULL's emission on the way in, and NULL's posterior on the way out. */
  readonly ofNull: usize;
  /** By position: the token's probability, given those before it. */
  readonly totals: usize;
  readonly likelihood: Likelihood = new Likelihood();

  constructor(
    readonly cells: Cells,
    readonly longestSentence: i32,
    readonly largestMatrix: i32,
  ) {
    this.emissions = newVectors(largestMatrix);
    this.posteriors0 = newVectors(largestMatrix);
    this.posteriors1 = newVectors(largestMatrix);
    this.ofNull = newVectors(longestSentence);
    this.totals = newVectors(longestSentence);
  }

  startOf(side: i32, lane: i32): i32 {
    return load<i32>(at(this.lanes, 8 * side + lane));
  }

  lengthOf(side: i32, lane: i32): i32 {
    return load<i32>(at(this.lanes, 8 * side + 4 + lane));
  }

  lengthsOf(side: i32): v128 {
    return f32x4.convert_i32x4_s(load4(this.lanes, 8 * side + 4));
  }

  longestOf(side: i32): i32 {
    const first = max(this.lengthOf(side, 0), this.lengthOf(side, 1));
    return max(first, max(this.lengthOf(side, 2), this.lengthOf(side, 3)));
  }

  sentenceIn(lane: i32): i32 {
    return load<i32>(at(this.lanes, 16 + lane));
  }

  /** The bytes between two of a side's neighbouring tokens, in any matrix. */
  stepOf(side: i32): usize {
    return ((side == 0 ? 1 : this.stride) as usize) << 4;
  }

  /** The matrix of the model that generates `side`. */
  posteriorsOf(side: i32): usize {
    return side == 0 ? this.posteriors0 : this.posteriors1;
  }
}

function cellsInRow(group: Group, lane: i32, j: i32): i32 {
  return j < group.lengthOf(1, lane) ? group.lengthOf(0, lane) : 0;
}

function rowOf(group: Group, lane: i32, j: i32): usize {
  return group.cells.ofToken(j < group.lengthOf(1, lane) ? group.startOf(1, lane) + j : 0);
}

/** The rows lie all over memory. A loop this short has many cache misses under way at once. */
function touchRows(group: Group): void {
  let sum = 0;
  for (let lane = 0; lane < 4; lane++) {
    const last = group.lengthOf(0, lane) - 1;
    const first = group.startOf(1, lane);
    for (let token = first, end = first + group.lengthOf(1, lane); token < end; token++) {
      const row = group.cells.ofToken(token);
      sum += load<i32>(row) + load<i32>(at(row, last >> 1)) + load<i32>(at(row, last));
    }
  }
  store<i32>(SCRATCH, sum);
}

/** Takes up the four pairs in `lanes`, and copies their cells to `emissions`. */
export function loadGroup(group: Group, lanes: usize): void {
  group.lanes = lanes;
  const stride = padded(group.longestOf(0));
  group.stride = stride;
  touchRows(group);
  for (let j = 0, rows = group.longestOf(1); j < rows; j++) {
    const a = rowOf(group, 0, j);
    const b = rowOf(group, 1, j);
    const c = rowOf(group, 2, j);
    const d = rowOf(group, 3, j);
    const inRow = i32x4.gt_s(load4(lanes, 12), i32x4.splat(j));
    const lengths = v128.and(load4(lanes, 4), inRow);
    const inA = v128.shuffle<i32>(lengths, lengths, 0, 0, 0, 0);
    const inB = v128.shuffle<i32>(lengths, lengths, 1, 1, 1, 1);
    const inC = v128.shuffle<i32>(lengths, lengths, 2, 2, 2, 2);
    const inD = v128.shuffle<i32>(lengths, lengths, 3, 3, 3, 3);
    const out = slot(group.emissions, j * stride);
    let places = i32x4(0, 1, 2, 3);
    for (let i = 0; i < stride; i += 4, places = i32x4.add(places, i32x4.splat(4))) {
      transposeTo(
        slot(out, i),
        v128.and(load4(a, i), i32x4.gt_s(inA, places)),
        v128.and(load4(b, i), i32x4.gt_s(inB, places)),
        v128.and(load4(c, i), i32x4.gt_s(inC, places)),
        v128.and(load4(d, i), i32x4.gt_s(inD, places)),
      );
    }
  }
}

/** The order is that of `MERGES` in src/models/hmm/sentence-pairs.ts. */
const PRODUCT = 0;
const MEAN = 1;
const BOTH = 3;

/**
 * A smaller product counts as nothing, so most word pairs have no count to send or to add. It is
 * 10⁻⁵, or less in a pair so long that its first products, of 1/(l·m), come near that.
 */
function leastProduct(group: Group): v128 {
  const cells = mul(group.lengthsOf(0), group.lengthsOf(1));
  return f32x4.div(splat(0.01), f32x4.pmax(cells, splat(1000)));
}

function inSixteenBits(posterior: v128): v128 {
  return i32x4.trunc_sat_f32x4_s(mul(f32x4.pmin(posterior, splat(1)), splat(0xffff)));
}

function merged(group: Group, merge: i32, least: v128, cell: i32): v128 {
  const forward = get(group.posteriors1, cell);
  if (merge == PRODUCT) {
    const product = mul(forward, get(group.posteriors0, cell));
    return v128.and(product, f32x4.gt(product, least));
  }
  if (merge == BOTH) {
    const reverse = inSixteenBits(get(group.posteriors0, cell));
    return v128.or(i32x4.shl(inSixteenBits(forward), 16), reverse);
  }
  return merge == MEAN ? mul(add(forward, get(group.posteriors0, cell)), splat(0.5)) : forward;
}

/** Replaces the group's cells by the product or the mean of the two posteriors, by side 1's, or by both. */
export function storeGroup(group: Group, merge: i32): void {
  const stride = group.stride;
  const least = leastProduct(group);
  for (let j = 0, rows = group.longestOf(1); j < rows; j++) {
    for (let i = 0; i < stride; i += 4) {
      const cell = j * stride + i;
      const a = merged(group, merge, least, cell);
      transposeTo(
        SCRATCH,
        a,
        merged(group, merge, least, cell + 1),
        merged(group, merge, least, cell + 2),
        merged(group, merge, least, cell + 3),
      );
      for (let lane = 0; lane < 4; lane++) {
        const left = cellsInRow(group, lane, j) - i;
        if (left <= 0) continue;
        store4(rowOf(group, lane, j), i, v128.and(get(SCRATCH, lane), firstLanes(left)));
      }
    }
  }
}
