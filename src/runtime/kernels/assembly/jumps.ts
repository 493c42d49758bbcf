// The HMM's transitions for a group, and their counts. src/models/hmm/jumps.ts has the model.
// State a is given position a, from 1; state 0 is the start.
import { Group } from './group';
import {
  add,
  at,
  clearVectors,
  get,
  load4,
  mul,
  newArray,
  newVectors,
  put,
  slot,
  splat,
} from './vector';
import { transposeTo } from './vector';

/** Bucket b holds the jump of b − REACH. The first and the last hold all longer ones. */
export const BUCKETS = 12;
export const REACH = 5;
export const FAR_LEFT = 0;
export const FAR_RIGHT = BUCKETS - 1;

/** The word that a factor looks at. */
export const FROM = 0;
export const TO = 1;
const GENERATED = 2;
const PREVIOUS = 3;
export const FACTORS = 4;
const BOUNDARY_CLASS = 1;

/** By bucket: how many positions must follow a state for its jump to land. */
const ROOM_NEEDED = memory.data<f32>([0, 0, 0, 0, 0, 0, 1, 2, 3, 4, 5, 6]);

const SCRATCH = memory.data(16 * BUCKETS, 16);
const SCRATCH_ROWS = memory.data(16 * BUCKETS, 16);

export class Jumps {
  /** By state and bucket: the weight of leaving for one position, and of arriving from one. */
  readonly leaving: usize;
  readonly arriving: usize;
  /** By generated position and bucket: the factors of the generated words. */
  readonly generating: usize;
  /** Expected jumps, laid out like `leaving` and `generating`. */
  readonly leavingCounts: usize;
  readonly generatingCounts: usize;
  /** By side, position from −1, and lane: where the word's class has its row among a factor's. */
  private readonly classRows: usize;

  constructor(
    readonly group: Group,
    /** Each side's tokens have a class of one byte. */
    readonly classes0: usize,
    readonly classes1: usize,
    readonly classCount: i32,
  ) {
    const length = (group.longestSentence + 4) * BUCKETS;
    // The forward pass reads a few rows before the first.
    this.leaving = bucketsAt(newArray(4 * (length + BUCKETS * BUCKETS)), BUCKETS);
    this.arriving = newVectors(length);
    this.generating = newVectors(length);
    this.leavingCounts = newVectors(length);
    this.generatingCounts = newVectors(length);
    this.classRows = newVectors(2 * (group.longestSentence + 1));
  }

  classRowsAt(side: i32, position: i32): usize {
    return slot(this.classRows, 2 * (position + 1) + side);
  }
}

export function bucketsAt(rows: usize, index: i32): usize {
  return slot(rows, index * BUCKETS);
}

/** Looks up the classes of the words in the group at hand. */
export function loadClasses(jumps: Jumps): void {
  const group = jumps.group;
  for (let side = 0; side < 2; side++) {
    for (let position = group.longestOf(side) - 1; position >= -1; position--)
      v128.store(jumps.classRowsAt(side, position), i32x4.splat(BOUNDARY_CLASS * BUCKETS));
    for (let lane = 0; lane < 4; lane++) {
      const classes = (side == 0 ? jumps.classes0 : jumps.classes1) + group.startOf(side, lane);
      let place = at(jumps.classRowsAt(side, 0), lane);
      for (let k = 0, length = group.lengthOf(side, lane); k < length; k++, place = slot(place, 2))
        store<i32>(place, (load<u8>(classes + k) as i32) * BUCKETS);
    }
  }
}

/** The first item, in a table of factors or counts, of the row for the word at `position`. */
function rowOf(jumps: Jumps, factor: i32, side: i32, lane: i32, position: i32): i32 {
  const row = load<i32>(at(jumps.classRowsAt(side, position), lane));
  return factor * jumps.classCount * BUCKETS + row;
}

function loadFactors(
  jumps: Jumps,
  out: usize,
  table: usize,
  factor: i32,
  side: i32,
  position: i32,
): void {
  const rows = jumps.classRowsAt(side, position);
  const first = at(table, factor * jumps.classCount * BUCKETS);
  const a = at(first, load<i32>(rows));
  const b = at(first, load<i32>(rows, 4));
  const c = at(first, load<i32>(rows, 8));
  const d = at(first, load<i32>(rows, 12));
  transposeTo(out, load4(a, 0), load4(b, 0), load4(c, 0), load4(d, 0));
  transposeTo(slot(out, 4), load4(a, 4), load4(b, 4), load4(c, 4), load4(d, 4));
  transposeTo(slot(out, 8), load4(a, 8), load4(b, 8), load4(c, 8), load4(d, 8));
}

/** Shares 1 − p0 among the buckets that have a position to land on, and a far one's share evenly. */
function normalizeLeaving(weights: usize, a: i32, lengths: v128, p0: f32): void {
  const room = f32x4.sub(lengths, splat(a as f32));
  let sum = splat(0);
  for (let b = 0; b < BUCKETS; b++) {
    const lands = f32x4.ge(room, v128.load32_splat(at(ROOM_NEEDED, b)));
    const weight = a + b - REACH < 1 ? splat(0) : v128.and(get(weights, b), lands);
    put(weights, b, weight);
    sum = add(sum, weight);
  }
  const scale = f32x4.div(splat(1 - p0), f32x4.pmax(sum, splat(1e-30)));
  for (let b = 0; b < BUCKETS; b++) put(weights, b, mul(get(weights, b), scale));
  const farRight = f32x4.pmax(f32x4.sub(room, splat((FAR_RIGHT - REACH - 1) as f32)), splat(1));
  put(weights, FAR_LEFT, f32x4.div(get(weights, FAR_LEFT), splat(max(1, a - REACH) as f32)));
  put(weights, FAR_RIGHT, f32x4.div(get(weights, FAR_RIGHT), farRight));
}

/** Fills the weights for the model that generates `side`. */
export function loadJumps(jumps: Jumps, side: i32, factors: usize, p0: f32): void {
  const group = jumps.group;
  const leaving = jumps.leaving;
  const given = 1 - side;
  const l = group.longestOf(given);
  for (let a = 0; a <= l; a++) {
    loadFactors(jumps, bucketsAt(leaving, a), factors, FROM, given, a - 1);
    normalizeLeaving(bucketsAt(leaving, a), a, group.lengthsOf(given), p0);
  }
  for (let i = 1; i <= l; i++) {
    const weights = bucketsAt(jumps.arriving, i);
    loadFactors(jumps, weights, factors, TO, given, i - 1);
    for (let b = FAR_LEFT + 1; b < FAR_RIGHT; b++) {
      const a = i - (b - REACH);
      const exists = a >= 0 && a <= l;
      put(weights, b, exists ? mul(get(weights, b), get(bucketsAt(leaving, a), b)) : splat(0));
      if (exists) put(bucketsAt(leaving, a), b, get(weights, b));
    }
  }
  for (let j = 0, m = group.longestOf(side); j < m; j++) {
    const weights = bucketsAt(jumps.generating, j);
    loadFactors(jumps, weights, factors, GENERATED, side, j);
    loadFactors(jumps, SCRATCH, factors, PREVIOUS, side, j - 1);
    for (let b = 0; b < BUCKETS; b++) put(weights, b, mul(get(weights, b), get(SCRATCH, b)));
  }
}

export function clearCounts(jumps: Jumps, side: i32): void {
  clearVectors(jumps.leavingCounts, (jumps.group.longestOf(1 - side) + 1) * BUCKETS);
  clearVectors(jumps.generatingCounts, jumps.group.longestOf(side) * BUCKETS);
}

function addToClasses(
  jumps: Jumps,
  counts: usize,
  found: usize,
  factor: i32,
  side: i32,
  position: i32,
): void {
  for (let k = 0; k < BUCKETS; k += 4) {
    const from = slot(found, k);
    transposeTo(slot(SCRATCH_ROWS, k), get(from, 0), get(from, 1), get(from, 2), get(from, 3));
  }
  for (let lane = 0; lane < 4; lane++) {
    const row = at(counts, 2 * rowOf(jumps, factor, side, lane, position));
    for (let k = 0; k < BUCKETS; k += 4) {
      const low = get(SCRATCH_ROWS, k + lane);
      const high = v128.shuffle<f64>(low, low, 1, 1);
      put(row, k >> 1, f64x2.add(get(row, k >> 1), f64x2.promote_low_f32x4(low)));
      put(row, (k >> 1) + 1, f64x2.add(get(row, (k >> 1) + 1), f64x2.promote_low_f32x4(high)));
    }
  }
}

/** Adds the group's expected jumps to 64-bit `counts`, which are laid out like the factors. */
export function storeJumps(jumps: Jumps, side: i32, counts: usize): void {
  const group = jumps.group;
  const given = 1 - side;
  const l = group.longestOf(given);
  for (let a = 0; a <= l; a++)
    addToClasses(jumps, counts, bucketsAt(jumps.leavingCounts, a), FROM, given, a - 1);
  for (let i = 1; i <= l; i++) {
    for (let b = 0; b < BUCKETS; b++) {
      const a = i - (b - REACH);
      const near = b != FAR_LEFT && b != FAR_RIGHT && a >= 0 && a <= l;
      put(SCRATCH, b, near ? get(bucketsAt(jumps.leavingCounts, a), b) : splat(0));
    }
    addToClasses(jumps, counts, SCRATCH, TO, given, i - 1);
  }
  for (let j = 0, m = group.longestOf(side); j < m; j++) {
    addToClasses(jumps, counts, bucketsAt(jumps.generatingCounts, j), GENERATED, side, j);
    addToClasses(jumps, counts, bucketsAt(jumps.generatingCounts, j), PREVIOUS, side, j - 1);
  }
}
