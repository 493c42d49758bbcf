// Four sentence pairs side by side, one in each lane of a vector. An HMM's recurrences then need no
// shuffling. Padding only ever adds zeros, so a pair's results do not depend on its company.
//
// Side 0 is the layout's given side (the columns of a matrix), and side 1 its generated side (the
// rows). A model that generates side s has the other side given.
import { cellsOfToken } from './cells';
import { add, at, firstLanes, get, load4, mul, newVectors, padded, slot, splat } from './vector';
import { put, store4, transposeTo } from './vector';

/** For each side, four starts and four lengths. Then four sentence numbers. */
let lanes: usize = 0;
let stride: i32 = 0;
let posteriors0: usize = 0;
let posteriors1: usize = 0;
let scratch: usize = 0;

export let emissions: usize = 0;

export function prepareGroups(largestMatrix: i32): void {
  emissions = newVectors(largestMatrix);
  posteriors0 = newVectors(largestMatrix);
  posteriors1 = newVectors(largestMatrix);
  scratch = newVectors(4);
}

export function startOf(side: i32, lane: i32): i32 {
  return load<i32>(at(lanes, 8 * side + lane));
}

export function lengthOf(side: i32, lane: i32): i32 {
  return load<i32>(at(lanes, 8 * side + 4 + lane));
}

export function lengthsOf(side: i32): v128 {
  return f32x4.convert_i32x4_s(load4(lanes, 8 * side + 4));
}

export function longestOf(side: i32): i32 {
  return max(max(lengthOf(side, 0), lengthOf(side, 1)), max(lengthOf(side, 2), lengthOf(side, 3)));
}

export function sentenceIn(lane: i32): i32 {
  return load<i32>(at(lanes, 16 + lane));
}

/** The bytes between two of a side's neighbouring tokens, in any matrix. */
export function stepOf(side: i32): usize {
  return ((side == 0 ? 1 : stride) as usize) << 4;
}

/** The matrix of the model that generates `side`. */
export function posteriorsOf(side: i32): usize {
  return side == 0 ? posteriors0 : posteriors1;
}

function cellsInRow(lane: i32, j: i32): i32 {
  return j < lengthOf(1, lane) ? lengthOf(0, lane) : 0;
}

function rowOf(lane: i32, j: i32): usize {
  return cellsOfToken(j < lengthOf(1, lane) ? startOf(1, lane) + j : 0);
}

/** The rows lie all over memory. A loop this short has many cache misses under way at once. */
function touchRows(): void {
  let sum = 0;
  for (let lane = 0; lane < 4; lane++) {
    const last = lengthOf(0, lane) - 1;
    for (let token = startOf(1, lane), end = token + lengthOf(1, lane); token < end; token++) {
      const row = cellsOfToken(token);
      sum += load<i32>(row) + load<i32>(at(row, last >> 1)) + load<i32>(at(row, last));
    }
  }
  store<i32>(scratch, sum);
}

/** Makes `group` the one at hand, and copies its cells to `emissions`. */
export function loadGroup(group: usize): void {
  lanes = group;
  stride = padded(longestOf(0));
  touchRows();
  for (let j = 0, rows = longestOf(1); j < rows; j++) {
    const a = rowOf(0, j);
    const b = rowOf(1, j);
    const c = rowOf(2, j);
    const d = rowOf(3, j);
    const inRow = f32x4.gt(lengthsOf(1), splat(j as f32));
    const lengths = v128.and(lengthsOf(0), inRow);
    for (let i = 0; i < stride; i += 4) {
      const out = slot(emissions, j * stride + i);
      transposeTo(out, load4(a, i), load4(b, i), load4(c, i), load4(d, i));
      for (let k = 0; k < 4; k++) {
        put(out, k, v128.and(get(out, k), f32x4.gt(lengths, splat((i + k) as f32))));
      }
    }
  }
}

/** The order is that of `MERGES` in src/inference/sentence-pairs.ts. */
const PRODUCT = 0;
const MEAN = 1;

/**
 * A smaller product counts as nothing, so most word pairs have no count to send or to add. It is
 * 10⁻⁵, or less in a pair so long that its first products, of 1/(l·m), come near that.
 */
function leastProduct(): v128 {
  return f32x4.div(splat(0.01), f32x4.pmax(mul(lengthsOf(0), lengthsOf(1)), splat(1000)));
}

function merged(merge: i32, least: v128, cell: i32): v128 {
  const forward = get(posteriors1, cell);
  if (merge == PRODUCT) {
    const product = mul(forward, get(posteriors0, cell));
    return v128.and(product, f32x4.gt(product, least));
  }
  return merge == MEAN ? mul(add(forward, get(posteriors0, cell)), splat(0.5)) : forward;
}

/** Replaces the group's cells by the product or the mean of the two posteriors, or by side 1's. */
export function storeGroup(merge: i32): void {
  const least = leastProduct();
  for (let j = 0, rows = longestOf(1); j < rows; j++) {
    for (let i = 0; i < stride; i += 4) {
      const cell = j * stride + i;
      const a = merged(merge, least, cell);
      transposeTo(
        scratch,
        a,
        merged(merge, least, cell + 1),
        merged(merge, least, cell + 2),
        merged(merge, least, cell + 3),
      );
      for (let lane = 0; lane < 4; lane++) {
        const left = cellsInRow(lane, j) - i;
        if (left > 0) store4(rowOf(lane, j), i, v128.and(get(scratch, lane), firstLanes(left)));
      }
    }
  }
}
