// The weight of each given position for one generated token, before any word is looked at.
import { Partition } from './partition';
import { fallingAt, GREATEST_RAMP_LAMBDA, makeRamps, rampOf, rampWeights, risingAt } from './ramps';
import { add, at, exp2, firstLanes, load4, mul, newArray, splat } from './vector';
import { store4, sumOfLanes } from './vector';

/** The order is that of `PRIORS` in src/models/independent/e-step.ts. */
export const FLAT = 0;
const DIAGONAL = 1;
const BIAS = 2;

export class Prior {
  /** 0 unless the prior is diagonal, and λ small enough. */
  readonly ramps: usize;
  /** The last token's prior: `ofNull`, and `scale` times `weights`, which are zero past the end. */
  readonly weights: usize;
  scale: f32 = 1;
  ofNull: f32 = 0;

  constructor(
    readonly partition: Partition,
    readonly kind: i32,
    /** Negative for 1/(l + 1). */
    readonly nullWeight: f32,
    readonly lambda: f32,
    readonly table: usize,
  ) {
    this.weights = newArray(partition.longestSentence);
    const hasRamps = kind == DIAGONAL && lambda <= GREATEST_RAMP_LAMBDA;
    this.ramps = hasRamps ? makeRamps(partition, lambda) : 0;
  }

  ofNullFor(l: i32): f32 {
    return this.nullWeight < 0 ? 1 / ((l + 1) as f32) : this.nullWeight;
  }
}

export function newPrior(
  partition: Partition,
  kind: i32,
  nullWeight: f32,
  lambda: f32,
  table: usize,
): Prior {
  return new Prior(partition, kind, nullWeight, lambda, table);
}

/** With `exactTies`, equal distances get equal weights to the last bit, which takes longer. */
export function fillPrior(
  prior: Prior,
  sentence: i32,
  position: i32,
  l: i32,
  exactTies: bool,
): void {
  const m = prior.partition.generatedLength(sentence);
  prior.ofNull = prior.ofNullFor(l);
  if (prior.ramps != 0 && !exactTies) {
    prior.scale = (1 - prior.ofNull) / fillFromRamps(prior, position, l, m);
  } else if (prior.kind == DIAGONAL) {
    // Dividing all weights by the largest keeps any λ from making their sum underflow.
    const centre = (position + 1) * l;
    const nearest = centre < m ? m - centre : min(centre % m, m - (centre % m));
    prior.scale = (1 - prior.ofNull) / fillExponentials(prior, l, m - centre, m, l * m, nearest);
  } else if (prior.kind == BIAS) {
    const lastI = max(1, l - 1);
    const lastJ = max(1, m - 1);
    fillExponentials(prior, l, -position * lastI, lastJ, lastI * lastJ, 0);
    prior.scale = 1;
  } else {
    const row = at(prior.table, prior.partition.sentenceOffset(sentence) + position * (l + 1));
    for (let i = 0; i < l; i += 4)
      store4(prior.weights, i, v128.and(load4(row, i + 1), firstLanes(l - i)));
    prior.ofNull = load<f32>(row);
    prior.scale = 1;
  }
}

/** Returns the sum of the weights. */
function fillFromRamps(prior: Prior, position: i32, l: i32, m: i32): f32 {
  const out = prior.weights;
  const ramp = rampOf(prior.ramps, l);
  const own = rampOf(prior.ramps, m);
  const up = risingAt(own, position);
  const down = fallingAt(own, position);
  let sum = splat(0);
  for (let i = 0; i < l; i += 4) {
    const weight = rampWeights(at(ramp, 2 * i), up, down);
    store4(out, i, weight);
    sum = add(sum, weight);
  }
  return sumOfLanes(sum);
}

/** `first`, `first + step`, and so on. */
export function series(first: i32, step: i32): v128 {
  return add(splat(first as f32), mul(f32x4(0, 1, 2, 3), splat(step as f32)));
}

/**
 * Sets weight i to exp(−λ·(|first + i·step| − nearest)/unit), and returns their sum. The distances
 * are whole numbers, so that equal ones tie exactly.
 */
function fillExponentials(
  prior: Prior,
  l: i32,
  first: i32,
  step: i32,
  unit: i32,
  nearest: i32,
): f32 {
  const out = prior.weights;
  const rate = splat((prior.lambda / (unit as f32)) * Mathf.LOG2E);
  let offsets = series(first, step);
  let sum = splat(0);
  for (let i = 0; i < l; i += 4) {
    const distances = f32x4.sub(splat(nearest as f32), f32x4.abs(offsets));
    const weight = v128.and(exp2(mul(rate, distances)), firstLanes(l - i));
    store4(out, i, weight);
    sum = add(sum, weight);
    offsets = add(offsets, splat((step << 2) as f32));
  }
  return sumOfLanes(sum);
}
