import fc from 'fast-check';
import { expect, test } from 'vitest';
import { TokenEncoder } from '../../src/text/corpus/token-encoder.js';
import { MAX_BYTES, Vocabulary } from '../../src/text/corpus/vocabulary.js';
import { LineReader } from '../../src/runtime/files/line-reader.js';

const textOf = (...units) =>
  fc.string({ unit: fc.constantFrom(...units), maxLength: 80, size: 'max' });

test('tokens end at spaces and tabs alone, whatever their length and what lies beyond the text', () => {
  const text = textOf(...'aaaaaaaaab  \t!\0\x01\r\xa0\xff');
  fc.assert(
    fc.property(fc.array(fc.tuple(text, text, text)), (lines) => {
      const vocabulary = new Vocabulary();
      const encoder = new TokenEncoder(vocabulary);
      const known = new Map();
      for (const [before, line, after] of lines) {
        const [bytes, ids] = [Buffer.from(before + line + after, 'latin1'), new Uint32Array(80)];
        const count = encoder.encode(bytes, before.length, before.length + line.length, ids, 0);
        const tokens = line.match(/[^ \t]+/g) ?? [];
        for (const token of tokens) if (!known.has(token)) known.set(token, known.size + 1);
        expect([...ids.subarray(0, count)]).toEqual(tokens.map((token) => known.get(token)));
      }
    }),
  );
});

test('tokens that differ in one byte get different ids, however many there are', () => {
  const tokens = Array.from({ length: 200_000 }, (_, k) => {
    const digits = Math.floor(k / 3)
      .toString(36)
      .padStart(4, '0');
    return ['', 'word', 'longest'][k % 3] + digits;
  });
  const [bytes, ids] = [Buffer.from(tokens.join(' ')), new Uint32Array(tokens.length)];
  new TokenEncoder(new Vocabulary()).encode(bytes, 0, bytes.length, ids, 0);
  expect(ids.findIndex((id, k) => id !== k + 1)).toBe(-1);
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
