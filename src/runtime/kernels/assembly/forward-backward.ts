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

/** Near jumps are added for this many states at once, so the last block may pass a row's end. */
const BLOCK = 4;

/** Room for the recurrences. */
export class Hmm {
  readonly alphas: usize;
  readonly betas: usize;
  readonly arrivals: usize;
  readonly farSums: usize;
  readonly flows: usize;

  constructor(
    readonly group: Group,
    readonly jumps: Jumps,
  ) {
    const longest = group.longestSentence;
    this.alphas = slot(newVectors(group.largestMatrix + (2 * MARGIN + 2) * (longest + 3)), MARGIN);
    this.arrivals = slot(newVectors(longest + 1 + 2 * MARGIN + BLOCK), MARGIN);
    this.betas = newVectors(longest + 1);
    this.farSums = newVectors(longest + 1 + MARGIN);
    this.flows = newVectors(longest + 1 + BLOCK);
  }

  alphaRow(j: i32, l: i32): usize {
    return slot(this.alphas, j * (l + 1 + MARGIN));
  }
}

/**
 * Sets item k of `flows` to the sum, over the near buckets, of a window on `x` from item k on, times state
 * k's weights and the token's factors. The buckets start at `first`, and follow at `step` bytes.
 * Loads limit this loop, so four states share each factor and most of their windows.
 */
function nearFlows(
  flows: usize,
  count: i32,
  x: usize,
  weights: usize,
  factors: usize,
  first: i32,
  step: usize,
): void {
  for (let k = 0; k < count; k += BLOCK) {
    let next = slot(x, k + BLOCK - 1);
    let x0 = get(x, k);
    let x1 = get(x, k + 1);
    let x2 = get(x, k + 2);
    let sum0 = splat(0);
    let sum1 = splat(0);
    let sum2 = splat(0);
    let sum3 = splat(0);
    let weight = slot(bucketsAt(weights, k), first);
    let factor = slot(factors, first);
    for (const end = slot(next, BUCKETS - 2); next != end; next = slot(next, 1)) {
      const f = v128.load(factor);
      const x3 = v128.load(next);
      sum0 = add(sum0, mul(mul(x0, f), v128.load(weight)));
      sum1 = add(sum1, mul(mul(x1, f), v128.load(weight, 16 * BUCKETS)));
      sum2 = add(sum2, mul(mul(x2, f), v128.load(weight, 32 * BUCKETS)));
      sum3 = add(sum3, mul(mul(x3, f), v128.load(weight, 48 * BUCKETS)));
      x0 = x1;
      x1 = x2;
      x2 = x3;
      weight += step;
      factor += step;
    }
    const out = slot(flows, k);
    v128.store(out, sum0);
    v128.store(out, sum1, 16);
    v128.store(out, sum2, 32);
    v128.store(out, sum3, 48);
  }
}

/** One token forward. Leaves the real states' share in `out`, and returns the sum of all states. */
function stepForward(hmm: Hmm, j: i32, l: i32, row: usize, out: usize, step: usize): v128 {
  const before = hmm.alphaRow(j, l);
  const after = hmm.alphaRow(j + 1, l);
  const factors = bucketsAt(hmm.jumps.generating, j);
  const stay = get(hmm.group.ofNull, j);
  const from = hmm.jumps.leaving;
  const toLeft = get(factors, FAR_LEFT);
  const toRight = get(factors, FAR_RIGHT);
  const flows = hmm.flows;
  const arriving = bucketsAt(hmm.jumps.arriving, 1);
  nearFlows(slot(flows, 1), l, slot(before, 2 - MARGIN), arriving, factors, FAR_RIGHT - 1, -16);

  let sum = splat(0);
  let weight = slot(bucketsAt(from, l), FAR_LEFT);
  let flow = slot(flows, l - REACH);
  for (
    let alpha = slot(before, l), last = slot(before, REACH);
    alpha > last;
    alpha -= 16, flow -= 16
  ) {
    sum = add(sum, mul(v128.load(alpha), v128.load(weight)));
    v128.store(flow, add(v128.load(flow), mul(sum, toLeft)));
    weight = bucketsAt(weight, -1);
  }

  // The start only fades, and would spend many steps as a slow denormal.
  let total = mul(get(before, 0), stay);
  total = v128.and(total, f32x4.gt(total, splat(1e-30)));
  put(after, 0, total);
  sum = splat(0);
  // The states before the start are zeros, and so are their weights.
  weight = slot(bucketsAt(from, 1 - MARGIN), FAR_RIGHT);
  let alpha = slot(before, 1 - MARGIN);
  let next = slot(after, 1);
  flow = slot(flows, 1);
  for (const end = slot(flow, l); flow != end; flow += 16, alpha += 16, next += 16) {
    sum = add(sum, mul(v128.load(alpha), v128.load(weight)));
    const real = mul(add(v128.load(flow), mul(sum, toRight)), v128.load(row));
    const state = add(real, mul(v128.load(alpha, 16 * MARGIN), stay));
    v128.store(out, real);
    v128.store(next, state);
    total = add(total, state);
    row += step;
    out += step;
    weight = bucketsAt(weight, 1);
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

/** Follows `stepBackward`, which leaves in `flows` what leaves each state. */
function countStep(hmm: Hmm, j: i32, l: i32): void {
  const before = hmm.alphaRow(j, l);
  const landed = hmm.arrivals;
  const flows = hmm.flows;
  let farLeft = splat(0);
  for (let a = 0; a <= l; a++) {
    farLeft = add(farLeft, get(landed, a - REACH));
    const alpha = get(before, a);
    const isLikely = f32x4.gt(mul(get(flows, a), alpha), splat(LEAST_COUNTED));
    if (v128.any_true(isLikely)) countJumps(hmm, j, a, alpha, farLeft);
  }
}

/** One token backward. Turns `out` into posteriors, and returns NULL's. */
function stepBackward(hmm: Hmm, j: i32, l: i32, row: usize, out: usize, step: usize): v128 {
  const factors = bucketsAt(hmm.jumps.generating, j);
  const stay = get(hmm.group.ofNull, j);
  const betas = hmm.betas;
  const landed = hmm.arrivals;
  const toAfar = hmm.farSums;
  const flows = hmm.flows;
  const end = slot(0, l + 1);

  // `state` is an offset in bytes, which serves all the arrays.
  let sum = splat(0);
  for (
    let state = end - 16, cell = ((l - 1) as usize) * step;
    state != 0;
    state -= 16, cell -= step
  ) {
    const beta = v128.load(betas + state);
    const arrival = mul(v128.load(row + cell), beta);
    v128.store(out + cell, mul(v128.load(out + cell), beta));
    v128.store(landed + state, arrival);
    sum = add(sum, arrival);
    v128.store(toAfar + state, sum);
  }

  let weights = hmm.jumps.leaving;
  nearFlows(flows, l + 1, slot(landed, 1 - REACH), weights, factors, FAR_LEFT + 1, 16);
  const toLeft = get(factors, FAR_LEFT);
  const toRight = get(factors, FAR_RIGHT);
  let alpha = hmm.alphaRow(j, l);
  let landing = slot(landed, -REACH);
  let stayed = splat(0);
  sum = splat(0);
  for (let state: usize = 0; state != end; state += 16, alpha += 16, landing += 16) {
    sum = add(sum, v128.load(landing));
    const left = mul(mul(sum, v128.load(weights, 16 * FAR_LEFT)), toLeft);
    const farRight = v128.load(toAfar + state, 16 * MARGIN);
    const right = mul(mul(farRight, v128.load(weights, 16 * FAR_RIGHT)), toRight);
    const leaves = add(add(left, right), v128.load(flows + state));
    const stays = mul(v128.load(betas + state), stay);
    stayed = add(stayed, mul(stays, v128.load(alpha)));
    v128.store(flows + state, leaves);
    v128.store(betas + state, add(leaves, stays));
    weights = bucketsAt(weights, 1);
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
    put(group.ofNull, j, stepBackward(hmm, j, l, emissions + row, posteriors + row, step));
    if (counts != 0) countStep(hmm, j, l);
  }
  storeTokens(group, side, nulls, logs);
  if (counts != 0) storeJumps(hmm.jumps, side, counts);
}
