// The weight of each given position for one generated token, before any word is looked at.
import {
  generatedLength,
  givenLength,
  longestSentence,
  sentenceCount,
  sentenceOffset,
} from './partition';
import { clearRamps, fallingFor, GREATEST_RAMP_LAMBDA, makeRamp, rampOf } from './ramps';
import { rampWeights, risingFor } from './ramps';
import { add, at, exp2, firstLanes, load4, mul, newArray, splat } from './vector';
import { store4, sumOfLanes } from './vector';

/** The order is that of `PRIORS` in src/inference/independent.ts. */
export const FLAT = 0;
const DIAGONAL = 1;
const BIAS = 2;

export let kind = FLAT;
export let hasRamps = false;
/** Negative for 1/(l + 1). */
export let nullWeight: f32 = 0;
let lambda: f32 = 0;
let positions: usize = 0;

/** The last token's prior: `nullPrior`, and `scale` times `weights`, which are zero past the end. */
export let weights: usize = 0;
export let scale: f32 = 1;
export let nullPrior: f32 = 0;

export function usePrior(priorKind: i32, ofNull: f32, tension: f32, table: usize): void {
  kind = priorKind;
  nullWeight = ofNull;
  lambda = tension;
  positions = table;
  weights = newArray(longestSentence);
  hasRamps = kind == DIAGONAL && lambda <= GREATEST_RAMP_LAMBDA;
  clearRamps();
  for (let sentence = 0; hasRamps && sentence < sentenceCount; sentence++) {
    makeRamp(givenLength(sentence), lambda);
    makeRamp(generatedLength(sentence), lambda);
  }
}

export function nullPriorFor(l: i32): f32 {
  return nullWeight < 0 ? 1 / ((l + 1) as f32) : nullWeight;
}

/** With `exactTies`, equal distances get equal weights to the last bit, which takes longer. */
export function fillPrior(sentence: i32, position: i32, l: i32, exactTies: bool): void {
  const m = generatedLength(sentence);
  nullPrior = nullPriorFor(l);
  if (hasRamps && !exactTies) {
    scale = (1 - nullPrior) / fillFromRamps(position, l, m);
  } else if (kind == DIAGONAL) {
    // Dividing all weights by the largest keeps any λ from making their sum underflow.
    const centre = (position + 1) * l;
    const nearest = centre < m ? m - centre : min(centre % m, m - (centre % m));
    scale = (1 - nullPrior) / fillExponentials(l, m - centre, m, l * m, nearest);
  } else if (kind == BIAS) {
    const lastI = max(1, l - 1);
    const lastJ = max(1, m - 1);
    fillExponentials(l, -position * lastI, lastJ, lastI * lastJ, 0);
    scale = 1;
  } else {
    const row = at(positions, sentenceOffset(sentence) + position * (l + 1));
    for (let i = 0; i < l; i += 4)
      store4(weights, i, v128.and(load4(row, i + 1), firstLanes(l - i)));
    nullPrior = load<f32>(row);
    scale = 1;
  }
}

/** Returns the sum of the weights. */
function fillFromRamps(position: i32, l: i32, m: i32): f32 {
  const out = weights;
  const ramp = rampOf(l);
  const up = risingFor(m, position);
  const down = fallingFor(m, position);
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
function fillExponentials(l: i32, first: i32, step: i32, unit: i32, nearest: i32): f32 {
  const out = weights;
  const rate = splat((lambda / (unit as f32)) * Mathf.LOG2E);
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
