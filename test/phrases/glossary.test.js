import { expect, test } from 'vitest';
import { readDictionary } from '../../src/training/dictionary-file.js';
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

test('a term outranks more frequent function words, and has no punctuation', async () => {
  const { call } = folderOf([
    ...Array.from({ length: 30 }, (_, k) => [`of the n${k}`, `de la m${k}`, 1]),
    ['human rights , sir', 'droits humains , monsieur', 5],
    ['1 2', '1 2', 5],
  ]);
  expect(sourcesIn((await call(GLOSSARY)).stdout)).toEqual(['human rights', 'of the']);
  expect(sourcesIn((await call(`${GLOSSARY} --max-terms 1`)).stdout)).toEqual(['human rights']);
});

test('a term starts and ends with linked words, and one side may be a single word', async () => {
  const { call } = folderWith({ s: 'the potato\n', t: 'la pomme de terre\n', links: '1-1 1-3\n' });
  const { stdout } = await call(`${GLOSSARY} --min-count 1`);
  expect(stdout).toMatch(
    /^source\ttarget\tcount.*\npotato\tpomme de terre\t1\t[\d.]+\t0.5\t0.5\n$/,
  );
});

test.each(['terms.tsv', 'terms.csv'])('%s holds no formula, and reads back', async (name) => {
  const words = ['=cmd()', '+a', '-ing', '@x', "'=a", '"a', 'a"b', 'a,=b', 'a;=b', '#tag', '//a'];
  const pairs = [...words, 'a|||b', 'é'].map((word, k) => [`${word} s`, `${word} t`, 2 + k]);
  const { call, read, path } = folderOf(pairs);
  await call(`${GLOSSARY} --input-format plain -o ${name}`);
  expect(read(name).replace(/"(?![=+\-@])([^"]|"")*"/g, '')).not.toMatch(/(^|[\t,;])"?[=+\-@]/m);
  expect((await readDictionary(path(name))).sort()).toEqual(pairs.sort());
  const { status, stderr } = await call(
    `align -q -s s -t t --dictionary ${name} --input-format plain`,
  );
  expect([status, stderr]).toEqual([0, '']);
});

test('an empty glossary comes with a warning', async () => {
  const { stderr } = await folderOf([['a b', 'x y', 1]]).call(GLOSSARY);
  expect(stderr).toContain('warning: found no term');
});
