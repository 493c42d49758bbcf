import fc from 'fast-check';
import { expect, test } from 'vitest';
import { SideText } from '../../src/text/corpus/number-tokens.js';
import { MAX_BYTES, Vocabulary, wordIn } from '../../src/text/corpus/vocabulary.js';
import { LineReader } from '../../src/runtime/files/line-reader.js';

const textOf = (...units) =>
  fc.string({ unit: fc.constantFrom(...units), maxLength: 80, size: 'max' });

test.each([
  ['short', textOf(...'aaaaaaaaab  \t!\0\x01\r\xa0\xff')],
  ['long', textOf('aaaaaaaa', 'aaaaaaaa', 'aaaaaaa', 'a', 'b', ' ', '\0')],
])('%s tokens end at spaces and tabs alone, whatever lies beyond the text', (_, text) => {
  fc.assert(
    fc.property(fc.array(fc.tuple(text, text, text)), (lines) => {
      const side = new SideText(lines.length);
      lines.forEach(([before, line, after], k) => {
        const bytes = Buffer.from(before + line + after, 'latin1');
        side.set(k, { bytes, start: before.length, end: before.length + line.length });
      });
      const { starts, tokens, words } = side.number();
      const expected = lines.map(([, line]) => line.match(/[^ \t]+/g) ?? []);
      const known = ['', ...new Set(expected.flat())];
      expect(Array.from(words.starts.slice(1), (_, id) => wordIn(words, id, 'latin1'))).toEqual(
        known,
      );
      expect(lines.map((_, k) => [...tokens.subarray(starts[k], starts[k + 1])])).toEqual(
        expected.map((line) => line.map((token) => known.indexOf(token))),
      );
    }),
  );
});

test('tokens that differ in one byte get different ids, however many there are', () => {
  const words = Array.from({ length: 200_000 }, (_, k) => {
    const digits = Math.floor(k / 3)
      .toString(36)
      .padStart(4, '0');
    return ['', 'twelve-bytes', 'https://example.org/a/long/address/'][k % 3] + digits;
  });
  const bytes = Buffer.from([...words, ...words].join(' '));
  const side = new SideText(1);
  side.set(0, { bytes, start: 0, end: bytes.length });
  const { tokens } = side.number();
  expect(tokens).toHaveLength(2 * words.length);
  expect(tokens.findIndex((id, k) => id !== (k % words.length) + 1)).toBe(-1);
});

test('words past the limit on their bytes are refused', () => {
  const vocabulary = new Vocabulary();
  vocabulary.add(Buffer.from('a'));
  expect(() => vocabulary.add(new Uint8Array(MAX_BYTES))).toThrow(/500 MB of them/);
  expect(vocabulary.size).toBe(2);
});

test('lines are the same wherever the chunks of input end', async () => {
  await fc.assert(
    fc.asyncProperty(fc.array(textOf(...'abc\r\n')), fc.nat(20), async (chunks, peeked) => {
      const lines = new LineReader('text', chunks.map((chunk) => Buffer.from(chunk)).values());
      await lines.peek(peeked);
      const found = [];
      while (lines.next() || (await lines.refill())) found.push(lines.text());
      const expected = chunks.join('').match(/[^\n]*\n|[^\n]+/g) ?? [];
      expect(found).toEqual(expected.map((line) => line.replace(/\r?\n?$/, '')));
    }),
  );
});
