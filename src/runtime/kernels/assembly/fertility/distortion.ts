// Where a cept's tokens go. src/models/fertility/distortion.ts has the tables' layouts.
import { Alignment } from './alignment';
import { addReal, widened } from './items';

export abstract class Distortion {
  constructor(
    protected readonly table: usize,
    protected readonly counts: usize,
    /** The share of a uniform distribution in each probability (Och and Ney 2003). */
    protected readonly smoothing: f64,
  ) {}

  /** Whether a cept's terms depend on the cepts beside it. */
  abstract isChained(): bool;
  /** Takes up a pair, given where the classes of its two sides' tokens start. */
  abstract start(a: Alignment, givenClasses: usize, generatedClasses: usize): void;
  /** The factor on its terms if j, which is unlinked, joins cept i > 0. */
  abstract gain(a: Alignment, j: i32, i: i32): f64;
  abstract count(a: Alignment, weight: f64): void;
}

/** Model 3: d(j | i, m), and the φ! orders in which a cept can make its tablet. */
class Positions extends Distortion {
  longest: i32 = 0;
  private uniform: f64 = 0;

  isChained(): bool {
    return false;
  }

  // eslint-disable-next-line @typescript-eslint/no-unused-vars -- AssemblyScript wants them all
  start(a: Alignment, givenClasses: usize, generatedClasses: usize): void {
    this.uniform = 1 / (a.m as f64);
  }

  gain(a: Alignment, j: i32, i: i32): f64 {
    const d = this.has(a, i) ? widened(this.table, this.placeOf(a, j, i)) : this.uniform;
    return ((1 - this.smoothing) * d + this.smoothing * this.uniform) * (a.fertility(i) + 1);
  }

  count(a: Alignment, weight: f64): void {
    for (let j = 1; j <= a.m; j++) {
      const i = a.ceptOf(j);
      if (i > 0 && this.has(a, i)) addReal(this.counts, this.placeOf(a, j, i), weight);
    }
  }

  private has(a: Alignment, i: i32): bool {
    return max(i, a.m) <= this.longest;
  }

  private placeOf(a: Alignment, j: i32, i: i32): i32 {
    return this.longest * ((a.m * (a.m - 1)) >> 1) + (i - 1) * a.m + j - 1;
  }
}

const REACH = 15;
const OFFSETS = 2 * REACH + 1;
const START_CLASS = 1;

/**
 * Model 4: a tablet's head lies at an offset from the center of the cept before, by the classes of
 * both words. Each later token lies at an offset from the one before it, by its own class.
 */
class Offsets extends Distortion {
  classes: i32 = 0;
  private givenClasses: usize = 0;
  private generatedClasses: usize = 0;
  private near: f64 = 0;
  private far: f64 = 0;
  private anyHead: f64 = 0;
  private anyLater: f64 = 0;

  isChained(): bool {
    return true;
  }

  start(a: Alignment, givenClasses: usize, generatedClasses: usize): void {
    this.givenClasses = givenClasses;
    this.generatedClasses = generatedClasses;
    this.near = 1 - this.smoothing;
    // The offsets of REACH or more on a side share their probability.
    this.far = this.near / max(1, a.m - REACH + 1);
    this.anyHead = this.smoothing / (2 * a.m);
    this.anyLater = this.smoothing / a.m;
  }

  gain(a: Alignment, j: i32, i: i32): f64 {
    const after = a.ceptAfter(i);
    const next = after <= a.l ? a.head(after) : 0;
    const head = a.head(i);
    let gain: f64;
    if (head == 0 || j < head) {
      const before = a.ceptBefore(i);
      const center = a.center(before);
      gain = this.ofHead(j, before, center);
      if (head == 0) {
        if (next == 0) return gain;
        return (gain * this.ofHead(next, i, j)) / this.ofHead(next, before, center);
      }
      gain *= this.ofLater(head, j) / this.ofHead(head, before, center);
    } else {
      const before = a.tokenBefore(j, i);
      const follower = a.follower(before);
      gain = this.ofLater(j, before);
      if (follower != 0) gain *= this.ofLater(follower, j) / this.ofLater(follower, before);
    }
    if (next == 0) return gain;
    return (gain * this.ofHead(next, i, a.centerWith(i, j))) / this.ofHead(next, i, a.center(i));
  }

  count(a: Alignment, weight: f64): void {
    for (let before = 0, i = a.ceptAfter(0); i <= a.l; before = i, i = a.ceptAfter(i)) {
      let j = a.head(i);
      addReal(this.counts, this.placeOf(this.classOf(before), j, j - a.center(before)), weight);
      for (let k = a.follower(j); k != 0; j = k, k = a.follower(k)) {
        addReal(this.counts, this.placeOf(this.classes, k, k - j), weight);
      }
    }
  }

  private ofHead(j: i32, before: i32, center: i32): f64 {
    return this.learned(this.classOf(before), j, j - center) + this.anyHead;
  }

  private ofLater(j: i32, before: i32): f64 {
    return this.learned(this.classes, j, j - before) + this.anyLater;
  }

  private learned(context: i32, j: i32, offset: i32): f64 {
    const share = abs(offset) < REACH ? this.near : this.far;
    return share * widened(this.table, this.placeOf(context, j, offset));
  }

  private classOf(i: i32): i32 {
    return i == 0 ? START_CLASS : load<u8>(this.givenClasses + i - 1);
  }

  private placeOf(context: i32, j: i32, offset: i32): i32 {
    const row = context * this.classes + load<u8>(this.generatedClasses + j - 1);
    return row * OFFSETS + REACH + max(-REACH, min(REACH, offset));
  }
}

export function newPositions(table: usize, counts: usize, smoothing: f64, size: i32): Distortion {
  const positions = new Positions(table, counts, smoothing);
  positions.longest = size;
  return positions;
}

export function newOffsets(table: usize, counts: usize, smoothing: f64, size: i32): Distortion {
  const offsets = new Offsets(table, counts, smoothing);
  offsets.classes = size;
  return offsets;
}
