import fc from 'fast-check';
import { expect, test } from 'vitest';
import { LineReader } from '../../src/runtime/files/line-reader.js';
import { LinkReader } from '../../src/text/links/link-reader.js';
import { LinksBuilder } from '../../src/text/links/links.js';

async function outcomeOf(text, read) {
  const lines = new LineReader('links', [Buffer.from(`${text}\n`)].values());
  const reader = await LinkReader.over(lines);
  await lines.refill();
  try {
    return read(reader);
  } catch (error) {
    return error.message;
  }
}

test('the fast way of reading links takes and refuses what the general one does', async () => {
  const unit = fc.constantFrom(
    '1-2 ',
    '30-0 ',
    '9-09',
    '7',
    '-',
    ' ',
    '?',
    '32767',
    '32768',
    ':',
    '/',
  );
  await fc.assert(
    fc.asyncProperty(fc.string({ unit, maxLength: 5 }), async (text) => {
      const fast = await outcomeOf(text, (reader) => {
        const builder = new LinksBuilder();
        reader.readInto(builder);
        return [...builder.take().links];
      });
      const general = await outcomeOf(text, (reader) => {
        const links = new Set();
        reader.visit((link) => links.add(link));
        return [...Uint32Array.from(links).sort()];
      });
      expect(fast).toEqual(general);
    }),
    { numRuns: 2000 },
  );
});
