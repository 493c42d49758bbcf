// What the E-step counts about positions, for the models that learn their prior.
import { Partition } from './partition';
import { series } from './prior';
import { Scorer } from './scoring';
import { add, addTo, at, load4, mul, splat, store4, sumOfLanes } from './vector';

/** The order is that of `STATISTICS` in src/models/independent/e-step.ts. */
const NONE = 0;
const POSITIONS = 1;
const DISTANCES = 2;

export class PositionCounts {
  /** The posterior-weighted sum of |i/l − j/m| over all tokens. */
  distance: f64 = 0;

  constructor(
    private readonly partition: Partition,
    private readonly statistic: i32,
    private readonly counts: usize,
  ) {}

  countsDistances(): bool {
    return this.statistic > POSITIONS;
  }

  /** l·m·(i/l − j/m) for the first four given positions. The fast_align program counts j from 0 here. */
  offsetsFromDiagonal(l: i32, m: i32, position: i32): v128 {
    return series(m - (position + i32(this.statistic == DISTANCES)) * l, m);
  }

  /** The lanes of `distances` add up to the sum of the token's scores, each times its offset's size. */
  countDistance(sentence: i32, position: i32, distances: v128, ofNull: f32, total: f32): void {
    const share: f32 = 1 / total;
    const cells = this.partition.givenLength(sentence) * this.partition.generatedLength(sentence);
    this.distance += (sumOfLanes(distances) * share) / (cells as f32);
    // The fast_align program weighs a token by 1 even where NULL takes it.
    const weight: f32 = this.statistic == DISTANCES ? 1 - share * ofNull : 1;
    addTo(at(this.counts, this.partition.sentenceOffset(sentence) + position), weight);
  }

  /** Counts the token that was scored last. */
  countToken(scorer: Scorer, sentence: i32, position: i32, total: f32): void {
    if (this.statistic == NONE) return;
    const scores = scorer.scores;
    const l = this.partition.givenLength(sentence);
    if (this.statistic == POSITIONS) {
      const share: f32 = 1 / total;
      const row = at(this.counts, this.partition.sentenceOffset(sentence) + position * (l + 1));
      addTo(row, share * scorer.nullScore);
      for (let i = 0; i < l; i += 4) {
        store4(row, i + 1, add(load4(row, i + 1), mul(load4(scores, i), splat(share))));
      }
      return;
    }
    const m = this.partition.generatedLength(sentence);
    let offsets = this.offsetsFromDiagonal(l, m, position);
    let sum = splat(0);
    for (let i = 0; i < l; i += 4) {
      sum = add(sum, mul(f32x4.abs(offsets), load4(scores, i)));
      offsets = add(offsets, splat((m << 2) as f32));
    }
    this.countDistance(sentence, position, sum, scorer.nullScore, total);
  }
}
