import { expect, test } from 'vitest';
import { readDictionary } from '../../src/trained/dictionary-file.js';
import { folderWith } from '../support/cli.js';

const ALIGN = 'align -q -i c --model ibm1 --no-null --dictionary words';
const c = 'a b ||| x y\n';

function read(words, onWarning) {
  return readDictionary(folderWith({ words }).path('words'), { onWarning });
}

test.each([
  'a y\nb x 2\n',
  'a\ty\r\n\r\nb\tx\t2.5\r\n',
  'a ||| y\nb c ||| x ||| 4\n',
  'a,y\nb,x\n',
])('the dictionary %j decides a tie', async (words) => {
  expect(await folderWith({ c, words }).call(ALIGN)).toEqual({
    status: 0,
    stdout: '0-1 1-0\n',
    stderr: '',
  });
});

test.each([
  ['commas', 'source,target,weight\r\nice cream,glace,\r\n"yes, sir",oui,2.5\r\n,,\r\n'],
  ['semicolons', 'ice cream;glace\nyes, sir;"oui";2,5\n'],
  ['tabs', 'ice cream\tglace\t\n"yes, sir"\toui\t2,5\n'],
])('a sheet saved with %s reads as its cells', async (_, words) => {
  expect(await read(words)).toEqual([
    ['ice cream', 'glace', 1],
    ['yes, sir', 'oui', 2.5],
  ]);
});

test.each([
  [', ,\n1,5 1,5\n', [[',', ',', 1], ['1,5', '1,5', 1]]], // prettier-ignore
  ['"\t"\n', [['"', '"', 1]]],
  ['a x\t\n', [['a', 'x', 1]]],
])('the marks in %j are words, not separators', async (words, entries) => {
  expect(await read(words)).toEqual(entries);
});

test.each(['a\tx\nice cream\t\n\tglace\n', 'a,x\nice cream,\n,glace\n'])(
  'a row of %j with one empty cell is skipped, with a warning',
  async (words) => {
    const warnings = [];
    expect(await read(words, (message) => warnings.push(message))).toEqual([['a', 'x', 1]]);
    expect(warnings).toEqual([expect.stringMatching(/2 lines with an empty side, from line 2/)]);
  },
);

test.each(['a\n', 'a x y\n', 'a x -1\n', 'a;x;1,234\n', 'a x y\nb z\n', 'a;x;1.200\nb;y;1,5\n'])(
  'the dictionary %j is refused',
  async (words) => {
    const { status, stderr } = await folderWith({ c, words }).call(ALIGN);
    expect([status, stderr]).toEqual([1, expect.stringContaining('words, line 1: ')]);
  },
);

test.each([
  ['x a\ny b\n', /has 0 pairs of the dictionary, but would have 2 with its sides swapped/],
  ['Haus house\n', /has no pair of the dictionary/],
])('the dictionary %j, which does not fit the corpus, is pointed out', async (words, message) => {
  expect(await folderWith({ c, words }).call(ALIGN)).toMatchObject({
    status: 0,
    stderr: expect.stringMatching(message),
  });
});

test.each([
  ['a,x\nb,y\nnotes\n', /line 3: "notes" is not a source word/],
  ['a x\rb y\r', /line 1: .*; lines must end in LF or CRLF/],
])('the error for %j names its cause', async (words, message) => {
  await expect(read(words)).rejects.toThrow(message);
});
