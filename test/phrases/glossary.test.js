import { expect, test } from 'vitest';
import { readDictionary } from '../../src/aligner/dictionary-file.js';
import { folderWith } from '../support/cli.js';

const GLOSSARY = 'phrases -s s -t t --links links --format glossary';

/** Each `[source, target, times]` is linked word by word. */
function folderOf(pairs) {
  const lines = pairs.flatMap((pair) => Array(pair[2]).fill(pair));
  const diagonal = ([source]) =>
    source
      .split(' ')
      .map((_, k) => `${k}-${k}`)
      .join(' ');
  const text = (cell) => lines.map((line) => `${cell(line)}\n`).join('');
  return folderWith({ s: text(([s]) => s), t: text(([, t]) => t), links: text(diagonal) });
}

const sourcesIn = (glossary) => glossary.match(/^[^\t\n]+/gm).slice(1);

test('terms of one word or more outrank fragments and function words, and have no punctuation', async () => {
  const times = (count, pair) => Array.from({ length: count }, (_, k) => [...pair(k), 1]);
  const { call } = folderOf([
    ...times(30, (k) => [`of the n${k}`, `de la m${k}`]),
    ...times(5, (k) => [`v${k} human rights , sir`, `w${k} droits humains , monsieur`]),
    ...times(5, (k) => [`v${k} treaty`, `w${k} traité`]),
    ['local files would vanish now', 'fichiers locaux pourraient disparaître ici', 20],
    ['1 2', '1 2', 5],
  ]);
  const sources = sourcesIn((await call(GLOSSARY)).stdout);
  expect(sources.indexOf('human rights')).toBeLessThan(sources.indexOf('rights'));
  for (const fragment of ['of the', 'files would', 'local files would', 'files would vanish'])
    for (const term of ['human rights', 'treaty'])
      expect(sources.indexOf(fragment)).toBeGreaterThan(sources.indexOf(term));
  expect(sources).toEqual(expect.arrayContaining(['human rights', 'treaty']));
  expect(sources.join(' ')).not.toMatch(/,|1 2/);
  expect(sourcesIn((await call(`${GLOSSARY} --max-terms 1`)).stdout)).toEqual([sources[0]]);
});

test('terms are spelled as raw text has them, and none is half a word', async () => {
  const { call } = folderWith({
    text: 'hunk ||| Patch-Block\nbig token ||| 大トークン\nnorth - south ||| Nord - Süd\n',
    links: '0-0 0-1 0-2\n0-0 1-1\n0-0 1-1 2-2\n',
  });
  const targets = async (flags, input) =>
    (
      await call(`phrases ${flags} --format glossary --min-count 1 --trust-links`, { input })
    ).stdout.match(/(?<=^[^\t]+\t)[^\t]+/gm);
  const raw = await targets('text --links links --protect トークン');
  expect(raw).toEqual(expect.arrayContaining(['Patch-Block', '大トークン', 'Nord - Süd']));
  const record = {
    links: [
      [0, 0],
      [1, 2],
    ],
    source: ['patch', 'block'],
    target: ['Patch', '-', 'Block'],
    targetSpans: [
      [0, 5],
      [5, 6],
      [6, 11],
    ],
  };
  expect(await targets('--links -', JSON.stringify(record))).toEqual(['target', 'Patch-Block']);
});

test('a term starts and ends with linked words, and one side may be a single word', async () => {
  const { call } = folderWith({ s: 'the potato\n', t: 'la pomme de terre\n', links: '1-1 1-3\n' });
  const { stdout } = await call(`${GLOSSARY} --min-count 1`);
  expect(stdout).toMatch(/^source\ttarget\tcount.*\npotato\tpomme de terre\t1\t[\d.]+\t1\t1\n$/);
});

test.each(['terms.tsv', 'terms.csv'])('%s holds no formula, and reads back', async (name) => {
  const words = ['=cmd()', '+a', '-ing', '@x', "'=a", '"a', 'a"b', 'a,=b', 'a;=b', '#tag', '//a'];
  const pairs = [...words, 'a|||b', 'é'].map((word, k) => [`${word} s`, `${word} t`, 2 + k]);
  const { call, read, path } = folderOf(pairs);
  await call(`${GLOSSARY} --input-format plain -o ${name}`);
  expect(read(name).replace(/"(?![=+\-@])([^"]|"")*"/g, '')).not.toMatch(/(^|[\t,;])"?[=+\-@]/m);
  const phrases = (await readDictionary(path(name))).filter(([source]) => source.endsWith(' s'));
  expect(phrases.sort()).toEqual(pairs.sort());
  const { status, stderr } = await call(
    `align -q -s s -t t --dictionary ${name} --input-format plain`,
  );
  expect([status, stderr]).toEqual([0, '']);
});

test('an empty glossary comes with a warning', async () => {
  const { stderr } = await folderOf([['a b', 'x y', 1]]).call(GLOSSARY);
  expect(stderr).toContain('warning: found no term');
});
