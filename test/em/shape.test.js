import fc from 'fast-check';
import { expect, test } from 'vitest';
import { runnerWith } from '../../src/em/local-runner.js';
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

test('a row lists its words as they first appear, and slices find theirs, in any batches', async () => {
  const runner = await runnerWith(1);
  await fc.assert(
    fc.asyncProperty(slices, batchSizes, givenCounts, async (all, batchEntries, givenCount) => {
      const builder = new ShapeBuilder(runner, 8, givenCount, undefined, batchEntries);
      const placed = [];
      for (const [k, rows] of all.entries()) {
        await builder.add(pairsOf(rows), 0, async (slice) => void (placed[k] = slice));
      }
      const { rowStarts, columns } = await builder.finish();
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

test('slices of few pairs are not held for ever when their partitions have many tokens', async () => {
  const builder = new ShapeBuilder(await runnerWith(1), 8, WORDS, undefined, 1000);
  let placed = 0;
  for (let k = 0; k < 3; k++)
    await builder.add(pairsOf({ 1: [2] }), 600, async () => void placed++);
  expect(placed).toBe(2);
});

test('a table past 32-bit numbers is refused', () => {
  expect(() => checkEntries(2 ** 32 - 1)).not.toThrow();
  expect(() => checkEntries(2 ** 32)).toThrow(/more than 2³² distinct word pairs/);
});
