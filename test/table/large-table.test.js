// Tables large enough to be cut into ranges.
import { expect, test } from 'vitest';
import { sharedArray } from '../../src/runtime/arrays/shared-memory.js';
import { normalize } from '../../src/table/normalize.js';
import { filled } from '../../src/table/ranges.js';
import { sumByWord } from '../../src/table/sums.js';
import { THIS_THREAD } from '../../src/runtime/threads/threads.js';

const [ROWS, WORDS] = [1001, 1103];
const shape = {
  rowStarts: new Uint32Array(ROWS + 1).map((_, f) => f * WORDS),
  columns: new Uint32Array(ROWS * WORDS).map((_, entry) => entry % WORDS),
  givenCount: WORDS,
};
const ones = () => new Float64Array(ROWS * WORDS).fill(1);
const distinct = (values) => [...new Set(values)];

test('a row that two ranges share is summed once', async () => {
  expect((await sumByWord(THIS_THREAD, shape, ones())).map(distinct)).toEqual([[ROWS], [WORDS]]);
});

test.each([0, 1 / 4])('every entry is filled with %d', async (value) => {
  const values = await filled(THIS_THREAD, sharedArray(Float32Array, ROWS * WORDS).fill(9), value);
  expect(distinct(values)).toEqual([value]);
});

test.each([0, 500_000, ROWS * WORDS - 1])(
  'the largest change is found at entry %i',
  async (entry) => {
    const t = new Float32Array(ROWS * WORDS).fill(1 / ROWS);
    t[entry] = 1;
    expect(await normalize(THIS_THREAD, shape, ones(), t)).toBeCloseTo(1 - 1 / ROWS, 6);
    expect(distinct(t)).toEqual([Math.fround(1 / ROWS)]);
  },
);

test('a word with no count keeps its values, and no other falls to 0', async () => {
  const counts = ones().map((_, entry) => (entry % WORDS === 1 || entry === 2 ? 0 : 1));
  const t = new Float32Array(counts.length).fill(0.5);
  await normalize(THIS_THREAD, shape, counts, t);
  expect([t[1], t[2]]).toEqual([0.5, Math.fround(1e-20)]);
});

test('a table that ends inside a vector, and does not move, has no change', async () => {
  const small = (length) => ({
    rowStarts: Uint32Array.of(0, length),
    columns: new Uint32Array(length),
    givenCount: 1,
  });
  const t = Float32Array.of(0.25, 0.25, 0.25, 0.25);
  expect(await normalize(THIS_THREAD, small(4), Float64Array.of(1, 1, 1, 1), t)).toBe(0);
  expect(await normalize(THIS_THREAD, small(1), Float64Array.of(1), Float32Array.of(1))).toBe(0);
});
