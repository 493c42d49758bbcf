import fc from 'fast-check';
import { expect, test } from 'vitest';
import { LineReader } from '../../src/runtime/files/line-reader.js';
import { folderWith } from '../support/cli.js';
import { readBack } from '../support/read.js';

function read(contents, options) {
  return readBack({ input: folderWith({ corpus: contents }).path('corpus') }, options);
}

const CLEAN = 'the café ||| le café\nyes ||| oui\n';

test.each([
  ['CRLF', CLEAN.replaceAll('\n', '\r\n')],
  ['no last newline', CLEAN.trimEnd()],
  ['a byte-order mark', `\ufeff${CLEAN}`],
  ['UTF-16LE', Buffer.from(`\ufeff${CLEAN}`, 'utf16le')],
  ['UTF-16BE', Buffer.from(`\ufeff${CLEAN}`, 'utf16le').swap16()],
  ['stray blanks', '  the \t café   |||\tle café \nyes ||| oui\t\n'],
  ['bars without spaces', CLEAN.replaceAll(' ||| ', '|||')],
  ['two columns', CLEAN.replaceAll(' ||| ', '\t')],
  ['two columns and an empty third', 'the café\tle café\t\nyes\toui\t\n'],
])('a file with %s reads like the clean one', async (_, contents) => {
  const { lines, warnings } = await read(contents);
  expect(lines).toEqual(['the café ||| le café', 'yes ||| oui']);
  expect(warnings).toEqual([]);
});

test('only ASCII spaces and tabs split tokens, and no token is special', async () => {
  const tokens = [
    'a\u00a0b',
    'c\u2028d',
    'e\rf',
    'g\u0085\fh',
    '__proto__',
    'NULL',
    '<eps>',
    'x|||y',
  ];
  const { lines, corpus } = await read(`${tokens.join(' ')} ||| | || ||||\n`);
  expect(lines).toEqual([`${tokens.join(' ')} ||| | || ||||`]);
  expect(corpus.source.size).toBe(tokens.length + 1);
});

test('bars are text in a file of columns', async () => {
  const { lines } = await read('a ||| b\tx\nc\ty\nd\tz\n');
  expect(lines).toEqual(['a ||| b ||| x', 'c ||| y', 'd ||| z']);
});

test('a line that cannot be used keeps its place, and a warning names it and the cause', async () => {
  const long = 'w '.repeat(4097);
  const text = `a ||| x\n ||| y\nb |||\nc\td\n\ne ||| f ||| g\n${long}||| z\nh ||| z\n`;
  const { lines, warnings } = await read(text, { maxUnreadable: 0.25 });
  expect(lines).toEqual(['a ||| x', '', '', '', '', '', '', 'h ||| z']);
  expect(warnings).toEqual([
    expect.stringContaining('2 lines with an empty side (lines 2, 3)'),
    expect.stringContaining('1 line with no ||| separator (line 4)'),
    expect.stringContaining('1 line with no text (line 5)'),
    expect.stringContaining('1 line with more than one ||| separator (line 6)'),
    expect.stringContaining('1 line with more than 4096 tokens on a side (line 7)'),
  ]);
});

test('a line past the byte limit is refused', async () => {
  await expect(read(`a ||| x\n${'b'.repeat(5 * 2 ** 20)}`)).rejects.toThrow(/line 2: .*4 MiB/);
});

test('partitions of any size hold all the lines, in order', async () => {
  const side = fc.array(fc.stringMatching(/^[a-zé字]{1,3}$/), { minLength: 1, maxLength: 6 });
  const pairs = fc.array(fc.tuple(side, side), { minLength: 1, maxLength: 80, size: 'max' });
  await fc.assert(
    fc.asyncProperty(pairs, fc.integer({ min: 1, max: 300 }), async (tokens, partitionCells) => {
      const text = tokens.map((pair) => pair.map((words) => words.join(' ')));
      const { lines } = await readBack({ pairs: text }, { partitionCells });
      expect(lines).toEqual(text.map((pair) => pair.join(' ||| ')));
    }),
  );
});

test.each([
  [30, [4, 4, 4, 4, 4, 4, 3, 3]],
  [205, [...Array(20).fill(10), 5]],
])(
  '%d lines are cut evenly if they are few, and else into full partitions',
  async (count, expected) => {
    const pairs = Array.from({ length: count }, () => ['a', 'x']);
    const { corpus } = await readBack({ pairs }, { partitionCells: 40 });
    expect(corpus.partitions.map(({ lines }) => lines)).toEqual(expected);
  },
);

test('lines are the same wherever the chunks of a stream break', async () => {
  const chunks = fc.array(fc.stringMatching(/^[ab\r\n]{0,5}$/));
  await fc.assert(
    fc.asyncProperty(chunks, async (pieces) => {
      const stream = (async function* () {
        for (const piece of pieces) yield Buffer.from(piece);
      })();
      const reader = new LineReader('test', stream);
      const lines = [];
      while (reader.next() || (await reader.refill())) lines.push(reader.text());
      const expected = pieces.join('').match(/[^\n]*\n|[^\n]+/g) ?? [];
      expect(lines).toEqual(expected.map((line) => line.replace(/\r?\n?$/, '')));
    }),
    { numRuns: 300 },
  );
});
