// Slices that are large enough to be read in parts, and added in bands.
import { expect, onTestFinished, test } from 'vitest';
import { bytesOf } from '../../src/arrays/arrays.js';
import { BlockStore } from '../../src/arrays/block-store.js';
import { BytePool } from '../../src/arrays/byte-pool.js';
import { writeTo } from '../../src/arrays/place.js';
import { execute } from '../../src/em/execute.js';
import { Reducer } from '../../src/em/reducer.js';
import { ranksFor } from '../../src/table/merge-rows.js';
import { addTask, gatherTask } from '../../src/table/slices.js';
import { range } from '../reference/table.js';
import { scrambling } from '../support/runners.js';

const ROW_LENGTHS = [0, 60_000, 1, 0, ...range(400).map((f) => 7 * (400 - f)), 0];

function startsOf(lengths) {
  let start = 0;
  return Uint32Array.from([0, ...lengths], (length) => (start += length));
}

/** Each of `keeps` picks a slice's entries by row and rank. `entries` are their places in the table. */
function layoutOf(keeps, { givenCount = 2 ** 16, memoryBytes } = {}) {
  const store = new BlockStore(undefined, memoryBytes);
  onTestFinished(() => store.close());
  const tableStarts = startsOf(ROW_LENGTHS);
  const slices = keeps.map((keep) => {
    const all = ROW_LENGTHS.map((length, f) => range(length).filter((rank) => keep(f, rank)));
    const ids = range(all.length).filter((f) => f === 0 || all[f].length > 0);
    const bytes = bytesOf(ranksFor(givenCount).from(all.flat()));
    const ranks = store.reserve(bytes.length);
    writeTo(ranks, [bytes]);
    const rowStarts = startsOf(ids.map((f) => all[f].length));
    const words = store.put({ rowStarts, generatedIds: Uint32Array.from(ids) });
    const entries = all.flatMap((row, f) => row.map((rank) => tableStarts[f] + rank));
    return { ranks, words, entries };
  });
  return {
    shape: { rowStarts: tableStarts, givenCount },
    size: tableStarts.at(-1),
    ranks: slices.map(({ ranks }) => ranks),
    words: slices.map(({ words }) => words),
    entries: slices.map(({ entries }) => entries),
    sliceLengths: slices.map(({ entries }) => entries.length),
  };
}

const whole = () => true;
const most = (f, rank) => f % 5 !== 0 && rank % 7 !== 3;
const firstDifference = (found, expected) => found.findIndex((value, k) => value !== expected[k]);

test.each([
  ['the whole table', whole, {}],
  ['a part, in memory', most, {}],
  ['a part, in a file', most, { memoryBytes: 0 }],
  ['a part with 32-bit ranks', most, { memoryBytes: 0, givenCount: 2 ** 16 + 1 }],
  ['the last row', (f) => f === 403, {}],
  ['nothing', () => false, {}],
])('a slice that is %s is gathered, and added once in any bands', (_, keep, how) => {
  const layout = layoutOf([keep], how);
  const [entries] = layout.entries;
  const table = new Float32Array(layout.size).map((_, entry) => entry);
  const slice = new Float32Array(entries.length).fill(-1);
  execute(gatherTask(layout, 0, { table, slice }));
  expect(firstDifference(slice, entries)).toBe(-1);

  const expected = new Float64Array(layout.size).fill(1);
  for (const entry of entries) expected[entry] += entry;
  for (const bands of [1, 3, 16]) {
    const totals = new Float64Array(layout.size).fill(1);
    for (const band of range(bands))
      execute(addTask(layout, 0, { band, bands }, { totals, slice }));
    expect(firstDifference(totals, expected)).toBe(-1);
  }
});

test("counts are added in the partitions' order, however they come and are cut", async () => {
  const few = (f) => f % 9 === 0;
  const layout = layoutOf([most, whole, few, most, (f) => f % 2 === 0, whole, most]);
  // 2⁶⁰ swallows a small number, so another order gives another sum.
  const values = [2 ** 60, 1, -(2 ** 60), 2, 2 ** 60, -(2 ** 60), 4];
  const expected = new Float64Array(layout.size);
  layout.entries.forEach((entries, k) => entries.forEach((at) => (expected[at] += values[k])));
  for (const width of [1, 3, 4, 6, 64]) {
    const context = { buffers: new BytePool(), local: scrambling(width, width) };
    const totals = new Float64Array(layout.size);
    const reducer = new Reducer(context, layout, totals);
    const add = (k) => reducer.add(k, new Float32Array(layout.sliceLengths[k]).fill(values[k]));
    await Promise.all([3, 1, 0, 6, 2, 5, 4].map(add));
    expect(firstDifference(totals, expected)).toBe(-1);
  }
});

test('counts of another length are refused', async () => {
  const reducer = new Reducer({}, layoutOf([(f) => f === 2]), new Float64Array(0));
  await expect(reducer.add(0, new Float32Array(2))).rejects.toThrow(/do not fit/);
});
