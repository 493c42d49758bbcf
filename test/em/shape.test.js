import { closeSync, openSync } from 'node:fs';
import fc from 'fast-check';
import { expect, onTestFinished, test } from 'vitest';
import { bytesOf } from '../../src/arrays/arrays.js';
import { readBlock } from '../../src/arrays/block.js';
import { BlockStore } from '../../src/arrays/block-store.js';
import { readFrom } from '../../src/arrays/place.js';
import { runnerWith } from '../../src/em/local-runner.js';
import { keepIndex, prepareMerge } from '../../src/table/keep-index.js';
import { ranksFor } from '../../src/table/merge-rows.js';
import { checkEntries, ShapeBuilder } from '../../src/table/shape.js';
import { range } from '../reference/table.js';

const WORDS = 80;
const words = fc.uniqueArray(fc.nat(WORDS - 1), { maxLength: 60, size: 'max' });
const slices = fc.array(fc.dictionary(fc.nat(7).map(String), words), {
  minLength: 1,
  maxLength: 6,
});

const batchSizes = fc.constantFrom(1, 100, 1e6);
/** The larger has 32-bit ranks. */
const givenCounts = fc.constantFrom(WORDS, 2 ** 16 + 1);

/** `rows` lists the given words that each generated word meets. */
function pairsOf(rows) {
  const givenIds = Uint32Array.from(new Set(Object.values(rows).flat())).sort();
  const rowStarts = [0];
  for (const row of Object.values(rows)) rowStarts.push(rowStarts.at(-1) + row.length);
  return {
    givenIds,
    generatedIds: Uint32Array.from(Object.keys(rows)),
    rowStarts: Uint32Array.from(rowStarts),
    columns: Uint16Array.from(Object.values(rows).flat(), (e) => givenIds.indexOf(e)),
  };
}

/** Merges slices that rest in memory or in files, and reads back what the merge made of them. */
async function mergeAll(all, { givenCount = WORDS, batchEntries, memoryBytes, local }) {
  const store = new BlockStore(undefined, memoryBytes);
  try {
    const builder = new ShapeBuilder({ local, store }, 8, givenCount, undefined, batchEntries);
    const kept = [];
    for (const rows of all) {
      const blocks = await keepIndex(store, { ...pairsOf(rows), lengths: new Uint32Array(0) });
      const slice = prepareMerge(store, blocks, givenCount);
      kept.push({ ...blocks, ranks: slice.ranks });
      await builder.add(slice);
    }
    const shape = await builder.finish();
    const placed = kept.map((blocks) => {
      const index = readBlock(blocks.index);
      const ranks = new (ranksFor(givenCount))(index.columns.length);
      readFrom(blocks.ranks, bytesOf(ranks));
      return { ...index, ...readBlock(blocks.words), ranks };
    });
    return { ...shape, placed };
  } finally {
    store.close();
  }
}

test('a row lists its words as they first appear, and slices find theirs, in any batches', async () => {
  const local = await runnerWith(1);
  const settings = fc.record({
    batchEntries: batchSizes,
    givenCount: givenCounts,
    memoryBytes: fc.constantFrom(0, 1000, 1e6),
  });
  await fc.assert(
    fc.asyncProperty(slices, settings, async (all, how) => {
      const { rowStarts, columns, placed } = await mergeAll(all, { ...how, local });
      const rowOf = (f) => [...columns.subarray(rowStarts[f], rowStarts[f + 1])];
      for (const f of range(8)) {
        expect(rowOf(f)).toEqual([...new Set(all.flatMap((rows) => rows[f] ?? []))]);
      }
      all.forEach((rows, k) => {
        const slice = placed[k];
        slice.generatedIds.forEach((f, row) => {
          const part = (array) => [...array.subarray(...slice.rowStarts.subarray(row, row + 2))];
          const inTableOrder = rowOf(f).filter((e) => rows[f].includes(e));
          expect(part(slice.columns).map((word) => slice.givenIds[word])).toEqual(inTableOrder);
          expect(part(slice.ranks).map((rank) => rowOf(f)[rank])).toEqual(inTableOrder);
        });
      });
    }),
  );
});

test('slices of few pairs are not held for ever', async () => {
  const { run } = await runnerWith(1);
  const merges = [];
  const local = { width: 1, run: (task) => (merges.push(task.places.length / 2), run(task)) };
  await mergeAll(Array(300).fill({ 1: [2] }), { local });
  expect(merges).toEqual([256, 44]);
});

test('a disk that fills during a merge is named as the cause, from a thread too', async () => {
  const pool = await runnerWith(2);
  const full = openSync('/dev/full', 'r+');
  onTestFinished(() => pool.close().then(() => closeSync(full)));
  const run = (task) => pool.run({ ...task, places: [task.places[0], { fd: full, offset: 0 }] });
  await expect(mergeAll([{ 1: [2] }], { local: { width: 1, run } })).rejects.toThrow(
    /^cannot write scratch data in .*: the disk is full$/,
  );
});

test('a table past 32-bit numbers is refused', () => {
  expect(() => checkEntries(2 ** 32 - 1)).not.toThrow();
  expect(() => checkEntries(2 ** 32)).toThrow(/more than 2³² distinct word pairs/);
});
