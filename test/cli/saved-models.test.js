import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test, vi } from 'vitest';
import { Aligner, evaluate, train } from '../../src/index.js';
import { MODELS } from '../../src/models/registry.js';
import { folderWith, jsonLines, ROOT, start } from '../support/cli.js';
import { linksIn, pairsIn, syntheticCorpus } from '../support/synthetic.js';

const { text: corpus } = syntheticCorpus({ pairs: 300, words: 200, longest: 14 });
const EXAMPLE = join(ROOT, 'examples/en-fr.txt');
const kept = (name) => join(ROOT, 'test/formats/model-1', name);
const NAMES = MODELS.map(({ name }) => name);

test.each([
  ...NAMES,
  'convex --beta 1-dice --direction reverse',
  'hmm --first-stage convex --no-null',
  'joint --symmetrize grow-diag --stems none',
  'joint --max-length 8',
  'ibm2 --max-length 8',
])('apply gives the training links of --model %s', async (model) => {
  const { run } = folderWith({ corpus: `a |||\n${corpus}` });
  const trained = await run(
    `align -i corpus --model ${model} --save m --partition-cells 3000 --threads 1`,
  );
  expect(trained.stdout).toMatch(/^\n\d+-\d+/);
  expect((await run('apply m -i corpus')).stdout).toBe(trained.stdout);
});

test.each(NAMES)('a version-1 file of %s still gives its links', async (name) => {
  const aligner = await Aligner.load(kept(`${name}.model`));
  const links = (await aligner.align({ input: EXAMPLE })).map((alignment) => alignment.links);
  expect(links).toEqual(linksIn(readFileSync(kept(`${name}.links`), 'utf8')));
});

test('a stream of many batches on several threads gives each line its own links', async () => {
  const { run } = folderWith({ corpus, many: corpus.repeat(240) });
  const { stdout } = await run('align -i corpus --model loglinear --save m');
  expect((await run('apply m -i many --threads 2')).stdout === stdout.repeat(240)).toBe(true);
});

describe('a file that is no good', () => {
  const good = () => readFileSync(kept('joint.model'));
  const changed = (at, byte) => good().fill(byte, at, at + 1);
  test.each([
    ['cut short', () => good().subarray(0, 5000), /m is damaged: it is cut short/],
    ['empty', () => '', /m is damaged: it is cut short/],
    ['changed', () => changed(good().length - 100, 0x55), /m is damaged: its checksum is wrong/],
    ['foreign', () => corpus, /cannot read m: it is not a model/],
    ['newer', () => changed(16, 2), /format 2, which needs a newer lexalign/],
  ])('is refused when %s', async (_, contents, message) => {
    const { run, list } = folderWith({ corpus, m: contents() });
    expect(await run('apply m -i corpus -o out')).toMatchObject({
      status: 1,
      stderr: expect.stringMatching(message),
    });
    expect(list()).toEqual(['corpus', 'm']);
  });
});

test('apply answers each line of a pipe before the next arrives', async () => {
  const { child, stdout, result } = start(['apply', kept('joint.model'), '-i', '-']);
  child.stdin.write('the cat ||| le chat\n');
  await vi.waitFor(() => expect(stdout()).toBe('0-0 1-1\n'), { timeout: 60_000 });
  child.stdin.write('no separator\n');
  await vi.waitFor(() => expect(stdout()).toBe('0-0 1-1\n\n'), { timeout: 60_000 });
  child.stdin.end();
  expect(await result).toMatchObject({ status: 0, stderr: expect.stringContaining('(line 2)') });
});

test('words that training never saw are linked by their spelling', async () => {
  const aligner = await Aligner.load(kept('joint.model'));
  const [{ links }] = await aligner.align([['Zoe Xavier sleeps', 'Xavier Zoé dort']]);
  expect(links).toEqual([
    [0, 1],
    [1, 0],
    [2, 2],
  ]);
});

test.each(NAMES)(
  '%s scores a true pair above a wrong one, and unseen words finitely',
  async (name) => {
    const aligner = await Aligner.load(kept(`${name}.model`));
    const source = 'the dog drinks the milk .';
    const targets = ['le chien boit le lait .', 'où est mon livre rouge ?', 'qqq www'];
    const [right, wrong, unseen] = await aligner.align(
      targets.map((target) => [source, target]),
      { scores: true },
    );
    expect(right.forward).toBeGreaterThan(wrong.forward);
    expect(right.reverse).toBeGreaterThan(wrong.reverse);
    expect(right.posteriors).toHaveLength(right.links.length);
    expect(right.posteriors.every((p) => p > 0 && p <= 1)).toBe(true);
    expect([unseen.forward, unseen.reverse].every(Number.isFinite)).toBe(true);
  },
);

test('--scores and --jsonl say the same, and eval reads scored lines', async () => {
  const { run } = folderWith({ new: 'a cat ||| un chat\n|||\n', gold: '0-0 1-1\n\n' });
  const apply = ['apply', kept('joint.model'), '-i', 'new', '--scores'];
  const [first, second] = jsonLines((await run([...apply, '--jsonl'])).stdout);
  const { stdout } = await run(apply);
  expect(stdout).toBe(
    `0-0 1-1 ||| ${first.forward} ${first.reverse} ||| ${first.posteriors.join(' ')}\n\n`,
  );
  expect(second).toEqual({ links: [] });
  expect((await run('eval --gold gold -', { input: stdout })).stdout).toMatch(/^aer 0.00/);
});

test('a direction that was not trained is refused', async () => {
  const { run } = folderWith({ corpus });
  await run('align -i corpus --model ibm1 --direction forward --save m');
  expect(await run('apply m -i corpus --direction both')).toMatchObject({ status: 2, stdout: '' });
  expect((await run('lexicon m --direction reverse')).stderr).toContain(
    'not trained with --direction reverse',
  );
  expect((await run('align -i corpus --from m --model hmm')).stderr).toContain('cannot change');
});

describe.each(NAMES)('what %s knows before it trains', (model) => {
  const [old, recent] = [1, 2].map((seed) =>
    syntheticCorpus({ pairs: 400, words: 300, longest: 10, seed }),
  );
  const few = pairsIn(recent.text).slice(0, 15);
  const aerOf = async (aligner, pairs, gold) => {
    const links = (await aligner.align(pairs)).map((alignment) => alignment.links);
    return evaluate(
      links,
      linksIn(gold)
        .slice(0, pairs.length)
        .map((sure) => ({ sure })),
    ).aer;
  };
  // The words are spelled alike across sides, which would give the answer away.
  const options = model === 'joint' ? { model, spelling: 0 } : { model };

  test('an earlier model helps with new text, and is neither forgotten nor changed', async () => {
    const from = await train(pairsIn(old.text), options);
    const before = await aerOf(from, pairsIn(old.text), old.gold);
    const continued = await train([...few, ['novel', 'neuf']], { from });
    expect(await aerOf(continued, few, recent.gold)).toBeLessThan(
      await aerOf(await train(few, options), few, recent.gold),
    );
    expect(await aerOf(continued, pairsIn(old.text), old.gold)).toBeLessThan(before + 6);
    expect([...continued.lexicon()].at(-1)).toMatchObject({
      word: 'novel',
      translations: [['neuf', expect.any(Number)]],
    });
    expect(await aerOf(from, pairsIn(old.text), old.gold)).toBe(before);
  });

  test('a dictionary helps with a small corpus', async () => {
    const dictionary = Array.from({ length: 300 }, (_, k) => [`s${k}`, `t${k}`]);
    const plain = await aerOf(await train(few, options), few, recent.gold);
    expect(
      await aerOf(await train(few, { ...options, dictionary }), few, recent.gold),
    ).toBeLessThan(plain / 2);
  });
});

test.each(['a y\nb x 2\n', 'a\ty\r\n\r\nb\tx\t2.5\r\n', 'a ||| y\nb c ||| x ||| 4\n'])(
  'the dictionary %j decides a tie',
  async (words) => {
    const { run } = folderWith({ c: 'a b ||| x y\n', words });
    expect((await run('align -i c --model ibm1 --no-null --dictionary words')).stdout).toBe(
      '0-1 1-0\n',
    );
  },
);

test.each(['a\n', 'a x y\n', 'a x -1\n'])('the dictionary %j is refused', async (words) => {
  const { status, stderr } = await folderWith({ corpus, words }).run(
    'align -i corpus --dictionary words',
  );
  expect([status, stderr]).toEqual([1, expect.stringContaining('words, line 1: ')]);
});
