// The alignments that are one move or one swap away, each with its probability over the current
// one's. After a step, only the scores that it can have changed are made anew (Och and Ney 2003).
import { newArray } from '../vector';
import { clearReals, int, newReals, real, setInt, setReal } from './items';
import { Pair } from './pair';

/** A neighbour that falls under this by its words alone gets 0, which spares most distortions. */
const LEAST_BY_WORDS: f64 = 1e-6;
/** Rounding must not make two equal alignments each better than the other. */
const LEAST_RISE: f64 = 1 + 1e-6;

export class Neighbours {
  private readonly moves: usize;
  private readonly swaps: usize;
  /** By cept: whether the scores that touch it are out of date. */
  private readonly stale: usize;

  private best: f64 = 0;
  private bestToken: i32 = 0;
  /** The cept of the best move, or minus the other token of the best swap. */
  private bestPartner: i32 = 0;

  constructor(
    private readonly pair: Pair,
    longest: i32,
  ) {
    this.moves = newReals((longest + 1) * (longest + 1));
    this.swaps = newReals((longest + 1) * (longest + 1));
    this.stale = newArray(longest + 2);
  }

  ofMove(j: i32, i: i32): f64 {
    return real(this.moves, this.pair.cell(j, i));
  }

  /** For j < k. */
  ofSwap(j: i32, k: i32): f64 {
    return real(this.swaps, j * this.pair.alignment.m + k);
  }

  /** Leaves the alignment without neighbours. */
  clear(): void {
    const a = this.pair.alignment;
    clearReals(this.moves, (a.m + 1) * (a.l + 1));
    clearReals(this.swaps, (a.m + 1) * a.m + 1);
  }

  /** Goes to the best neighbour while that is better. Returns the logarithm of the whole rise. */
  climb(): f64 {
    const a = this.pair.alignment;
    this.mark(0, a.l, true);
    let rise: f64 = 0;
    this.refresh();
    while (this.bestToken != 0) {
      const j = this.bestToken;
      const from = a.ceptOf(j);
      if (this.bestPartner >= 0) a.move(j, this.bestPartner);
      else a.swap(j, -this.bestPartner);
      this.markAround(from);
      this.markAround(a.ceptOf(j));
      rise += Math.log(this.best);
      this.refresh();
    }
    return rise;
  }

  private refresh(): void {
    const a = this.pair.alignment;
    this.best = LEAST_RISE;
    this.bestToken = 0;
    for (let j = 1; j <= a.m; j++) {
      const from = a.ceptOf(j);
      a.unlink(j);
      const byPlace = this.pair.placeGain(j, from);
      this.refreshMoves(j, from, byPlace);
      this.refreshSwaps(j, from, byPlace);
      a.link(j, from);
    }
    this.mark(0, a.l, false);
  }

  /** Token j is unlinked here, and would gain `byPlace` from the distortion by going back. */
  private refreshMoves(j: i32, from: i32, byPlace: f64): void {
    const pair = this.pair;
    const perWords = 1 / pair.wordGain(j, from);
    const isStale = int(this.stale, from);
    for (let i = 0, l = pair.alignment.l; i <= l; i++) {
      if (isStale | int(this.stale, i)) {
        const byWords = pair.wordGain(j, i) * perWords;
        const counts = i != from && byWords >= LEAST_BY_WORDS;
        setReal(
          this.moves,
          pair.cell(j, i),
          counts ? (byWords * pair.placeGain(j, i)) / byPlace : 0,
        );
      }
      this.consider(this.ofMove(j, i), j, i);
    }
  }

  private refreshSwaps(j: i32, from: i32, byPlace: f64): void {
    const pair = this.pair;
    const a = pair.alignment;
    const isStale = int(this.stale, from);
    for (let k = j + 1, m = a.m; k <= m; k++) {
      const to = a.ceptOf(k);
      if (isStale | int(this.stale, to)) {
        const before = pair.t(j, from) * pair.t(k, to);
        const after = pair.t(j, to) * pair.t(k, from);
        const counts = to != from && after >= LEAST_BY_WORDS * before;
        const score = counts ? (after * this.swapPlaces(j, from, k, to)) / (before * byPlace) : 0;
        setReal(this.swaps, j * m + k, score);
      }
      this.consider(this.ofSwap(j, k), j, -k);
    }
  }

  /** The factor on the distortion if k leaves `to` for `from`, and j, which is unlinked, joins `to`. */
  private swapPlaces(j: i32, from: i32, k: i32, to: i32): f64 {
    const pair = this.pair;
    const a = pair.alignment;
    a.unlink(k);
    const moved = pair.placeGain(k, from) / pair.placeGain(k, to);
    a.link(k, from);
    const joined = pair.placeGain(j, to);
    a.move(k, to);
    return moved * joined;
  }

  private consider(score: f64, j: i32, partner: i32): void {
    if (!(score > this.best)) return;
    this.best = score;
    this.bestToken = j;
    this.bestPartner = partner;
  }

  private markAround(i: i32): void {
    const a = this.pair.alignment;
    if (i == 0 || !this.pair.distortion.isChained()) this.mark(i, i, true);
    else this.mark(max(1, a.ceptBefore(i)), a.ceptAfter(i), true);
  }

  private mark(first: i32, last: i32, isStale: bool): void {
    for (let i = first; i <= last; i++) setInt(this.stale, i, i32(isStale));
  }
}
