import fc from 'fast-check';
import { expect, test } from 'vitest';
import {
  addTo,
  finish,
  gridFor,
  newSum,
  partialOf,
  recycle,
} from '../../src/training/engine/exact-sum.js';
import { addPartial } from '../../src/training/engine/table-part.js';
import { THIS_THREAD } from '../../src/runtime/threads/threads.js';
import { range } from '../reference/table.js';

/** Some lie on either side of a stripe's end. */
const PLACES = Uint32Array.of(0, 1, 2, 3, 4, 65_534, 65_535, 65_536, 65_537, 140_000);
const LENGTH = PLACES.at(-1) + 1;

/** Of every size and sign, so that plain addition would depend on the order. */
const term = fc
  .tuple(fc.integer({ min: -(2 ** 24), max: 2 ** 24 }), fc.integer({ min: -90, max: -14 }))
  .map(([digits, exponent]) => digits * 2 ** exponent);
const partition = fc.array(term, { minLength: PLACES.length, maxLength: PLACES.length });
const partitions = fc.array(partition, { minLength: 1, maxLength: 30, size: 'max' });
const GRID = gridFor(30, 30 * 2 ** 10);

function sumOf(terms, grid = GRID) {
  const sum = newSum(LENGTH);
  for (const values of terms)
    addTo(sum, { values: Float64Array.from(values), places: PLACES }, grid);
  return sum;
}

const resultOf = (sum) => {
  const totals = finish(sum);
  return [...PLACES].map((place) => totals[place]);
};

test('a sum is the true one, rounded once', () =>
  fc.assert(
    fc.property(partitions, (all) => {
      const onGrid = all.map((values) => values.map((value) => Math.round(value / GRID) * GRID));
      const exact = range(PLACES.length).map((k) =>
        onGrid.reduce((sum, values) => sum + BigInt(values[k] / GRID), 0n),
      );
      expect(resultOf(sumOf(onGrid))).toEqual(exact.map((steps) => Number(steps) * GRID));
    }),
  ));

test('no order of the terms, and no way of sharing them out, changes a bit', () =>
  fc.assert(
    fc.asyncProperty(partitions, fc.infiniteStream(fc.nat(3)), async (all, draws) => {
      const shares = range(4).map(() => []);
      for (const values of all) shares[draws.next().value].unshift(values);
      const total = newSum(LENGTH);
      for (const share of shares) await addPartial(THIS_THREAD, total, partialOf(sumOf(share)));
      expect(resultOf(total)).toEqual(resultOf(sumOf(all)));
    }),
    { numRuns: 40 },
  ));

test('a sum that is recycled starts from nothing, where it gets terms and where it gets none', () => {
  const used = sumOf([Array(10).fill(1000), Array(10).fill(2 ** -70)]);
  expect(partialOf(used).remainders).toHaveLength(10);
  recycle(used.totals);
  const again = newSum(LENGTH);
  expect([again === used, newSum(LENGTH) === used]).toEqual([true, false]);
  addTo(again, { values: Float64Array.of(2 ** -60) }, GRID);
  expect(resultOf(again)).toEqual([2 ** -60, ...Array(9).fill(0)]);
});

test('a tiny count keeps its digits beside the large counts of a million pairs', () => {
  const grid = gridFor(100, 5e7);
  const [tiny, large] = resultOf(sumOf(Array(100).fill([1e-15, 5e5]), grid));
  expect(Math.abs(tiny / 1e-13 - 1)).toBeLessThan(1e-6);
  expect(large).toBe(5e7);
});
