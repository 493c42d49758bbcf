import { gunzipSync } from 'node:zlib';
import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { train } from '../../src/index.js';
import { folderWith, jsonLines } from '../support/cli.js';
import { pairsIn, syntheticCorpus } from '../support/synthetic.js';

const { text } = syntheticCorpus({ pairs: 1000, words: 300, longest: 20 });
const real = pairsIn(syntheticCorpus({ pairs: 100, words: 300, longest: 20, seed: 2 }).text).filter(
  ([source]) => source.split(' ').length >= 10,
);
const trained = train(pairsIn(text));
const BAD = {
  copies: ([source]) => [source, source],
  gibberish: ([source, target]) => [source, target.replace(/\w/g, (c) => `q${c}`)],
  'gibberish on both sides': (pair) =>
    pair.map((side, s) => side.replace(/\w+/g, (word) => `${'xy'[s]}${word}z`)),
  'half-copied targets': ([source, target]) => [
    source,
    [...target.split(' ').slice(0, 4), ...source.split(' ').slice(4)].join(' '),
  ],
  'the next line': ([source], k) => [source, real[(k + 1) % real.length][1]],
  'a third of the target': ([source, target]) => [source, target.split(' ').slice(0, 3).join(' ')],
};

async function folder(files) {
  const made = folderWith(files);
  await (await trained).save(made.path('m'));
  return made;
}

test.each(Object.keys(BAD))('every real pair has a higher quality than any of %s', async (kind) => {
  const qualities = async (pairs) =>
    (await (await trained).align(pairs, { scores: true })).map(({ quality }) => quality);
  const [good, bad] = [await qualities(real), await qualities(real.map(BAD[kind]))];
  expect(Math.min(...good)).toBeGreaterThan(Math.max(0.5, ...bad));
  expect([Math.min(...bad) >= 0, Math.max(...good) <= 1]).toEqual([true, true]);
});

test('gibberish does not pass for having been in the training text', async () => {
  const bad = real.slice(0, 20).map(([source, target], line) => {
    return [source, target.replace(/\w+/g, (_, at) => `q${line}x${at}`)];
  });
  const aligner = await train([...pairsIn(text), ...bad], { sample: 'all' });
  const aligned = await aligner.align(bad, { scores: true });
  expect(Math.max(...aligned.map(({ quality }) => quality))).toBeLessThan(0.1);
});

test("a pair's quality does not depend on its company, and any model gives one", async () => {
  for (const aligner of [
    await trained,
    await train(pairsIn(text), { model: 'loglinear', direction: 'reverse' }),
  ]) {
    const pairs = [real[0], BAD.gibberish(real[1]), BAD.copies(real[2])];
    const together = (await aligner.align(pairs, { scores: true })).map(({ quality }) => quality);
    const alone = await Promise.all(pairs.map((pair) => aligner.align([pair], { scores: true })));
    expect(alone.map(([{ quality }]) => quality)).toEqual(together);
    expect(together[0]).toBeGreaterThan(0.5);
    expect(together[2]).toBe(0);
  }
});

const MIXED = [real[0], BAD.copies(real[1]), ['s1', ''], real[2]];
const linesOf = (pairs, spell) => pairs.map((pair) => `${spell(pair)}\n`).join('');

test.each([' |||  ', '\t'])(
  'filter keeps the lines that pass as they are, with %j',
  async (separator) => {
    const joined = (pairs) => linesOf(pairs, (pair) => pair.join(separator));
    const { call, path } = await folder({ corpus: joined(MIXED) });
    const { stdout, stderr } = await call('filter m corpus');
    expect(stdout).toBe(joined([MIXED[0], MIXED[3]]));
    expect(stderr).toContain('2 of 4 lines passed');
    await call('filter m -i - --rejected -o out.gz', { input: joined(MIXED) });
    expect(gunzipSync(readFileSync(path('out.gz'))).toString()).toBe(joined(MIXED.slice(1, 3)));
    expect((await call('filter -i corpus corpus m --min-quality 0')).stdout).toBe(
      joined(MIXED.toSpliced(2, 1)).repeat(2),
    );
  },
);

test('filter goes by the quality that apply prints, over many batches', async () => {
  const pairs = Array.from({ length: 40_000 }, (_, k) => [
    `s${k % 290} s${k % 7}`,
    `t${k % 290} t${k % 5}`,
  ]);
  const joined = (chosen) => linesOf(chosen, (pair) => pair.join(' ||| '));
  const { call } = await folder({ corpus: joined(pairs) });
  const rows = jsonLines((await call('apply m -i corpus --jsonl --scores')).stdout);
  const passing = pairs.filter((_, k) => rows[k].quality >= 0.80005);
  expect([passing.length > 1000, passing.length < 39_000]).toEqual([true, true]);
  expect(
    (await call('filter m corpus --min-quality 0.80005 --threads 2')).stdout === joined(passing),
  ).toBe(true);
});

test('two files stay two files, in step', async () => {
  const side = (pairs, s) => linesOf(pairs, (pair) => pair[s]);
  const { call, read } = await folder({ en: side(MIXED, 0), fr: side(MIXED, 1) });
  expect((await call('filter m -s en -t fr')).stderr).toContain(
    '--source-output and --target-output',
  );
  expect((await call('filter m -s en -t fr --source-output a --target-output fr')).status).toBe(2);
  await call('filter m -s en -t fr --source-output a --target-output b');
  expect([read('a'), read('b')]).toEqual([0, 1].map((s) => side([MIXED[0], MIXED[3]], s)));
});
