import fc from 'fast-check';
import { expect, test } from 'vitest';
import { fillSlice, locate, locateAll } from '../../src/table/locate.js';
import { shapeAt } from '../../src/table/shape.js';
import { unite } from '../../src/table/word-pairs.js';
import { THIS_THREAD } from '../../src/runtime/threads/threads.js';
import { range } from '../reference/table.js';

const SIZES = { givenCount: 3000, generatedCount: 8 };
const rising = (numbers) => [...new Set(numbers)].sort((a, b) => a - b);

// Short rows are searched for in long ones, and others are read through.
const words = fc.oneof(
  fc.array(fc.nat(40), { maxLength: 3 }),
  fc.array(fc.oneof(fc.nat(40), fc.nat(SIZES.givenCount - 1)), { maxLength: 300, size: 'max' }),
);
/** The given words that each generated word meets. */
const rows = fc.dictionary(fc.nat(SIZES.generatedCount - 1).map(String), words.map(rising));
const sets = fc.array(rows, { minLength: 1, maxLength: 5 });

function pairsOf(rows) {
  const givenIds = Uint32Array.from(rising(Object.values(rows).flat()));
  const rowStarts = [0];
  for (const row of Object.values(rows)) rowStarts.push(rowStarts.at(-1) + row.length);
  return {
    givenIds,
    generatedIds: Uint32Array.from(Object.keys(rows)),
    rowStarts: Uint32Array.from(rowStarts),
    columns: Uint16Array.from(Object.values(rows).flat(), (e) => givenIds.indexOf(e)),
  };
}

const namesOf = (rows) => Object.entries(rows).flatMap(([f, es]) => es.map((e) => `${f} ${e}`));

function namesIn({ rowStarts, columns }) {
  return namesOf(
    range(rowStarts.length - 1).map((f) => [...columns.subarray(rowStarts[f], rowStarts[f + 1])]),
  );
}

test('a union holds each pair once, in rising order', () =>
  fc.assert(
    fc.asyncProperty(sets, async (all) => {
      const expected = range(8).map((f) => rising(all.flatMap((rows) => rows[f] ?? [])));
      expect(namesIn(await unite(THIS_THREAD, all.map(pairsOf), SIZES))).toEqual(namesOf(expected));
    }),
  ));

test("a slice has the table's value for each pair that is left, and one value for the others", () =>
  fc.assert(
    fc.asyncProperty(sets, fc.constantFrom(0, 2, 7), async (all, dropEvery) => {
      const whole = await unite(THIS_THREAD, all.map(pairsOf), SIZES);
      const kept = Uint32Array.from(whole.columns.keys()).filter((k) => k % dropEvery !== 0);
      const table = await shapeAt(THIS_THREAD, whole, kept);
      const entryOf = new Map(namesIn(table).map((name, entry) => [name, entry]));
      const array = { values: Float32Array.from(kept.keys()), absent: -1 };
      for (const rows of all) {
        const names = namesOf(rows);
        const slice = fillSlice(
          new Float32Array(names.length),
          array,
          locate(pairsOf(rows), table),
        );
        expect([...slice]).toEqual(names.map((name) => entryOf.get(name) ?? -1));
      }
      expect([...(await locateAll(THIS_THREAD, whole, table, 'slots'))]).toEqual([...kept]);
    }),
  ));
