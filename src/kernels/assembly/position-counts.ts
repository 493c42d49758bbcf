// What the E-step counts about positions, for the models that learn their prior.
import { generatedLength, givenLength, sentenceOffset } from './partition';
import { series } from './prior';
import { nullScore, scores } from './scoring';
import { add, addTo, at, load4, mul, splat, store4, sumOfLanes } from './vector';

/** The order is that of `STATISTICS` in src/inference/independent.ts. */
const NONE = 0;
const POSITIONS = 1;
const DISTANCES = 2;

let statistic = NONE;
let counts: usize = 0;
let distance: f64 = 0;

export function usePositionCounts(kind: i32, room: usize): void {
  statistic = kind;
  counts = room;
  distance = 0;
}

/** The posterior-weighted sum of |i/l − j/m| over all tokens. */
export function totalDistance(): f64 {
  return distance;
}

export function countsDistances(): bool {
  return statistic > POSITIONS;
}

/** l·m·(i/l − j/m) for the first four given positions. The fast_align program counts j from 0 here. */
export function offsetsFromDiagonal(l: i32, m: i32, position: i32): v128 {
  return series(m - (position + i32(statistic == DISTANCES)) * l, m);
}

/** The lanes of `distances` add up to the sum of the token's scores, each times its offset's size. */
export function countDistance(
  sentence: i32,
  position: i32,
  distances: v128,
  ofNull: f32,
  total: f32,
): void {
  const share: f32 = 1 / total;
  distance +=
    (sumOfLanes(distances) * share) / ((givenLength(sentence) * generatedLength(sentence)) as f32);
  // The fast_align program weighs a token by 1 even where NULL takes it.
  const weight: f32 = statistic == DISTANCES ? 1 - share * ofNull : 1;
  addTo(at(counts, sentenceOffset(sentence) + position), weight);
}

/** Counts the token that was scored last. */
export function countPositions(sentence: i32, position: i32, total: f32): void {
  if (statistic == NONE) return;
  const l = givenLength(sentence);
  if (statistic == POSITIONS) {
    const share: f32 = 1 / total;
    const row = at(counts, sentenceOffset(sentence) + position * (l + 1));
    addTo(row, share * nullScore);
    for (let i = 0; i < l; i += 4) {
      store4(row, i + 1, add(load4(row, i + 1), mul(load4(scores, i), splat(share))));
    }
    return;
  }
  const m = generatedLength(sentence);
  let offsets = offsetsFromDiagonal(l, m, position);
  let sum = splat(0);
  for (let i = 0; i < l; i += 4) {
    sum = add(sum, mul(f32x4.abs(offsets), load4(scores, i)));
    offsets = add(offsets, splat((m << 2) as f32));
  }
  countDistance(sentence, position, sum, nullScore, total);
}
