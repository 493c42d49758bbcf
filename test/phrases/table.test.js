import fc from 'fast-check';
import { expect, test } from 'vitest';
import { LineBytes } from '../../src/tools/phrases/line-bytes.js';
import { phraseTable } from '../reference/phrases.js';
import { folderWith } from '../support/cli.js';
import { linkLines, linksIn, pairsIn, syntheticCorpus } from '../support/synthetic.js';

const PHRASES = 'phrases corpus --links links -q';

function rowsIn(table) {
  return (table.match(/.+/g) ?? []).map((line) => {
    const [source, target, scores, links, counts] = line.split(' ||| ');
    const numbers = (field) => field.split(' ').map(Number);
    return { source, target, scores: numbers(scores), links, counts: numbers(counts) };
  });
}

function expectRows(table, expected) {
  const rows = rowsIn(table);
  const exact = (all) => all.map((row) => `${[row.source, row.target, row.links, row.counts]}`);
  expect(exact(rows)).toEqual(exact(expected));
  const isOff = (row, k) =>
    row.scores.some((x, n) => !(Math.abs(x / expected[k].scores[n] - 1) < 6e-6));
  expect(rows.filter(isOff)).toEqual([]);
}

function filesOf(lines) {
  const corpus = lines.map(({ source, target }) => `${source.join(' ')} ||| ${target.join(' ')}\n`);
  return { corpus: corpus.join(''), links: linkLines(lines.map(({ links }) => links)) };
}

/** Few words, so that pairs repeat and tie. They lie on both sides of `|` in byte order. */
const side = fc.array(fc.constantFrom('a', 'ab', 'é', 'NULL'), { minLength: 1, maxLength: 8 });
const line = fc.tuple(side, side).chain(([source, target]) =>
  fc
    .uniqueArray(fc.tuple(fc.nat(source.length - 1), fc.nat(target.length - 1)), {
      selector: String,
      maxLength: 6,
    })
    .map((links) => ({ source, target, links })),
);

test('the table is that of the plain reference', async () => {
  const { call, write } = folderWith();
  const corpora = fc.array(line, { minLength: 1, maxLength: 12 });
  const agrees = async (lines, maxLength) => {
    for (const [name, text] of Object.entries(filesOf(lines))) write(name, text);
    const { status, stdout } = await call(`${PHRASES} --max-length ${maxLength} --memory 1M`);
    expect(status).toBe(0);
    expectRows(stdout, phraseTable(lines, maxLength));
  };
  await fc.assert(fc.asyncProperty(corpora, fc.integer({ min: 1, max: 8 }), agrees), {
    numRuns: 60,
  });
});

test('phrases of 100 words, with every link and a tie, fit', async () => {
  const words = Array.from({ length: 100 }, (_, k) => k);
  const all = words.flatMap((i) => words.map((j) => `${i}-${j}`));
  const without = (link) => `${all.filter((own) => own !== link).join(' ')}\n`;
  const pair = `${words.join(' ')} ||| ${words.join(' ')}\n`;
  const { call } = folderWith({ corpus: pair + pair, links: without('0-1') + without('1-0') });
  const rows = rowsIn((await call(`${PHRASES} --max-length 100`)).stdout);
  expect(rows.map(({ counts, links }) => [counts, links.split(' ').length])).toEqual([
    [[2, 2, 2], 9999],
  ]);
  expect(Math.log10(rows[0].scores[3])).toBeCloseTo(-200, 0);
});

test.each(['moses', 'glossary'])('memory and threads change no byte of %s', async (format) => {
  const { text, gold } = syntheticCorpus({ pairs: 2000, words: 100 });
  const { call } = folderWith({ corpus: text, links: gold });
  const flags = `${PHRASES} --format ${format} --min-count 1`;
  const [roomy, tight] = [await call(flags), await call(`${flags} --memory 1M --threads 1`)];
  expect(roomy.stdout.length).toBeGreaterThan(3e6);
  expect(tight.stdout === roomy.stdout).toBe(true);
});

test.each([
  ['--min-count 3', (row) => row.counts[2] >= 3],
  ['--min-probability 0.3', (row) => row.scores[2] >= 0.3],
  [
    '--top 2',
    (row, _, all) =>
      all
        .filter(({ source }) => source === row.source)
        .sort((a, b) => b.counts[2] - a.counts[2])
        .indexOf(row) < 2,
  ],
])('%s drops rows and changes no score', async (flag, keeps) => {
  const { text, gold } = syntheticCorpus({ pairs: 150, words: 6, longest: 8 });
  const lines = pairsIn(text).map(([source, target], k) => ({
    source: source.split(' '),
    target: target.split(' '),
    links: linksIn(gold)[k].slice(1),
  }));
  const all = phraseTable(lines, 3);
  const { stdout } = await folderWith(filesOf(lines)).call(`${PHRASES} --max-length 3 ${flag}`);
  expect(all.filter(keeps).length).toBeLessThan(all.length);
  expectRows(stdout, all.filter(keeps));
});

test.each([
  ['needed', '&#124;&#124;&#124; a&#124;b &#91;x&#93; [ &amp; <'],
  ['all', '&#124;&#124;&#124; a&#124;b &#91;x&#93; &#91; &amp;amp; &lt;'],
  ['separator', '&#124;&#124;&#124; a|b [x] [ &amp; <'],
])('--escape %s keeps the fields apart', async (escape, source) => {
  const { call } = folderWith({ s: '||| a|b [x] [ &amp; <\n', t: 'x\n', links: '0-0 5-0\n' });
  const { stdout } = await call(`phrases -s s -t t --links links --escape ${escape}`);
  expect(rowsIn(stdout)).toMatchObject([{ source, target: 'x', counts: [1, 1, 1] }]);
});

test('words that are written alike are one word', async () => {
  const { call } = folderWith({ corpus: 'É| ||| x\né&#124; ||| X\n', links: '0-0\n0-0\n' });
  expect((await call(`${PHRASES} --lowercase`)).stdout).toBe(
    'é&#124; ||| x ||| 1 1 1 1 ||| 0-0 ||| 2 2 2\n',
  );
});

test.each([
  [1, '1'],
  [0.9999996, '1'],
  [0.999999, '0.999999'],
  [2 / 3, '0.666667'],
  [0.01, '0.01'],
  [0.000123, '0.000123'],
  [0.00001, '1e-05'],
  [1.0203e-123, '1.0203e-123'],
  [0, '1e-300'],
])('the probability %d is written as %s', (value, text) => {
  const bytes = new LineBytes();
  bytes.probability(value);
  expect(Buffer.from(bytes.take()).toString()).toBe(text);
});
