import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { built, folderWith, jsonLines, ROOT } from '../support/cli.js';
import { readBack } from '../support/read.js';
import { linksIn } from '../support/synthetic.js';

const { train } = built('src/index.js');

const TEXT = readFileSync(join(ROOT, 'examples/en-fr.txt'), 'utf8');
const RAW = TEXT.replace(/ ([.?])/g, '$1');
const PAIRS = TEXT.trimEnd()
  .split('\n')
  .map((line) => line.split(' ||| '));

const PIECES = ['a', 'Bé', 'e\u0301', ' ', '  ', '\u00a0', '\u200b', ',', '-', "'", '"', '7', '<b>', '<a b>', '世界', 'ภาษา', '😀', '👩‍🔧', '🇫🇷', '𝐀', '\t', '\r']; // prettier-ignore
const sentence = fc.array(fc.constantFrom(...PIECES)).map((pieces) => `${pieces.join('')}x`);

test.each([
  [{ tokenize: true }, '--tokenize'],
  [{ protect: /<[^>]*>/, wordChars: "'😀" }, "--protect <[^>]*> --word-chars '😀"],
  [{ markup: '<.*?>', linksOver: 'whitespace' }, '--markup <.*?> --links-over whitespace'],
])('with %j, each span cuts its token out of the raw text', async (options, flags) => {
  const pairs = fc.sample(fc.tuple(sentence, sentence), 300);
  const { call } = folderWith({
    c: pairs.map(([a, b]) => `${JSON.stringify({ a, b })}\n`).join(''),
  });
  const inJson = jsonLines((await call(`align -i c --columns a,b --jsonl ${flags}`)).stdout);
  const inLibrary = await (await train(pairs, options)).align(pairs);
  for (const [line, pair] of pairs.entries()) {
    for (const [k, side] of ['source', 'target'].entries()) {
      const [tokens, points] = [inLibrary[line][side], [...pair[k]]];
      expect(tokens.join('').replace(/[\s\u200b]/g, '')).toBe(pair[k].replace(/[\s\u200b]/g, ''));
      expect(inLibrary[line][`${side}Spans`].map((span) => pair[k].slice(...span))).toEqual(tokens);
      expect(inJson[line][`${side}Spans`].map((span) => points.slice(...span).join(''))).toEqual(tokens); // prettier-ignore
      expect(inJson[line].links.every((link) => link[k] < tokens.length)).toBe(true);
    }
    expect(inJson[line].links).toEqual(inLibrary[line].links);
  }
});

test.each([' a, b ||| 😀 c', ' a, b\t😀 c'])('spans in %j count from each side', async (c) => {
  const { stdout } = await folderWith({ c }).call('align -i c --tokenize --jsonl');
  expect(JSON.parse(stdout)).toMatchObject({
    sourceSpans: [[1, 2], [2, 3], [4, 5]],
    targetSpans: [[0, 1], [2, 3]],
  }); // prettier-ignore
});

test.each([
  [{ tokenize: true }, 'a\u200bb \u200b \u200ec', 'a b c'],
  [{ protect: ['</?b>', '\\\\[a-z]+\\*?'] }, '<b>a</b>,\\nd b\\nd*', '<b> a </b> , \\nd b \\nd*'],
  [{ protect: '(?i)new york' }, 'New York.', 'New\u00a0York .'],
  [{ wordChars: "'-" }, "'Otua e-mail, fo'ou'", "'Otua e-mail , fo'ou'"],
  [{ markup: '<[^>]+>' }, '<a href="x">a</a>.', 'a .'],
])('with %j the model sees %j as %j', async (options, text, tokens) => {
  expect((await readBack({ pairs: [[text, 'x']] }, options)).lines).toEqual([`${tokens} ||| x`]);
});

test('markup keeps its position, gets no link, and changes no other', async () => {
  const marked = RAW.replace(/^(\S+) (\S+)/gm, '$1 <b>$2</b>');
  const { call, read } = folderWith({ c: TEXT, marked });
  const shift = (i) => i + Number(i >= 1) + Number(i >= 2);
  const expected = linksIn((await call('align -i c')).stdout);
  const { stdout } = await call('align -i marked --markup </?b> --save-tokens tokens --save m');
  expect(linksIn(stdout)).toEqual(expected.map((line) => line.map(([i, j]) => [shift(i), j])));
  expect(read('tokens')).toBe(TEXT.replace(/^(\S+) (\S+)/gm, '$1 <b> $2 </b>'));
  expect((await call('apply m -i marked')).stdout).toBe(stdout);
});

test('--links-over whitespace joins the words of linked tokens, and gold counts those', async () => {
  const { call, write } = folderWith({ c: TEXT, raw: RAW });
  const fine = linksIn((await call('align -i c')).stdout);
  const wordOf = (side, at) => Math.min(at, side.replace(/ [.?]$/, '').split(' ').length - 1);
  const expected = fine.map((line, k) => {
    const links = line.map((link) => link.map((at, side) => wordOf(PAIRS[k][side], at)));
    return [...new Set(links.sort((a, b) => a[0] - b[0] || a[1] - b[1]).map((l) => l.join('-')))];
  });
  const { stdout } = await call('align -i - --links-over whitespace --save m', { input: RAW });
  expect(stdout).toBe(expected.map((line) => `${line.join(' ')}\n`).join(''));
  expect((await call('apply m -i raw')).stdout).toBe(stdout);
  expect(linksIn((await call('apply m -i raw --links-over tokens')).stdout)).toEqual(fine);
  write('gold', stdout);
  const { stderr } = await call('align -i raw --links-over whitespace --gold gold');
  expect(stderr.match(/aer \S+/g).at(-1)).toBe('aer 0.00');
});

test('known links over whitespace hold between the words', async () => {
  const { call } = folderWith({ c: `${RAW}"cat", dog ||| chat, (chien)\n`, known: '0-1 1-0\n' });
  const { stdout } = await call('align -i c --links-over whitespace --known-links known');
  expect(linksIn(stdout).at(-1)).toEqual(expect.arrayContaining([[0, 1], [1, 0]])); // prettier-ignore
});

test('gold of the words between spaces does not pass for that of --tokenize', async () => {
  const { call } = folderWith({
    c: 'yes, sir ||| oui, monsieur\n'.repeat(2),
    words: '0-0 1-1\n'.repeat(2),
    tokens: '0-0 1-1 2-2\n'.repeat(2),
  });
  expect(await call('align -q -i c --tokenize --gold words')).toMatchObject({
    status: 1,
    stderr: expect.stringMatching(/words seems to count the words between spaces.*--links-over/),
  });
  expect(await call('align -q -i c --tokenize --gold tokens')).toMatchObject({ stderr: '' });
});

test.each(['--scores', '--jsonl', '--jsonl --scores --tokenize', '--scores --model hmm'])(
  'align %s writes what apply does, however the text is cut',
  async (flags) => {
    const { call } = folderWith({ a: `${TEXT}\n${TEXT}`, b: TEXT });
    const { stdout } = await call(`align -i a b --partition-cells 500 --save m ${flags}`);
    expect(stdout.split('\n')).toHaveLength(3 * PAIRS.length + 2);
    expect((await call(`apply m -i a b ${flags.replace(/ --model.*/, '')}`)).stdout).toBe(stdout);
  },
);

test('known links hold with --scores too', async () => {
  const { call } = folderWith({ c: TEXT, known: '0-2\n' });
  const run = async (flags) => (await call(`align -i c --partition-cells 500 ${flags}`)).stdout;
  const scored = await run('--known-links known --scores');
  expect(scored.replace(/ \|\|\|.*/g, '')).toBe(await run('--known-links known'));
  expect(linksIn(scored.replace(/ \|\|\|.*/g, '')).at(-1)).toContainEqual([0, 2]);
});

test('tokens in a list are never split, and keep their positions', async () => {
  const lists = PAIRS.map((pair) => pair.map((side) => side.split(' ')));
  const aligner = await train(lists, { tokenize: true });
  const links = (alignments) => alignments.map((alignment) => alignment.links);
  expect(links(await aligner.align(lists))).toEqual(links(await (await train(PAIRS)).align(PAIRS)));
  for (const tokenize of [true, false]) {
    const pair = [['New York, N.Y.', '', 'cat'], 'chat'];
    expect((await aligner.align([pair], { tokenize }))[0].links).toContainEqual([2, 0]);
  }
});

test.each([
  ['Chinese', '我们明天去北京', true],
  ['Chinese', '他说，好', true],
  ['Khmer', 'ខ្ញុំស្រលាញ់ភាសាខ្មែរណាស់', true],
  ['Lao', 'ຂ້ອຍມັກກິນເຂົ້າໜຽວ', true],
  ['Chinese', '中华人民共和国 成立 了 。', false],
  ['Thai', 'ฉัน รัก ภาษาไทย มาก', false],
])('%s such as %s looks untokenised: %s', async (_, text, expected) => {
  const pairs = [['a', text]];
  expect((await readBack({ pairs })).warnings).toHaveLength(Number(expected));
});

test('a wrong pattern is wrong usage', async () => {
  expect(await folderWith({ c: TEXT }).call('align -i c --protect (')).toMatchObject({
    status: 2,
    stderr: expect.stringContaining('--protect "(" is no regular expression'),
  });
});
