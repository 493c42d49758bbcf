import { execFileSync } from 'node:child_process';
import { mkdirSync, readFileSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { evaluate, LexalignError, symmetrize, train, UsageError } from '../../src/index.js';
import { folderWith, ROOT } from '../support/cli.js';
import { linksIn, pairsIn, syntheticCorpus } from '../support/synthetic.js';

const { text } = syntheticCorpus({ pairs: 200, words: 80, longest: 10 });
const PAIRS = pairsIn(text);

const examples = [
  ...readFileSync(join(ROOT, 'docs/library.md'), 'utf8').matchAll(/```js\n(.*?)```/gs),
];

test.each(examples.map(([, code], k) => [k + 1, code]))(
  'example %i of the docs prints what it says',
  (_, code) => {
    const { path } = folderWith({ 'example.mjs': code });
    mkdirSync(path('node_modules'));
    symlinkSync(ROOT, path('node_modules/lexalign'));
    symlinkSync(join(ROOT, 'examples'), path('examples'));
    const printed = execFileSync(process.execPath, ['example.mjs'], { cwd: path(), stdio: 'pipe' });
    expect(printed.toString()).toBe(/console\.log.*\/\/ (.*\n)/.exec(code)[1]);
  },
);

test('arrays, streams and files give the links of the command line', async () => {
  const { call, path } = folderWith({ text });
  const expected = linksIn((await call('align -i text')).stdout);
  async function* stream() {
    yield* PAIRS;
  }
  for (const source of [() => PAIRS, stream, () => ({ input: path('text') })]) {
    const alignments = await (await train(source())).align(source());
    expect(alignments.map(({ links }) => links)).toEqual(expected);
  }
});

test.each(['joint', 'hmm'])('train saves the same %s model as the command line', async (model) => {
  const { call, path } = folderWith({ text });
  await call(`align -i text --model ${model} --tokenize --max-length 9 --save cli`);
  await (await train(PAIRS, { model, tokenize: true, maxLength: 9 })).save(path('library'));
  expect(readFileSync(path('library')).equals(readFileSync(path('cli')))).toBe(true);
});

test('an option that has no effect is reported', async () => {
  const warnings = [];
  await train(PAIRS, { model: 'ibm1', seed: 2, onWarning: (message) => warnings.push(message) });
  expect(warnings).toEqual(['seed has no effect with these options']);
});

test('progress rises to the planned iterations', async () => {
  const heard = [];
  await train(PAIRS, {
    model: 'ibm2',
    warmup: 1,
    iterations: 2,
    onProgress: (...step) => heard.push(step),
  });
  expect(heard).toEqual([0.5, 1, 1.5, 2, 2.5, 3].map((done) => [done, 3]));
});

test.each([1, 2])('a signal ends training on %i threads with its reason', async (threads) => {
  const controller = new AbortController();
  const onProgress = () => controller.abort(new Error('enough'));
  const options = {
    threads,
    partitionCells: 1000,
    iterations: 1e6,
    onProgress,
    signal: controller.signal,
  };
  await expect(train(PAIRS, options)).rejects.toThrow('enough');
});

test('a signal ends the reading of text that never ends', async () => {
  const aligner = await train(PAIRS);
  for (const use of [train, (...args) => aligner.align(...args)]) {
    const controller = new AbortController();
    function* endless() {
      for (let k = 0; ; k++) {
        if (k === 500) controller.abort(new Error('enough'));
        yield PAIRS[0];
      }
    }
    await expect(use(endless(), { signal: controller.signal })).rejects.toThrow('enough');
  }
});

test('a pair that cannot be used keeps its place, and is reported', async () => {
  const warnings = [];
  const aligner = await train(PAIRS);
  const options = { onWarning: (message) => warnings.push(message), scores: true };
  expect(
    await aligner.align(
      [
        ['', 'x'],
        [' ', ''],
      ],
      options,
    ),
  ).toEqual([{ links: [] }, { links: [] }]);
  expect(warnings).toEqual([expect.stringContaining('2 lines with an empty side')]);
  expect(await aligner.align([])).toEqual([]);
});

test('wrong arguments are refused with the cause', async () => {
  await expect(train(PAIRS, { itertions: 3 })).rejects.toThrow(UsageError);
  await expect(train(PAIRS, { threads: 0 })).rejects.toThrow(/^threads must be/);
  await expect(train(PAIRS, { partitionCells: -1 })).rejects.toThrow(/^partitionCells must be/);
  await expect(train(['a ||| b'])).rejects.toThrow(/pair 1 is not two strings/);
  await expect(train('corpus.txt')).rejects.toThrow(/\{ input: path \}/);
  await expect(train({ source: 'a' })).rejects.toThrow(/\{ source: path, target: path \}/);
  await expect(train(PAIRS, { from: 'm' })).rejects.toThrow(/Aligner.load/);
  await expect(train(PAIRS, { dictionary: ['ab'] })).rejects.toThrow(/a dictionary entry is/);
  const aligner = await train(PAIRS, { model: 'ibm1', direction: 'forward' });
  await expect(aligner.align([], { score: true })).rejects.toThrow(/no option named score/);
  await expect(aligner.align([], { threads: 0 })).rejects.toThrow(/^threads must be/);
  expect(() => aligner.lexicon({ top: 0 })).toThrow(/^top must be/);
  expect(() => aligner.lexicon({ direction: 'reverse' })).toThrow(
    /not trained with direction: 'reverse'$/,
  );
  await expect(train([])).rejects.toThrow(LexalignError);
  expect(() => symmetrize([], [], 'best')).toThrow(/^symmetrize must be one of/);
  expect(() => symmetrize([[-1, 0]], [])).toThrow(/link -1-0/);
  expect(() => evaluate([[]], [])).toThrow(/links for 1 pair but gold for 0/);
});

test.each([
  [{ model: 'ibm1', beta: 1 }, /^model: 'ibm1' does not use beta; it is an option of convex/],
  [{ model: 'ibm1', prior: 1, smoothing: 1 }, /^prior and smoothing exclude each other$/],
  [{ maxLength: 1 }, /^every pair is longer than maxLength: 1$/],
  [{ foldCase: 'x --max-length' }, /^foldCase must be true or false, not "x --max-length"$/],
  [{ model: 'hmm', knownLinks: [{ index: 0, sure: [[0, 0]] }] }, /does not use knownLinks;/],
  [{ linksOver: 'words' }, /^linksOver must be one of/],
  [{ protect: '(' }, /^protect "\(" is no regular expression/],
  [{ inputFormat: 'plain', header: true }, /^inputFormat: 'plain' has no columns/],
  [{ encoding: 'runes' }, /encoding runes is not known/],
])('an error spells %j as the library does', async (options, message) => {
  const { path } = folderWith({ text: 'a b ||| c d\n' });
  const error = await train({ input: path('text') }, options).catch((thrown) => thrown);
  expect(error.message).toMatch(message);
  expect(error.stack).toContain(error.message);
});

test('an error has the name of its option as data', async () => {
  await expect(train(PAIRS, { maxLength: 'x' })).rejects.toMatchObject({ option: 'maxLength' });
});

test("advice names the library's ways, and leaves a file's name alone", async () => {
  const { path } = folderWith({ '--max-length': 'no pair\n', gold: '1-1 2-2\n'.repeat(200) });
  await expect(train({ input: path('--max-length') })).rejects.toThrow(
    /\/--max-length: .*lines as \{ input \}, .* as \{ source, target \}, or a table with columns\.$/s,
  );
  const warnings = [];
  const onWarning = (message) => warnings.push(message);
  const pairs = PAIRS.map(() => ['Well, it is.', 'Oui, en effet.']);
  await expect(train(pairs, { learnFrom: path('gold') })).rejects.toThrow(
    /seems to count from 1; give links from 0, source first$/,
  );
  await train(pairs, { onWarning });
  expect(warnings).toContain(
    'the pairs: the text looks untokenised; tokenize splits it into words',
  );
});

test('an Aligner keeps its threads between calls, and they keep no process alive', () => {
  const script = `
    import { train } from ${JSON.stringify(join(ROOT, 'dist/src/index.js'))};
    const pairs = ${JSON.stringify(PAIRS)};
    const aligner = await train(pairs, { threads: 1 });
    let started = 0;
    process.on('worker', () => started++);
    const many = Array(400).fill(pairs).flat();
    for (let call = 0; call < 3; call++) await aligner.align(many, { threads: 2 });
    console.log(started);`;
  const { path } = folderWith({ 'script.mjs': script });
  const printed = execFileSync(process.execPath, [path('script.mjs')], { timeout: 100_000 });
  expect(Number(printed)).toBeOneOf([1, 2]);
});
