import { expect, test } from 'vitest';
import { readDictionary } from '../../src/aligner/dictionary-file.js';
import { LEXICON_FORMATS } from '../../src/aligner/lexicon-formats.js';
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

test.each(['a,x\nb,y\nnotes\n', 'a\tx\nb\ty\nfish\n', 'a x\nb y\nfish\n'])(
  'the lone word in %j is skipped, with a warning',
  async (words) => {
    const warnings = [];
    expect(await read(words, (message) => warnings.push(message))).toEqual([
      ['a', 'x', 1],
      ['b', 'y', 1],
    ]);
    expect(warnings).toEqual([expect.stringMatching(/1 line with an empty side, from line 3/)]);
  },
);

test.each([
  ['page', 1, [expect.stringMatching(/"page" is not used; one headed "weight"/)]],
  ['year', 1, [expect.stringMatching(/"year" is not used/)]],
  ['frequency', 12, []],
])('numbers headed %s give the weight %d', async (heading, weight, expected) => {
  const warnings = [];
  const words = `source,target,${heading}\na,x,12\n`;
  expect(await read(words, (message) => warnings.push(message))).toEqual([['a', 'x', weight]]);
  expect(warnings).toEqual(expected);
});

test('a dictionary in another encoding is refused, with the line and the flag', async () => {
  await expect(read(Buffer.from('a x\ntea thé\n', 'latin1'))).rejects.toThrow(
    /line 2: .*--encoding/,
  );
});

test.each([
  ['a title', 'My glossary of terms\n\nhouse maison\ncat chat\n'],
  ['a title and a header', 'Glossary,,\n,,\nEnglish,French,Notes\nhouse,maison,"a, b"\ncat,chat,\n'],
  ['details of its export', 'Exported;Monday\n\nsource;target\nhouse;maison\ncat;chat\n'],
  ['sep=', 'sep=,\nhouse,maison\ncat,chat\n'],
  ['comments', '# English, French\nhouse\tmaison\n// pets\n#todo\ncat\tchat\n'],
  ['notes', 'house\tmaison\tnoun\ncat\tchat\t\n'],
  ['notes of several lines', 'house\tmaison\t"a\nnoun"\ncat\tchat\t\n'],
  ['a weight in another language', 'en;fr;Gewicht\nhouse;maison;1,0\ncat;chat;1\n'],
  ['ids', '1,house,maison\n2,cat,chat\n'],
  ['the target first', 'Target,Notes,Source\nmaison,x,house\nchat,,cat\n'],
  ['tabs that line it up', 'house\tmaison\ncat\t\tchat\n'],
  ['carriage returns', 'house maison\rcat chat\r'],
  ['the rows of a priors file', 'LEX\thouse\tmaison\t1\nHMMF\t1\t20\nLEX\tcat\tchat\t1\nFERR\tchat\t1\t3\n'],
])('a dictionary with %s reads like the clean one', async (_, words) => {
  expect(await read(words)).toEqual([['house', 'maison', 1], ['cat', 'chat', 1]]);
}); // prettier-ignore

test.each(['house\t\t2\ncat\tchat\n', 'house\t\tnoun\ncat\tchat\tnoun\n'])(
  'the empty cell in %j shifts no column',
  async (words) => {
    expect(await read(words)).toEqual([['cat', 'chat', 1]]);
  },
);

test.each([
  ['it\tes\nhe\ter\n', 'it'],
  ['#\tnuméro\na\tb\n', '#'],
  ['LEX\tsource\ttarget\t3\nLEX\ta\tb\t1\n', 'source'],
  ['#cats #chats\na b\n', '#cats'],
  ['French,français\na,b\n', 'French'],
])('the first row of %j is an entry', async (words, first) => {
  expect((await read(words))[0][0]).toBe(first);
});

test('a lexicon reads back, formula guards and quotes included', async () => {
  const words = ['-ing', "'-ing", '=a', "'tis", '"', 'a"b', '@x'];
  const { call, path } = folderWith({ c: words.map((word) => `${word} ||| ${word}\n`).join('') });
  await call('align -i c --model ibm1 --save m');
  await call('lexicon m -o lexicon');
  expect(await readDictionary(path('lexicon'))).toEqual(words.map((word) => [word, word, 1]));
});

test('a word that starts with a carriage return is guarded too', () => {
  expect(LEXICON_FORMATS.tsv('\r=1', 'a', 1)).toBe('"\'\r=1"\ta\t1');
});

test('entries are tokenised with the corpus', async () => {
  const files = { c: 'e-mail b ||| x courriel\n', words: 'e-mail\tcourriel\nb\tx\n' };
  expect(await folderWith(files).call(`${ALIGN} --tokenize --direction reverse`)).toMatchObject({
    stdout: '0-1 1-1 2-1 3-0\n',
    stderr: '',
  });
});

test('entries that the model folds are not reported as absent', async () => {
  const { call } = folderWith({ c: 'house ||| maison\n', words: 'House,Maison\n' });
  expect((await call('align -q -i c --dictionary words')).stderr).toBe('');
  expect((await call(ALIGN)).stderr).toContain('has no pair of the dictionary');
});
