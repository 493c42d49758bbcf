// Slices that are large enough to be read in parts, and added in bands.
import { expect, onTestFinished, test, vi } from 'vitest';
import { bytesOf } from '../../src/arrays/arrays.js';
import { BlockStore } from '../../src/arrays/block-store.js';
import { BytePool } from '../../src/arrays/byte-pool.js';
import { writeTo } from '../../src/arrays/place.js';
import { execute } from '../../src/em/execute.js';
import { Gatherer } from '../../src/em/gatherer.js';
import { Reducer } from '../../src/em/reducer.js';
import { ranksFor } from '../../src/table/merge-rows.js';
import { addSlices, gatherSlices, moveTask } from '../../src/table/slices.js';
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
const nothing = () => false;
const lastRow = (f) => f === 403;
const few = (f) => f % 9 === 0;

test.each([
  ['the whole table', [whole], {}],
  ['a part, in memory', [most], {}],
  ['a part, in a file', [most], { memoryBytes: 0 }],
  ['a part with 32-bit ranks', [most], { memoryBytes: 0, givenCount: 2 ** 16 + 1 }],
  ['the last row', [lastRow], {}],
  ['nothing', [nothing], {}],
  ['all of these side by side', [few, most, nothing, whole, lastRow], { memoryBytes: 0 }],
])('slices that are %s are gathered, and added once, in any bands', (_, keeps, how) => {
  const layout = layoutOf(keeps, how);
  const table = new Float32Array(layout.size).map((_, entry) => entry);
  const expected = new Float64Array(layout.size).fill(1);
  for (const entry of layout.entries.flat()) expected[entry] += entry;
  for (const bands of [1, 3, 16]) {
    const slices = layout.sliceLengths.map((length, partition) => ({
      partition,
      values: new Float32Array(length).fill(-1),
    }));
    const move = (kernel, target) =>
      range(bands).forEach((band) =>
        execute(moveTask(kernel, layout, target, slices, { band, bands })),
      );
    move(gatherSlices, table);
    for (const { partition, values } of slices) {
      expect(firstDifference(values, layout.entries[partition])).toBe(-1);
    }
    const totals = new Float64Array(layout.size).fill(1);
    move(addSlices, totals);
    expect(firstDifference(totals, expected)).toBe(-1);
  }
});

test('slices of one table that are asked for at once share their tasks', async () => {
  const layout = layoutOf([few, lastRow, few, few, lastRow]);
  const tables = [1, -1].map((sign) => new Float32Array(layout.size).map((_, at) => sign * at));
  const local = scrambling(1, 2);
  const run = vi.spyOn(local, 'run');
  const gatherer = new Gatherer(local);
  const gather = async (partition, table) => {
    const values = new Float32Array(layout.sliceLengths[partition]);
    await gatherer.gather(layout, table, { partition, values });
    expect(
      firstDifference(
        values,
        layout.entries[partition].map((at) => table[at]),
      ),
    ).toBe(-1);
  };
  await Promise.all([0, 1, 0, 0].map((table, partition) => gather(partition, tables[table])));
  await gather(4, tables[0]);
  const partitionsOf = ([{ blocks }]) => blocks.map((block) => layout.words.indexOf(block));
  expect(run.mock.calls.map(partitionsOf)).toEqual([[0, 2], [1], [3], [4]]);
});

test("counts are added in the partitions' order, however they come and are cut", async () => {
  const layout = layoutOf([most, whole, few, most, (f) => f % 2 === 0, whole, most]);
  // 2⁶⁰ swallows a small number, so another order gives another sum.
  const values = [2 ** 60, 1, -(2 ** 60), 2, 2 ** 60, -(2 ** 60), 4];
  const expected = new Float64Array(layout.size);
  layout.entries.forEach((entries, k) => entries.forEach((at) => (expected[at] += values[k])));
  for (const [width, size] of [
    [1, 1],
    [3, 1],
    [4, 2],
    [6, 3],
    [64, 4],
  ]) {
    const context = { buffers: new BytePool(), local: scrambling(width, width) };
    const totals = new Float64Array(layout.size);
    const reducer = new Reducer(context, layout, totals);
    const step = (k) => ({ partition: k, endsBatch: (k + 1) % size === 0 || k === 6 });
    const add = (k) =>
      reducer.add(step(k), new Float32Array(layout.sliceLengths[k]).fill(values[k]));
    await Promise.all([3, 1, 0, 6, 2, 5, 4].map(add));
    expect(firstDifference(totals, expected)).toBe(-1);
  }
});

test('counts of another length are refused', async () => {
  const reducer = new Reducer({}, layoutOf([(f) => f === 2]), new Float64Array(0));
  await expect(reducer.add({ partition: 0 }, new Float32Array(2))).rejects.toThrow(/do not fit/);
});
