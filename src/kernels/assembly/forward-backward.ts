// Forward-backward for the group at hand, in time linear in its cells: near jumps are a short
// window, and far ones are running sums. A NULL state keeps the position before it (Och and Ney
// 2003), so it leaves like that position's own state, and one number per position covers both.
import { emissions, lengthsOf, longestOf, posteriorsOf, stepOf } from './group';
import { arriving, BUCKETS, bucketsAt, FAR_LEFT, FAR_RIGHT, generating } from './jumps';
import { generatingCounts, leaving, leavingCounts, loadJumps, REACH, storeJumps } from './jumps';
import { loadNulls, ofNull, storeTokens, totals } from './tokens';
import { add, clearVectors, get, mul, newVectors, put, slot, splat } from './vector';

/** The shortest far jump to the right. Rows of states have this many zeros on each side. */
const MARGIN = FAR_RIGHT - REACH;

let alphas: usize = 0;
let betas: usize = 0;
let arrivals: usize = 0;
let farSums: usize = 0;

export function prepareForwardBackward(longest: i32, largestMatrix: i32): void {
  alphas = slot(newVectors(largestMatrix + (2 * MARGIN + 2) * (longest + 2)), MARGIN);
  arrivals = slot(newVectors(longest + 1 + 2 * MARGIN), MARGIN);
  betas = newVectors(longest + 1);
  farSums = newVectors(longest + 1 + MARGIN);
}

function alphaRow(j: i32, l: i32): usize {
  return slot(alphas, j * (l + 1 + MARGIN));
}

/** `window` starts at the state that the longest near jump to the right comes from. */
function inflow(b: i32, window: usize, weights: usize, factors: usize): v128 {
  return mul(mul(get(window, FAR_RIGHT - 1 - b), get(weights, b)), get(factors, b));
}

/** One token forward. Leaves the real states' share in `out`, and returns the sum of all states. */
function stepForward(j: i32, l: i32, row: usize, out: usize, step: usize): v128 {
  const before = alphaRow(j, l);
  const after = alphaRow(j + 1, l);
  const factors = bucketsAt(generating, j);
  const stay = get(ofNull, j);

  let sum = splat(0);
  for (let i = l; i >= 1; i--) {
    const a = i + REACH;
    if (a <= l) sum = add(sum, mul(get(before, a), get(bucketsAt(leaving, a), FAR_LEFT)));
    put(farSums, i, mul(sum, get(factors, FAR_LEFT)));
  }

  // The start only fades, and would spend many steps as a slow denormal.
  let total = mul(get(before, 0), stay);
  total = v128.and(total, f32x4.gt(total, splat(1e-30)));
  put(after, 0, total);
  sum = splat(0);
  for (let i = 1; i <= l; i++, row += step, out += step) {
    const a = i - MARGIN;
    if (a >= 0) sum = add(sum, mul(get(before, a), get(bucketsAt(leaving, a), FAR_RIGHT)));
    const w = slot(before, a + 1);
    const t = bucketsAt(arriving, i);
    // Unrolled, as V8 does not do it: these two loops are most of the default model's time.
    let left = add(get(farSums, i), inflow(1, w, t, factors));
    let right = add(mul(sum, get(factors, FAR_RIGHT)), inflow(10, w, t, factors));
    left = add(left, add(inflow(2, w, t, factors), inflow(3, w, t, factors)));
    left = add(left, add(inflow(4, w, t, factors), inflow(5, w, t, factors)));
    right = add(right, add(inflow(6, w, t, factors), inflow(7, w, t, factors)));
    right = add(right, add(inflow(8, w, t, factors), inflow(9, w, t, factors)));
    const real = mul(add(left, right), v128.load(row));
    const state = add(real, mul(get(before, i), stay));
    v128.store(out, real);
    put(after, i, state);
    total = add(total, state);
  }
  clearVectors(slot(after, l + 1), MARGIN);
  return total;
}

/** One bucket's share of a state's β. It also counts the bucket's expected jumps. */
function outflow(b: i32, arrival: v128, state: usize, token: usize, alpha: v128): v128 {
  const flow = mul(mul(arrival, get(leaving + state, b)), get(generating + token, b));
  const jumps = mul(flow, alpha);
  put(leavingCounts + state, b, add(get(leavingCounts + state, b), jumps));
  put(generatingCounts + token, b, add(get(generatingCounts + token, b), jumps));
  return flow;
}

/** One token backward. Turns `out` into posteriors, and returns NULL's. */
function stepBackward(j: i32, l: i32, row: usize, out: usize, step: usize): v128 {
  const before = alphaRow(j, l);
  const token = bucketsAt(0, j);
  const stay = get(ofNull, j);

  let sum = splat(0);
  for (let i = l; i >= 1; i--) {
    const cell = ((i - 1) as usize) * step;
    const arrival = mul(v128.load(row + cell), get(betas, i));
    v128.store(out + cell, mul(v128.load(out + cell), get(betas, i)));
    put(arrivals, i, arrival);
    sum = add(sum, arrival);
    put(farSums, i, sum);
  }

  let stayed = splat(0);
  sum = splat(0);
  for (let a = 0; a <= l; a++) {
    const w = slot(arrivals, a - REACH);
    const s = bucketsAt(0, a);
    const alpha = get(before, a);
    sum = add(sum, get(w, 0));
    let beta = mul(get(betas, a), stay);
    stayed = add(stayed, mul(beta, alpha));
    beta = add(beta, outflow(FAR_LEFT, sum, s, token, alpha));
    beta = add(beta, outflow(1, get(w, 1), s, token, alpha));
    beta = add(beta, outflow(2, get(w, 2), s, token, alpha));
    beta = add(beta, outflow(3, get(w, 3), s, token, alpha));
    beta = add(beta, outflow(4, get(w, 4), s, token, alpha));
    beta = add(beta, outflow(5, get(w, 5), s, token, alpha));
    beta = add(beta, outflow(6, get(w, 6), s, token, alpha));
    beta = add(beta, outflow(7, get(w, 7), s, token, alpha));
    beta = add(beta, outflow(8, get(w, 8), s, token, alpha));
    beta = add(beta, outflow(9, get(w, 9), s, token, alpha));
    beta = add(beta, outflow(10, get(w, 10), s, token, alpha));
    put(betas, a, add(beta, outflow(FAR_RIGHT, get(farSums, a + MARGIN), s, token, alpha)));
  }
  return stayed;
}

/** The posteriors of the HMM that generates `side`. It counts jumps if `counts` is not 0. */
export function forwardBackward(
  side: i32,
  p0: f32,
  nulls: usize,
  logs: usize,
  factors: usize,
  counts: usize,
): void {
  const l = longestOf(1 - side);
  const m = longestOf(side);
  const step = stepOf(1 - side);
  loadNulls(side, nulls, p0);
  loadJumps(side, factors, p0);

  clearVectors(slot(alphas, -MARGIN), l + 1 + 2 * MARGIN);
  put(alphas, 0, splat(1));
  // Each step divides its weights by the sum of the step before, so nothing underflows.
  let scale = splat(1);
  for (let j = 0; j < m; j++) {
    const row = (j as usize) * stepOf(side);
    const weights = bucketsAt(generating, j);
    const applied = v128.bitselect(scale, splat(1), f32x4.gt(lengthsOf(side), splat(j as f32)));
    for (let b = 0; b < BUCKETS; b++) put(weights, b, mul(get(weights, b), applied));
    put(ofNull, j, mul(get(ofNull, j), applied));
    put(totals, j, stepForward(j, l, emissions + row, posteriorsOf(side) + row, step));
    scale = f32x4.div(splat(1), get(totals, j));
  }

  for (let a = 0; a <= l; a++) put(betas, a, scale);
  clearVectors(slot(arrivals, -MARGIN), l + 1 + 2 * MARGIN);
  clearVectors(farSums, l + 1 + MARGIN);
  for (let j = m - 1; j >= 0; j--) {
    const row = (j as usize) * stepOf(side);
    put(ofNull, j, stepBackward(j, l, emissions + row, posteriorsOf(side) + row, step));
  }
  storeTokens(side, nulls, logs);
  if (counts != 0) storeJumps(side, counts);
}
