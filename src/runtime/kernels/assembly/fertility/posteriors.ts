// Expectations over an alignment and its neighbours, which stand in for all alignments.
import { addReal, clearReals, newReals, real, setReal } from './items';
import { Neighbours } from './neighbours';
import { FERTILITIES, Pair } from './pair';

/** Counting a neighbour's distortions takes a walk over it. A less likely one counts as the peak does. */
const LEAST_WALKED: f64 = 1e-3;

export class Posteriors {
  /** The sum of all their probabilities, over the peak's. */
  total: f64 = 0;
  private readonly links: usize;
  /** By cept: the neighbours in which it has one token more, and one fewer. */
  private readonly grown: usize;
  private readonly shrunk: usize;

  constructor(
    private readonly pair: Pair,
    private readonly neighbours: Neighbours,
    longest: i32,
  ) {
    this.links = newReals((longest + 1) * (longest + 1));
    this.grown = newReals(longest + 1);
    this.shrunk = newReals(longest + 1);
  }

  ofLink(j: i32, i: i32): f32 {
    return (real(this.links, this.pair.cell(j, i)) / this.total) as f32;
  }

  gather(): void {
    const pair = this.pair;
    const a = pair.alignment;
    clearReals(this.grown, a.l + 1);
    clearReals(this.shrunk, a.l + 1);
    let total: f64 = 1;
    for (let j = 1; j <= a.m; j++) {
      let moved: f64 = 0;
      for (let i = 0; i <= a.l; i++) {
        const score = this.neighbours.ofMove(j, i);
        setReal(this.links, pair.cell(j, i), score);
        addReal(this.grown, i, score);
        moved += score;
      }
      addReal(this.shrunk, a.ceptOf(j), moved);
      total += moved;
    }
    for (let j = 1; j < a.m; j++) {
      for (let k = j + 1; k <= a.m; k++) {
        const score = this.neighbours.ofSwap(j, k);
        if (score == 0) continue;
        addReal(this.links, pair.cell(j, a.ceptOf(k)), score);
        addReal(this.links, pair.cell(k, a.ceptOf(j)), score);
        total += score;
      }
    }
    for (let j = 1; j <= a.m; j++) {
      let elsewhere: f64 = 0;
      for (let i = 0; i <= a.l; i++) elsewhere += real(this.links, pair.cell(j, i));
      setReal(this.links, pair.cell(j, a.ceptOf(j)), total - elsewhere);
    }
    this.total = total;
  }

  /** Adds cept i's fertility to a row of counts. */
  countFertility(i: i32, row: usize): void {
    const phi = this.pair.alignment.fertility(i);
    const grown = real(this.grown, i) / this.total;
    const shrunk = real(this.shrunk, i) / this.total;
    addReal(row, min(FERTILITIES - 1, phi + 1), grown);
    addReal(row, min(FERTILITIES - 1, max(0, phi - 1)), shrunk);
    addReal(row, min(FERTILITIES - 1, phi), 1 - grown - shrunk);
  }

  countDistortions(): void {
    const a = this.pair.alignment;
    const least = LEAST_WALKED * this.total;
    let left: f64 = 1;
    for (let j = 1; j <= a.m; j++) {
      const from = a.ceptOf(j);
      for (let i = 0; i <= a.l; i++) {
        if (this.neighbours.ofMove(j, i) < least) continue;
        a.move(j, i);
        left -= this.countCurrent(this.neighbours.ofMove(j, i));
        a.move(j, from);
      }
      for (let k = j + 1; k <= a.m; k++) {
        if (this.neighbours.ofSwap(j, k) < least) continue;
        a.swap(j, k);
        left -= this.countCurrent(this.neighbours.ofSwap(j, k));
        a.swap(j, k);
      }
    }
    this.pair.distortion.count(a, left);
  }

  /** Returns the posterior that it counted with. */
  private countCurrent(score: f64): f64 {
    this.pair.distortion.count(this.pair.alignment, score / this.total);
    return score / this.total;
  }
}
