import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { gunzipSync, gzipSync } from 'node:zlib';
import { describe, expect, test, vi } from 'vitest';
import { Aligner, evaluate, train } from '../../src/index.js';
import { withOutput } from '../../src/runtime/files/output.js';
import { readModel, writeModel } from '../../src/aligner/model-file.js';
import { MODELS } from '../../src/models/registry.js';
import { call, folderWith, jsonLines, ROOT, start } from '../support/cli.js';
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
  const { call } = folderWith({ corpus: `a |||\n${corpus}` });
  const trained = await call(
    `align -i corpus --model ${model} --save m --partition-cells 3000 --threads 1`,
  );
  expect(trained.stdout).toMatch(/^\n\d+-\d+/);
  expect((await call('apply m -i corpus')).stdout).toBe(trained.stdout);
});

test.each(NAMES)('a version-1 file of %s still gives its links', async (name) => {
  const aligner = await Aligner.load(kept(`${name}.model`));
  const links = (await aligner.align({ input: EXAMPLE })).map((alignment) => alignment.links);
  expect(links).toEqual(linksIn(readFileSync(kept(`${name}.links`), 'utf8')));
});

test('a stream of many batches on several threads gives each line its own links', async () => {
  const { call } = folderWith({ corpus, many: corpus.repeat(240) });
  const { stdout } = await call('align -i corpus --model loglinear --save m');
  expect((await call('apply m -i many --threads 2')).stdout === stdout.repeat(240)).toBe(true);
});

test('a model of format 3 opens, and splits text by its own rules', async () => {
  const sample = (name) => join(ROOT, 'test/formats/model-3', name);
  const { stdout } = await call([
    'apply',
    sample('joint.model.gz'),
    '-i',
    sample('raw.txt'),
    '--jsonl',
  ]);
  expect(stdout).toBe(readFileSync(sample('raw.jsonl'), 'utf8'));
});

describe('a file that is no good', () => {
  const good = () => readFileSync(kept('joint.model'));
  const changed = (at, byte) => good().fill(byte, at, at + 1);
  test.each([
    ['cut short', () => good().subarray(0, 5000), /m is damaged: it is cut short/],
    ['empty', () => '', /m is damaged: it is cut short/],
    ['changed', () => changed(good().length - 100, 0x55), /m is damaged: its checksum is wrong/],
    ['foreign', () => corpus, /cannot read m: it is not a model/],
    ['newer', () => changed(16, 9), /format 9, which needs a newer lexalign/],
  ])('is refused when %s', async (_, contents, message) => {
    const { call, list } = folderWith({ corpus, m: contents() });
    expect(await call('apply m -i corpus -o out')).toMatchObject({
      status: 1,
      stderr: expect.stringMatching(message),
    });
    expect(list()).toEqual(['corpus', 'm']);
  });
});

test('a model that was compressed since still opens, even from a pipe', async () => {
  const input = gzipSync(readFileSync(kept('hmm.model')));
  const { stdout } = await call(['apply', '-', '-i', EXAMPLE], { input });
  expect(stdout).toBe(readFileSync(kept('hmm.links'), 'utf8'));
});

test('a model is compressed if its name says so', async () => {
  const { path } = folderWith();
  const trained = await call(['align', '-i', EXAMPLE, '--save', path('m.gz')]);
  expect(gunzipSync(readFileSync(path('m.gz'))).toString('latin1')).toMatch(/^lexalign model/);
  expect((await call(['apply', path('m.gz'), '-i', EXAMPLE])).stdout).toBe(trained.stdout);
});

test('apply points out an option that has no effect', async () => {
  const args = ['apply', kept('joint.model'), '-i', EXAMPLE, '--threshold', 0.9];
  expect((await call(args)).stderr).toBe('');
  expect((await call([...args, '--direction', 'forward'])).stderr).toMatch(
    /--threshold has no effect/,
  );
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
  const { call } = folderWith({ new: 'a cat ||| un chat\n|||\n', gold: '0-0 1-1\n\n' });
  const apply = ['apply', kept('joint.model'), '-i', 'new', '--scores'];
  const [first, second] = jsonLines((await call([...apply, '--jsonl'])).stdout);
  const { stdout } = await call(apply);
  expect(stdout).toBe(
    `0-0 1-1 ||| ${first.forward} ${first.reverse} ||| ${first.posteriors.join(' ')}\n\n`,
  );
  expect(second).toEqual({ links: [] });
  expect((await call('eval --gold gold -', { input: stdout })).stdout).toMatch(/^aer 0.00/);
});

test('a direction that was not trained is refused', async () => {
  const { call } = folderWith({ corpus });
  await call('align -i corpus --model ibm1 --direction forward --save m');
  expect(await call('apply m -i corpus --direction both')).toMatchObject({ status: 2, stdout: '' });
  expect((await call('lexicon m --direction reverse')).stderr).toContain(
    'not trained with --direction reverse',
  );
  expect((await call('align -i corpus --from m --model hmm')).stderr).toContain('cannot change');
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
      translations: [{ word: 'neuf', probability: expect.any(Number) }],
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

describe('a model of raw text', () => {
  const sample = (name) => join(ROOT, 'test/formats/model-4', name);
  const WARNING = `the model's text was split by ICU 1.0, and this text is split by ICU ${process.versions.icu}`;

  test('of format 4 opens, with its ICU', async () => {
    const args = ['apply', sample('joint.model.gz'), '-i', sample('raw.txt'), '--jsonl'];
    expect((await call(args)).stdout).toBe(readFileSync(sample('raw.jsonl'), 'utf8'));
    expect((await readModel(sample('joint.model.gz'))).icu).toBe('78.2');
  });

  test('records its ICU, and warns wherever it splits text under another', async () => {
    const { call, path } = folderWith({ corpus, gold: '0-0\n' });
    await call('align -i corpus --save plain');
    await call('align -i corpus --tokenize --save raw');
    await call('sweep -i corpus --tokenize --p0 0.1,0.2 --gold gold --out sweep --save-best');
    const [plain, raw, best] = await Promise.all(
      ['plain', 'raw', 'sweep/best.model'].map((name) => readModel(path(name))),
    );
    expect([plain.icu, raw.icu, best.icu]).toEqual([
      undefined,
      process.versions.icu,
      process.versions.icu,
    ]);

    await withOutput(path('other'), (output) => writeModel({ ...raw, icu: '1.0' }, output));
    for (const command of ['apply', 'filter --min-quality 0', 'align --from']) {
      expect((await call(`${command} other -i corpus`)).stderr).toContain(WARNING);
      expect((await call(`${command} raw -i corpus`)).stderr).not.toContain('ICU');
    }

    const [aligner, onWarning] = [await Aligner.load(path('other')), vi.fn()];
    await aligner.align([['s1', 't1']], { onWarning, tokenize: false });
    expect(onWarning).not.toHaveBeenCalled();
    await aligner.align([['s1', 't1']], { onWarning });
    expect(onWarning).toHaveBeenCalledWith(expect.stringContaining(WARNING));
  });
});
