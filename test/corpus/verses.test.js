// Two files that are keyed by id, and the ranges of the eBible corpus.
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { folderWith, jsonLines } from '../support/cli.js';
import { readShards, readSides } from '../support/read.js';

const word = (id) => String(id).replace(/\d/g, (digit) => 'bcdfghjklm'[digit]);
const FORMS = {
  verses: (id, text) => `LUK 1:${id}\t${text}`,
  tags: (id, text) => `<seg id="${id}">${text}</seg>`,
  'book, chapter and verse': (id, text) => `LUK\t${id >> 2}\t${id & 3}\t${text}`,
  CSV: (id, text) => `${id},"${text}"`,
  'JSON Lines': (id, text) => JSON.stringify({ id, text }),
};
const file = (ids, side, spell = FORMS.verses) =>
  ids.map((id) => `${spell(id, `${side} ${word(id)}`)}\n`).join('');
const pair = (id) => `s ${word(id)} ||| t ${word(id)}`;

test.each(Object.keys(FORMS))('files of %s are joined by id', async (form) => {
  const [s, t] = [file([1, 2, 3, 5, 6], 's', FORMS[form]), file([1, 3, 4, 6, 5], 't', FORMS[form])];
  expect(await readSides(s, t)).toMatchObject({
    lines: [pair(1), '', pair(3), pair(5), pair(6)],
    warnings: [
      expect.stringMatching(/left out 1 line whose id .* lacks/),
      expect.stringContaining('1 line with an id that the target lacks (line 2)'),
    ],
  });
});

test('each line of the source meets the line of its id, whatever is missing or moved', async () => {
  const ids = Array.from({ length: 12 }, (_, k) => k);
  const some = fc.shuffledSubarray(ids, { minLength: 9 });
  await fc.assert(
    fc.asyncProperty(some, some, async (sources, targets) => {
      const { lines } = await readSides(file(sources, 's'), file(targets, 't'));
      expect(lines).toEqual(sources.map((id) => (targets.includes(id) ? pair(id) : '')));
    }),
    { numRuns: 40 },
  );
});

test('a part meets the whole, though their starts have no id in common', async () => {
  const all = Array.from({ length: 12_000 }, (_, k) => k);
  const { lines } = await readSides(file(all.slice(10_000), 's'), file(all, 't'));
  expect(lines).toEqual(all.slice(10_000).map(pair));
});

test.each([
  ['ids of their own', '17\ta b\n5\tc d\n', '40\tw x\n99\ty z\n'],
  ['numbers from 0 and from 1', '0\ta b\n1\tc d\n', '1\tw x\n2\ty z\n'],
])('files with %s are paired line by line', async (_, s, t) => {
  expect((await readSides(s, t)).lines).toEqual(['a b ||| w x', 'c d ||| y z']);
});

test('files with ids of their own must be equally long', async () => {
  const [short, long] = ['1\ta b\n2\tc d\n', '7\tu v\n8\tw x\n9\ty z\n'];
  await expect(readSides(short, long)).rejects.toThrow(/must match line by line/);
  await expect(readSides(long, short)).rejects.toThrow(/must match line by line/);
});

test('ids that repeat are read in step, and refused once the files differ', async () => {
  const [all, fewer] = [
    [1, 2, 3, 1, 2, 3],
    [1, 3, 1, 2, 3],
  ];
  expect((await readSides(file(all, 's'), file(all, 't'))).lines).toEqual(all.map(pair));
  await expect(readSides(file(all, 's'), file(fewer, 't'))).rejects.toThrow(/comes twice/);
  await expect(readSides(file(fewer, 's'), file(all, 't'))).rejects.toThrow(/comes twice/);
});

test('align, apply and filter give a line for each of the source, or keep the two in step', async () => {
  const { call, read } = folderWith({ s: file([1, 2, 3], 's'), t: file([3, 1], 't') });
  for (const command of ['align --save m', 'apply m']) {
    const rows = jsonLines((await call(`${command} -s s -t t --jsonl --id-column 1`)).stdout);
    expect(rows.map(({ id, links }) => [id, links.length > 0])).toEqual([
      ['LUK 1:1', true],
      ['LUK 1:2', false],
      ['LUK 1:3', true],
    ]);
  }
  await call('filter m -s s -t t --min-quality 0 --source-output a --target-output b');
  expect([read('a'), read('b')]).toEqual([file([1, 3], 's'), file([1, 3], 't')]);
});

test.each([
  ['one side', 'a\nb\nc\nd\n', 'w\nx\n<range>\nz\n', ['a ||| w', '', '', 'd ||| z']],
  ['both sides', 'a\n<range>\nc\n', 'w\n<range>\ny\n', ['a ||| w', '', 'c ||| y']],
  ['both, but longer on one', 'a\n<range>\nc\nd\n', 'w\n<range>\n<range>\nz\n', ['', '', '', 'd ||| z']],
  ['no line by itself', 'a\nb\n', 'w\nthe <range> tag\n', ['a ||| w', 'b ||| the <range> tag']],
])('a <range> on %s', async (_, s, t, lines) => {
  expect((await readSides(s, t)).lines).toEqual(lines);
  const targets = t.split('\n');
  const c = s.replace(/.+/g, (source) => `${source}\t${targets.shift()}`);
  expect((await readShards({ c })).lines).toEqual(lines);
}); // prettier-ignore

test('a <range> is seen at the edge of a batch', async () => {
  const lines = 2 ** 15;
  const read = await readSides('a\n'.repeat(lines + 2), `${'x\n'.repeat(lines)}<range>\nx\n`);
  expect(read.lines.slice(-4)).toEqual(['a ||| x', '', '', 'a ||| x']);
});
