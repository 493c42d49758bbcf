// An alignment as Brown et al. (1993) see it: each given position i is a cept, with a tablet of the
// generated positions j that link to it. Both count from 1, and cept 0 is NULL.
import { newArray } from '../vector';
import { addInt, int, setInt } from './items';

export class Alignment {
  l: i32 = 0;
  m: i32 = 0;
  private readonly cepts: usize;
  private readonly fertilities: usize;
  private readonly positionSums: usize;
  /** A tablet is a rising list, which ends in 0. NULL has none. */
  private readonly heads: usize;
  private readonly followers: usize;

  constructor(longest: i32) {
    this.cepts = newArray(longest + 1);
    this.fertilities = newArray(longest + 2);
    this.positionSums = newArray(longest + 1);
    this.heads = newArray(longest + 1);
    this.followers = newArray(longest + 1);
  }

  /** Starts a pair of these lengths, with no token linked. */
  clear(l: i32, m: i32): void {
    this.l = l;
    this.m = m;
    for (let i = 0; i <= l; i++) {
      setInt(this.fertilities, i, 0);
      setInt(this.positionSums, i, 0);
      setInt(this.heads, i, 0);
    }
    // Ends the search of `ceptAfter`.
    setInt(this.fertilities, l + 1, 1);
  }

  ceptOf(j: i32): i32 {
    return int(this.cepts, j);
  }

  fertility(i: i32): i32 {
    return int(this.fertilities, i);
  }

  head(i: i32): i32 {
    return int(this.heads, i);
  }

  follower(j: i32): i32 {
    return int(this.followers, j);
  }

  /** The mean of a tablet's positions, rounded up. The sentence's start is at 0. */
  center(i: i32): i32 {
    return i == 0 ? 0 : meanUp(int(this.positionSums, i), this.fertility(i));
  }

  centerWith(i: i32, j: i32): i32 {
    return meanUp(int(this.positionSums, i) + j, this.fertility(i) + 1);
  }

  /** The nearest cept before i that has a token, or 0. */
  ceptBefore(i: i32): i32 {
    let before = i - 1;
    while (before > 0 && this.fertility(before) == 0) before--;
    return before;
  }

  /** The nearest after it, or l + 1. */
  ceptAfter(i: i32): i32 {
    let after = i + 1;
    while (this.fertility(after) == 0) after++;
    return after;
  }

  /** The last position before j in the tablet of i, or 0. */
  tokenBefore(j: i32, i: i32): i32 {
    let before = 0;
    for (let k = this.head(i); k != 0 && k < j; k = this.follower(k)) before = k;
    return before;
  }

  link(j: i32, i: i32): void {
    setInt(this.cepts, j, i);
    addInt(this.fertilities, i, 1);
    if (i == 0) return;
    addInt(this.positionSums, i, j);
    const before = this.tokenBefore(j, i);
    setInt(this.followers, j, before == 0 ? this.head(i) : this.follower(before));
    this.putAfter(before, i, j);
  }

  unlink(j: i32): void {
    const i = this.ceptOf(j);
    addInt(this.fertilities, i, -1);
    if (i == 0) return;
    addInt(this.positionSums, i, -j);
    this.putAfter(this.tokenBefore(j, i), i, this.follower(j));
  }

  move(j: i32, i: i32): void {
    this.unlink(j);
    this.link(j, i);
  }

  swap(j: i32, k: i32): void {
    const i = this.ceptOf(j);
    this.move(j, this.ceptOf(k));
    this.move(k, i);
  }

  private putAfter(before: i32, i: i32, j: i32): void {
    if (before == 0) setInt(this.heads, i, j);
    else setInt(this.followers, before, j);
  }
}

function meanUp(sum: i32, count: i32): i32 {
  return count == 1 ? sum : (sum + count - 1) / count;
}
