// Sums whose result does not depend on the order of their terms.
//
// Each addition's rounding error is found exactly (Knuth's two-sum) and kept as a remainder. Terms
// are first rounded to a grid about 2⁻¹⁰⁰ of the largest sum, on which the remainders add up exactly
// too. A total and its remainder then hold the true sum, which is rounded once, at the end.
import { bytesOf, copyBytes, placesFrom } from '../../runtime/arrays/arrays.js';
import { eachIndex } from '../../runtime/arrays/each-index.js';
import { sharedArray } from '../../runtime/arrays/shared-memory.js';
import type { Addends } from './engine.js';

/** Threads add to one sum at once, and take turns at each stripe of its places. */
const STRIPE_BITS = 15;
const STRIPE = 2 ** STRIPE_BITS;
const ZEROS = new Uint8Array(8 * STRIPE);

export interface ExactSum {
  readonly totals: Float64Array;
  /** Few places have a remainder. Each stripe lists its own from its start, to touch little memory. */
  readonly remainders: Float64Array;
  readonly places: Uint32Array;
  /** By place: its number in that list, from 1, or 0. */
  readonly numbers: Uint16Array;
  /** By stripe. */
  readonly listLengths: Uint16Array;
  readonly isCleared: Uint8Array;
  readonly locks: Uint32Array;
}

const sumsByTotals = new WeakMap<Float64Array, ExactSum>();
let spares: WeakRef<ExactSum>[] = [];

export function newSum(length: number): ExactSum {
  const at = spares.findIndex((spare) => spare.deref()?.totals.length === length);
  const spare = at < 0 ? undefined : spares.splice(at, 1)[0].deref();
  spare?.isCleared.fill(0);
  const stripes = Math.ceil(length / STRIPE);
  const sum = spare ?? {
    totals: sharedArray(Float64Array, length),
    remainders: sharedArray(Float64Array, length),
    places: sharedArray(Uint32Array, length),
    numbers: sharedArray(Uint16Array, length),
    listLengths: sharedArray(Uint16Array, stripes),
    isCleared: sharedArray(Uint8Array, stripes),
    locks: sharedArray(Uint32Array, stripes),
  };
  sumsByTotals.set(sum.totals, sum);
  return sum;
}

/** Gives up finished totals that nothing will read again. Fresh memory costs a fault for each page. */
export function recycle(totals: Float64Array): void {
  const sum = sumsByTotals.get(totals);
  sumsByTotals.delete(totals);
  if (sum) spares = [new WeakRef(sum), ...spares.filter((spare) => spare.deref())];
}

/**
 * The grid for `terms` terms whose sizes add up to at most `bound`. An addition errs by up to
 * 2⁻⁵³·bound, and 2⁵³ steps of the grid must cover all those errors. Four bits are to spare, for
 * adding partial sums together.
 */
export function gridFor(terms: number, bound: number): number {
  let grid = 2 ** -102;
  for (let size = 1; size < terms * bound; size *= 2) grid *= 2;
  return grid;
}

/** Without a `grid`, the values must be on it already, as the parts of another such sum are. */
export function addTo(sum: ExactSum, { values, places }: Addends, grid = 0): void {
  const at = places ?? placesFrom(0, values.length);
  const locks = new Int32Array(sum.locks.buffer, 0, sum.locks.length);
  // Adding this and taking it away again rounds to the grid.
  const shift = 1.5 * 2 ** 52 * grid;
  for (let k = 0; k < values.length;) {
    const stripe = at[k] >>> STRIPE_BITS;
    while (Atomics.exchange(locks, stripe, 1) === 1) Atomics.wait(locks, stripe, 1);
    clearOnce(sum, stripe);
    k = addInStripe(sum, values, at, addFours(sum, values, at, k, shift), stripe, shift);
    Atomics.store(locks, stripe, 0);
    Atomics.notify(locks, stripe);
  }
}

/** The thread that first comes to a stripe clears it. */
function clearOnce(
  { totals, places, numbers, listLengths, isCleared }: ExactSum,
  stripe: number,
): void {
  if (isCleared[stripe] === 1) return;
  const start = stripe * STRIPE;
  const bytes = bytesOf(totals.subarray(start, start + STRIPE));
  copyBytes(ZEROS.subarray(0, bytes.length), bytes);
  for (let at = start; at < start + listLengths[stripe]; at++) numbers[places[at]] = 0;
  listLengths[stripe] = 0;
  isCleared[stripe] = 1;
}

/** Adds the values from `k`, four at a time while they are of one stripe, and returns where it stopped. */
function addFours(
  sum: ExactSum,
  values: Addends['values'],
  places: Uint32Array,
  k: number,
  shift: number,
): number {
  const { totals } = sum;
  const stripe = places[k] >>> STRIPE_BITS;
  // Four at a time is a third faster, as in `gather`.
  for (const end = values.length - 3; k < end; k += 4) {
    const a = places[k];
    const b = places[k + 1];
    const c = places[k + 2];
    const d = places[k + 3];
    if ((a | b | c | d) >>> STRIPE_BITS !== stripe || (a & b & c & d) >>> STRIPE_BITS !== stripe)
      break;
    addAt(sum, totals, a, values[k] + shift - shift);
    addAt(sum, totals, b, values[k + 1] + shift - shift);
    addAt(sum, totals, c, values[k + 2] + shift - shift);
    addAt(sum, totals, d, values[k + 3] + shift - shift);
  }
  return k;
}

/** Adds the rest of the stripe's values. As a part of `addFours`, it had V8 compile that again and again. */
function addInStripe(
  sum: ExactSum,
  values: Addends['values'],
  places: Uint32Array,
  k: number,
  stripe: number,
  shift: number,
): number {
  for (; k < values.length && places[k] >>> STRIPE_BITS === stripe; k++) {
    addAt(sum, sum.totals, places[k], values[k] + shift - shift);
  }
  return k;
}

function addAt(sum: ExactSum, totals: Float64Array, place: number, term: number): void {
  const before = totals[place];
  const after = before + term;
  const added = after - before;
  const error = before - (after - added) + (term - added);
  totals[place] = after;
  if (error !== 0) sum.remainders[remainderOf(sum, place)] += error;
}

/** Where a place's remainder is, once it has been given one. */
function remainderOf(
  { remainders, places, numbers, listLengths }: ExactSum,
  place: number,
): number {
  const stripe = place >>> STRIPE_BITS;
  if (numbers[place] > 0) return stripe * STRIPE + numbers[place] - 1;
  const at = stripe * STRIPE + listLengths[stripe];
  numbers[place] = ++listLengths[stripe];
  places[at] = place;
  remainders[at] = 0;
  return at;
}

function visitRemainders({ listLengths }: ExactSum, visit: (at: number) => void): void {
  listLengths.forEach((length, stripe) =>
    eachIndex(stripe * STRIPE, stripe * STRIPE + length, visit),
  );
}

/** Makes each total its true sum, rounded once, and returns them. The remainders keep what is left. */
export function finish(sum: ExactSum): Float64Array {
  const { totals, remainders, places, locks } = sum;
  for (const stripe of locks.keys()) clearOnce(sum, stripe);
  visitRemainders(sum, (at) => {
    const remainder = remainders[at];
    remainders[at] = 0;
    addAt(sum, totals, places[at], remainder);
  });
  return totals;
}

/** A sum that is to be added to others, with its remainders and their places. */
export type PartialSum = Pick<ExactSum, 'totals' | 'remainders' | 'places'>;

export function partialOf(sum: ExactSum): PartialSum {
  const totals = finish(sum);
  const most = sum.listLengths.reduce((all, length) => all + length, 0);
  const [places, remainders] = [new Uint32Array(most), new Float64Array(most)];
  let count = 0;
  visitRemainders(sum, (at) => {
    if (sum.remainders[at] === 0) return;
    places[count] = sum.places[at];
    remainders[count++] = sum.remainders[at];
  });
  return { totals, remainders: remainders.subarray(0, count), places: places.subarray(0, count) };
}
