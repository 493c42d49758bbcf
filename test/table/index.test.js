import fc from 'fast-check';
import { expect, test } from 'vitest';
import { BlockStore } from '../../src/runtime/arrays/block-store.js';
import { inSpans } from '../../src/runtime/kernels/in-spans.js';
import { lengthsOf } from '../../src/table/lengths.js';
import { indexPartition } from '../../src/table/index-partition.js';
import { range } from '../reference/table.js';

const sentence = fc.array(fc.integer({ min: 1, max: 300 }), { minLength: 1, maxLength: 5 });
const pairs = fc.array(fc.oneof(fc.tuple(sentence, sentence), fc.constant([[], []])), {
  minLength: 1,
  maxLength: 80,
  size: 'max',
});

function side(sentences) {
  const starts = range(sentences.length + 1).map((k) => sentences.slice(0, k).flat().length);
  return [Uint32Array.from(starts), Uint32Array.from(sentences.flat())];
}

function indexOf(text) {
  const [sourceStarts, sourceWords] = side(text.map(([source]) => source));
  const [targetStarts, targetWords] = side(text.map(([, target]) => target));
  const sentences = { sourceStarts, sourceWords, targetStarts, targetWords };
  const [store, none] = [new BlockStore(), new Uint32Array(0)];
  const forms = store.put({ givenForms: none, generatedForms: none });
  return indexPartition.compute('forward', { lines: { sentences: store.put(sentences) }, forms });
}

test('an index sorts its sentences by both lengths, and keeps the order of equals', () => {
  fc.assert(
    fc.property(pairs, (text) => {
      const { order, lengthPairs: lengths, lengthsOfSentences } = indexOf(text);
      const sizes = text.map((pair) => pair.map((words) => words.length));
      const sorted = range(text.length).sort(
        (a, b) => sizes[a][0] - sizes[b][0] || sizes[a][1] - sizes[b][1],
      );
      expect([...order]).toEqual(sorted);
      expect([...lengthsOfSentences].map((k) => lengthsOf(lengths[k]))).toEqual(sizes);
      expect([...lengths]).toEqual([...new Set(lengths)].sort((a, b) => a - b));
    }),
  );
});

test('a row lists NULL and then the words that its word meets, in rising order', () => {
  fc.assert(
    fc.property(pairs, (text) => {
      const { rowStarts, columns, givenIds, generatedIds } = indexOf(text);
      const rising = (words) => [...new Set([0, ...words])].sort((a, b) => a - b);
      expect([...generatedIds]).toEqual(rising(text.flatMap(([, target]) => target)));
      generatedIds.subarray(1).forEach((f, k) => {
        const row = columns.subarray(rowStarts[k + 1], rowStarts[k + 2]);
        const met = text.flatMap(([source, target]) => (target.includes(f) ? source : []));
        expect([...row].map((word) => givenIds[word])).toEqual(rising(met));
      });
    }),
  );
});

test('spans cover a range once and in order', () => {
  fc.assert(
    fc.property(fc.nat(5), fc.nat(300), (from, length) => {
      const spans = [];
      inSpans(from, from + length, (start, end) =>
        spans.push(range(end - start).map((k) => start + k)),
      );
      expect(spans.flat()).toEqual(range(length).map((k) => from + k));
    }),
  );
});
