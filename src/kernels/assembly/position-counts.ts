// What the E-step counts about positions, for the models that learn their prior.
import { generatedLength, givenLength, sentenceOffset } from './partition';
import { series } from './prior';
import { nullScore, scores } from './scoring';
import { add, addTo, at, load4, mul, splat, store4, sumOfLanes } from './vector';

/** The order is that of `STATISTICS` in src/kernels/word-by-word.ts. */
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

export function countPositions(sentence: i32, position: i32, total: f32): void {
  if (statistic == NONE) return;
  const l = givenLength(sentence);
  const share: f32 = 1 / total;
  if (statistic == POSITIONS) {
    const row = at(counts, sentenceOffset(sentence) + position * (l + 1));
    addTo(row, share * nullScore);
    for (let i = 0; i < l; i += 4) {
      store4(row, i + 1, add(load4(row, i + 1), mul(load4(scores, i), splat(share))));
    }
    return;
  }
  // The fast_align program counts j from 0 here, and weighs a token by 1 even where NULL takes it.
  const j = statistic == DISTANCES ? position + 1 : position;
  const weight: f32 = statistic == DISTANCES ? 1 - share * nullScore : 1;
  const m = generatedLength(sentence);
  let offsets = series(m - j * l, m);
  let sum = splat(0);
  for (let i = 0; i < l; i += 4) {
    sum = add(sum, mul(f32x4.abs(offsets), load4(scores, i)));
    offsets = add(offsets, splat((m << 2) as f32));
  }
  distance += (sumOfLanes(sum) * share) / ((l * m) as f32);
  addTo(at(counts, sentenceOffset(sentence) + position), weight);
}
