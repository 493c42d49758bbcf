// Forward-backward for a group, in time linear in its cells: near jumps are a short
// window, and far ones are running sums. A NULL state keeps the position before it (Och and Ney
// 2003), so it leaves like that position's own state, and one number per position covers both.
import { Group } from './group';
import {
  BUCKETS,
  bucketsAt,
  clearCounts,
  FAR_LEFT,
  FAR_RIGHT,
  Jumps,
  loadJumps,
  REACH,
  storeJumps,
} from './jumps';
import { loadNulls, storeTokens } from './tokens';
import { add, clearVectors, get, mul, newVectors, put, slot, splat } from './vector';

/** The shortest far jump to the right. Rows of states have this many zeros on each side. */
const MARGIN = FAR_RIGHT - REACH;

/** Most states are all but impossible, and counting their jumps would double the time. */
const LEAST_COUNTED: f32 = 1e-5;

const SINK = memory.data(16, 16);

/** Room for the recurrences. */
export class Hmm {
  readonly alphas: usize;
  readonly betas: usize;
  readonly arrivals: usize;
  readonly farSums: usize;

  constructor(
    readonly group: Group,
    readonly jumps: Jumps,
  ) {
    const longest = group.longestSentence;
    this.alphas = slot(newVectors(group.largestMatrix + (2 * MARGIN + 2) * (longest + 2)), MARGIN);
    this.arrivals = slot(newVectors(longest + 1 + 2 * MARGIN), MARGIN);
    this.betas = newVectors(longest + 1);
    this.farSums = newVectors(longest + 1 + MARGIN);
  }

  alphaRow(j: i32, l: i32): usize {
    return slot(this.alphas, j * (l + 1 + MARGIN));
  }
}

/** `sum` plus x[item]·weight·factor for bucket b, and the like for the bucket after it. */
function twoFlows(
  sum: v128,
  x: usize,
  item: i32,
  next: i32,
  weights: usize,
  factors: usize,
  b: i32,
): v128 {
  const first = mul(mul(get(x, item), get(weights, b)), get(factors, b));
  const total = add(
    sum,
    add(first, mul(mul(get(x, next), get(weights, b + 1)), get(factors, b + 1))),
  );
  // V8 puts off arithmetic until a store needs it. Without this one it would load all thirty
  // operands first, and spill most of them.
  v128.store(SINK, total);
  return total;
}

/** What the near jumps bring to a state. `states` starts where the longest to the right begins. */
function nearInflow(sum: v128, states: usize, weights: usize, factors: usize): v128 {
  sum = twoFlows(sum, states, 9, 8, weights, factors, 1);
  sum = twoFlows(sum, states, 7, 6, weights, factors, 3);
  sum = twoFlows(sum, states, 5, 4, weights, factors, 5);
  sum = twoFlows(sum, states, 3, 2, weights, factors, 7);
  return twoFlows(sum, states, 1, 0, weights, factors, 9);
}

/** What they take from a state. Item b of `landings` is where bucket b lands. */
function nearOutflow(sum: v128, landings: usize, weights: usize, factors: usize): v128 {
  sum = twoFlows(sum, landings, 1, 2, weights, factors, 1);
  sum = twoFlows(sum, landings, 3, 4, weights, factors, 3);
  sum = twoFlows(sum, landings, 5, 6, weights, factors, 5);
  sum = twoFlows(sum, landings, 7, 8, weights, factors, 7);
  return twoFlows(sum, landings, 9, 10, weights, factors, 9);
}

/** One token forward. Leaves the real states' share in `out`, and returns the sum of all states. */
function stepForward(hmm: Hmm, j: i32, l: i32, row: usize, out: usize, step: usize): v128 {
  const before = hmm.alphaRow(j, l);
  const after = hmm.alphaRow(j + 1, l);
  const factors = bucketsAt(hmm.jumps.generating, j);
  const stay = get(hmm.group.ofNull, j);
  const from = hmm.jumps.leaving;
  const fromAfar = hmm.farSums;

  let sum = splat(0);
  for (let i = l; i >= 1; i--) {
    const a = i + REACH;
    if (a <= l) sum = add(sum, mul(get(before, a), get(bucketsAt(from, a), FAR_LEFT)));
    put(fromAfar, i, mul(sum, get(factors, FAR_LEFT)));
  }

  // The start only fades, and would spend many steps as a slow denormal.
  let total = mul(get(before, 0), stay);
  total = v128.and(total, f32x4.gt(total, splat(1e-30)));
  put(after, 0, total);
  sum = splat(0);
  let weights = bucketsAt(hmm.jumps.arriving, 1);
  for (let i = 1; i <= l; i++, row += step, out += step, weights = bucketsAt(weights, 1)) {
    const a = i - MARGIN;
    if (a >= 0) sum = add(sum, mul(get(before, a), get(bucketsAt(from, a), FAR_RIGHT)));
    const far = add(get(fromAfar, i), mul(sum, get(factors, FAR_RIGHT)));
    const real = mul(nearInflow(far, slot(before, a + 1), weights, factors), v128.load(row));
    const state = add(real, mul(get(before, i), stay));
    v128.store(out, real);
    put(after, i, state);
    total = add(total, state);
  }
  clearVectors(slot(after, l + 1), MARGIN);
  return total;
}

function countJump(
  landing: v128,
  b: i32,
  weights: usize,
  factors: usize,
  alpha: v128,
  byState: usize,
  byToken: usize,
): void {
  const jumps = mul(mul(mul(landing, get(weights, b)), get(factors, b)), alpha);
  put(byState, b, add(get(byState, b), jumps));
  put(byToken, b, add(get(byToken, b), jumps));
}

/** Adds the expected jumps that leave state `a` to generate token `j`. */
function countJumps(hmm: Hmm, j: i32, a: i32, alpha: v128, farLeft: v128): void {
  const landings = slot(hmm.arrivals, a - REACH);
  const weights = bucketsAt(hmm.jumps.leaving, a);
  const factors = bucketsAt(hmm.jumps.generating, j);
  const byState = bucketsAt(hmm.jumps.leavingCounts, a);
  const byToken = bucketsAt(hmm.jumps.generatingCounts, j);
  countJump(farLeft, FAR_LEFT, weights, factors, alpha, byState, byToken);
  countJump(get(hmm.farSums, a + MARGIN), FAR_RIGHT, weights, factors, alpha, byState, byToken);
  for (let b = FAR_LEFT + 1; b < FAR_RIGHT; b += 5) {
    // The compiler unrolls no loop by itself.
    countJump(get(landings, b), b, weights, factors, alpha, byState, byToken);
    countJump(get(landings, b + 1), b + 1, weights, factors, alpha, byState, byToken);
    countJump(get(landings, b + 2), b + 2, weights, factors, alpha, byState, byToken);
    countJump(get(landings, b + 3), b + 3, weights, factors, alpha, byState, byToken);
    countJump(get(landings, b + 4), b + 4, weights, factors, alpha, byState, byToken);
  }
}

/** One token backward. Turns `out` into posteriors, and returns NULL's. */
function stepBackward(
  hmm: Hmm,
  j: i32,
  l: i32,
  row: usize,
  out: usize,
  step: usize,
  counting: bool,
): v128 {
  const before = hmm.alphaRow(j, l);
  const factors = bucketsAt(hmm.jumps.generating, j);
  const stay = get(hmm.group.ofNull, j);
  const beta = hmm.betas;
  const landed = hmm.arrivals;
  const toAfar = hmm.farSums;

  let sum = splat(0);
  for (let i = l; i >= 1; i--) {
    const cell = ((i - 1) as usize) * step;
    const arrival = mul(v128.load(row + cell), get(beta, i));
    v128.store(out + cell, mul(v128.load(out + cell), get(beta, i)));
    put(landed, i, arrival);
    sum = add(sum, arrival);
    put(toAfar, i, sum);
  }

  const least = splat(counting ? LEAST_COUNTED : Infinity);
  let stayed = splat(0);
  sum = splat(0);
  let weights = hmm.jumps.leaving;
  for (let a = 0; a <= l; a++, weights = bucketsAt(weights, 1)) {
    const landings = slot(landed, a - REACH);
    sum = add(sum, get(landings, 0));
    const left = mul(mul(sum, get(weights, FAR_LEFT)), get(factors, FAR_LEFT));
    const right = mul(
      mul(get(toAfar, a + MARGIN), get(weights, FAR_RIGHT)),
      get(factors, FAR_RIGHT),
    );
    const leaves = nearOutflow(add(left, right), landings, weights, factors);
    const stays = mul(get(beta, a), stay);
    const alpha = get(before, a);
    put(beta, a, add(leaves, stays));
    stayed = add(stayed, mul(stays, alpha));
    if (v128.any_true(f32x4.gt(mul(leaves, alpha), least))) countJumps(hmm, j, a, alpha, sum);
  }
  return stayed;
}

/** The posteriors of the HMM that generates `side`. It counts jumps if `counts` is not 0. */
export function forwardBackward(
  hmm: Hmm,
  side: i32,
  p0: f32,
  nulls: usize,
  logs: usize,
  factors: usize,
  counts: usize,
): void {
  const group = hmm.group;
  const l = group.longestOf(1 - side);
  const m = group.longestOf(side);
  const step = group.stepOf(1 - side);
  const emissions = group.emissions;
  const posteriors = group.posteriorsOf(side);
  loadNulls(group, side, nulls, p0);
  loadJumps(hmm.jumps, side, factors, p0);
  if (counts != 0) clearCounts(hmm.jumps, side);

  clearVectors(slot(hmm.alphas, -MARGIN), l + 1 + 2 * MARGIN);
  put(hmm.alphas, 0, splat(1));
  // Each step divides its weights by the sum of the step before, so nothing underflows.
  let scale = splat(1);
  for (let j = 0; j < m; j++) {
    const row = (j as usize) * group.stepOf(side);
    const weights = bucketsAt(hmm.jumps.generating, j);
    const inside = f32x4.gt(group.lengthsOf(side), splat(j as f32));
    const applied = v128.bitselect(scale, splat(1), inside);
    for (let b = 0; b < BUCKETS; b++) put(weights, b, mul(get(weights, b), applied));
    put(group.ofNull, j, mul(get(group.ofNull, j), applied));
    put(group.totals, j, stepForward(hmm, j, l, emissions + row, posteriors + row, step));
    scale = f32x4.div(splat(1), get(group.totals, j));
  }

  for (let a = 0; a <= l; a++) put(hmm.betas, a, scale);
  clearVectors(slot(hmm.arrivals, -MARGIN), l + 1 + 2 * MARGIN);
  clearVectors(hmm.farSums, l + 1 + MARGIN);
  for (let j = m - 1; j >= 0; j--) {
    const row = (j as usize) * group.stepOf(side);
    const stayed = stepBackward(hmm, j, l, emissions + row, posteriors + row, step, counts != 0);
    put(group.ofNull, j, stayed);
  }
  storeTokens(group, side, nulls, logs);
  if (counts != 0) storeJumps(hmm.jumps, side, counts);
}
