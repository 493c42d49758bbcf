import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { Aligner, evaluate, train } from '../../src/index.js';
import { folderWith, jsonLines, ROOT, start } from '../support/cli.js';
import {
  linkLines,
  linksIn,
  pairsIn,
  syntheticCorpus,
  withConvention,
} from '../support/synthetic.js';

const synthetic = syntheticCorpus({ pairs: 400, words: 150, longest: 14 });
const [corpus, wanted] = [synthetic.text, withConvention(synthetic)];
const files = { corpus, gold: linkLines(wanted.slice(-60)) };
const aerOf = (found, gold) =>
  evaluate(
    found,
    gold.map((sure) => ({ sure })),
  ).aer;
const aerBeforeGold = ({ stdout }) => aerOf(linksIn(stdout).slice(0, -60), wanted.slice(0, -60));
const numbered = (entries) =>
  `# lexalign gold 1\n${entries.map(([line, links]) => `${line}\t${linkLines([links])}`).join('')}`;

describe('--learn-from', () => {
  test.each(['', ' --sample 100', ' --max-length 12'])(
    'teaches a convention, which the saved model keeps%s',
    async (flags) => {
      const { call } = folderWith(files);
      const command = `align -i corpus --partition-cells 5000${flags}`;
      const taught = await call(`${command} --learn-from gold --save m --threads 1`);
      expect(taught.stderr).toMatch(
        /^learned from \d\d gold pairs: AER [\d.]+ → [\d.]+ by cross-validation$/m,
      );
      expect(aerBeforeGold(taught)).toBeLessThan(0.6 * aerBeforeGold(await call(command)));
      expect((await call('apply m -i corpus')).stdout).toBe(taught.stdout);
      expect((await call(`${command} --learn-from gold --threads 3`)).stdout).toBe(taught.stdout);
    },
  );

  test('its convention carries over to words that training never saw', async () => {
    const learnFrom = wanted.slice(0, 60).map((sure, index) => ({ index, sure }));
    const aligner = await train(pairsIn(corpus), { learnFrom });
    expect(aligner.learned).toMatchObject({ pairs: 60, isUsed: true });
    const [{ links, posteriors }] = await aligner.align([['s1 Paris s2', 't1 um Paris t2']], {
      scores: true,
    });
    expect(links.join(' ')).toBe('0,0 1,1 1,2 2,3');
    expect(Math.min(...posteriors)).toBeGreaterThan(0.5);
  });

  test('where there is no gain, it says so and decodes as without gold', async () => {
    const { call, read, path } = folderWith({ corpus });
    await call('align -i corpus -o own');
    const { stderr } = await call(
      'align -i corpus --learn-from own --save m --metrics log -o links',
    );
    expect(stderr).toContain('no clear gain, so the classifier is not used');
    const learned = jsonLines(read('log')).flatMap((row) => row.learned ?? []);
    expect(learned).toEqual([(await Aligner.load(path('m'))).learned]);
    expect(learned[0]).toMatchObject({ pairs: 400, aerWithout: 0, isUsed: false });
  });

  test('gold counts in EM', async () => {
    const pairs = [...pairsIn(corpus), ['s1 alpha beta s2', 't1 one two t2']];
    const translation = async (options) =>
      [...(await train(pairs, options)).lexicon({ top: 1 })].find(({ word }) => word === 'alpha')
        .translations[0].word;
    const [sure] = linksIn('0-0 1-2 2-1 3-3\n');
    expect(await translation()).toBe('one');
    expect(await translation({ learnFrom: [{ index: 400, sure }] })).toBe('two');
  });

  test('a saved model can learn, and keeps what it learned when it goes on', async () => {
    const { call } = folderWith(files);
    const plain = aerBeforeGold(await call('align -i corpus --save plain'));
    const taught = await call('align -i corpus --from plain --learn-from gold --save m');
    expect(aerBeforeGold(taught)).toBeLessThan(0.6 * plain);
    expect(aerBeforeGold(await call('align -i corpus --from m'))).toBeLessThan(0.6 * plain);
  });

  test('a run that is stopped after learning goes on to the same links', async () => {
    const { call, path } = folderWith(files);
    const command = 'align -i corpus --learn-from gold --checkpoint kept --checkpoint-every 0';
    // It cannot end while nothing reads the pipe that the model goes to.
    const run = start([...command.split(' '), '-o', 'links', '--save', '-'], { cwd: path() });
    run.child.stdout.pause();
    await expect.poll(run.stderr, { timeout: 60_000 }).toContain('learned from');
    run.child.kill('SIGKILL');
    run.child.stdout.resume();
    await run.result;
    expect((await call(command.replace('learn-from', 'known-links'))).stderr).toContain(
      'other options',
    );
    const resumed = await call(command);
    expect(resumed.stderr).toContain('going on from iteration 7');
    expect(resumed.stdout).toBe((await call('align -i corpus --learn-from gold')).stdout);
  });

  test('a kept model of format 2 gives its links, and kept gold of format 1 its score', async () => {
    const kept = (name) => join(ROOT, 'test/formats', name);
    const { call } = folderWith();
    const { stdout } = await call([
      'apply',
      kept('model-2/joint.model.gz'),
      '-i',
      kept('model-2/corpus.txt'),
      '--scores',
    ]);
    expect(stdout).toBe(readFileSync(kept('model-2/joint.links'), 'utf8'));
    const scores = await call(['eval', '--gold', kept('gold-1/corrected.gold'), '-'], {
      input: '\n0-0 1-2\n\n0-1\n',
    });
    expect(scores.stdout).toMatch(/precision\s+66.67.*recall\s+50.00/s);
  });

  test.each([
    ['--learn-from gold --model hmm', 2, '--model hmm does not use --learn-from'],
    ['--known-links gold --model convex', 2, '--model convex does not use --known-links'],
    ['--learn-from gold@1', 1, 'is outside corpus line'],
    ['--known-links gold -o gold', 2, 'gold'],
    ['--learn-from gold --gold gold', 0, 'so its scores are optimistic'],
    ['--learn-from gold --direction forward', 0, 'decode without the classifier'],
  ])('%s ends with status %i', async (flags, status, message) => {
    const result = await folderWith(files).call(`align -i corpus ${flags}`);
    expect([result.status, result.stderr]).toEqual([status, expect.stringContaining(message)]);
  });
});

describe('--known-links', () => {
  const lengths = pairsIn(corpus).map((pair) => pair.map((side) => side.split(' ').length));
  // The corners of every third line, which training would never link.
  const known = lengths.map(([l, m], line) =>
    line % 3
      ? []
      : [
          [0, 0],
          [0, m - 1],
          [l - 1, 0],
          [l - 1, m - 1],
        ],
  );

  test.each([
    '--threshold 0.9',
    '--sample 100',
    '--max-length 8',
    '--direction forward',
    '--symmetrize intersect',
    '--learn-from gold',
  ])('hold in the output with %s', async (flags) => {
    const { call } = folderWith({ ...files, known: linkLines(known) });
    const { stdout } = await call(
      `align -i corpus --known-links known --partition-cells 5000 ${flags}`,
    );
    const found = linksIn(stdout);
    expect(found).toHaveLength(400);
    known.forEach((links, line) => expect(found[line]).toEqual(expect.arrayContaining(links)));
  });

  test('hold in a pair that is aligned in pieces', async () => {
    const long = ['s', 't'].map((side) =>
      Array.from({ length: 1100 }, (_, k) => side + (1 + (k % 47))).join(' '),
    );
    const { call } = folderWith({ corpus: `${long.join(' ||| ')}\n${corpus}`, known: '3-1090\n' });
    const [first, second] = linksIn((await call('align -i corpus --known-links known@1')).stdout);
    expect(first).toEqual(
      expect.arrayContaining([
        [3, 1090],
        [500, 500],
      ]),
    );
    expect(second).not.toContainEqual([3, 1090]);
  });

  test('teach the lines that have none', async () => {
    const text = `${corpus}${'s1 alpha beta s2 ||| t1 one two t2\n'.repeat(4)}`;
    const { call } = folderWith({ corpus: text, known: '1-2 2-1\n'.repeat(3) + '\n' });
    const last = async (flags) => (await call(`align -i corpus${flags}`)).stdout.split('\n').at(-2);
    expect(await last('')).toBe('0-0 1-1 2-2 3-3');
    expect(await last(' --known-links known')).toBe('0-0 1-2 2-1 3-3');
  });
});

describe('gold that names its lines', () => {
  const entries = [300, 7, 8, 151].map((line) => [line, wanted[line - 1]]);

  test('scores those lines, in any order and from joined files', async () => {
    const gold = `\ufeff${numbered(entries.slice(0, 2))}\n${numbered(entries.slice(2))}`;
    const { call, read } = folderWith({ corpus, gold: gold.replaceAll('\n', '\r\n') });
    await call('align -i corpus --gold gold --metrics log -o links --partition-cells 5000');
    const found = linksIn(read('links'));
    const aer = aerOf(
      entries.map(([line]) => found[line - 1]),
      entries.map(([, links]) => links),
    );
    expect(aer).toBeGreaterThan(0);
    expect(jsonLines(read('log')).at(-1).aer).toBe(aer);
    expect(JSON.parse((await call('eval --gold gold links --json')).stdout).aer).toBe(aer);
    const page = (await call('view -i corpus --links links --gold gold')).stdout;
    expect(page.match(/id="line-\d+/g).map((id) => Number(id.slice(9)))).toEqual([7, 8, 151, 300]);
    expect(page).toContain(aer.toFixed(2));
  });

  test.each([
    ['1\t0-0\n1\t0-1\n', 'gold', 'corpus line 1 comes twice, with other links'],
    ['0\t0-0\n', 'gold', 'is not the number of a corpus line'],
    ['0-0 1-1\n', 'gold', 'is not the number of a corpus line'],
    ['401\t0-0\n', 'gold', 'has links for line 401, but the corpus has 400 lines'],
    ['5\t0-99\n', 'gold', 'gold link 0-99 is outside corpus line 5'],
    ['5\t0-0\n', 'gold@2', 'names its own lines'],
    ['5\t\n', 'gold', 'no gold links'],
    ['# lexalign gold 3\n', 'gold', 'needs a newer lexalign'],
  ])('%j as %s is refused', async (lines, spec, message) => {
    const { call } = folderWith({ corpus, gold: `# lexalign gold 1\n${lines}` });
    const { status, stderr } = await call(`align -i corpus --learn-from ${spec}`);
    expect([status > 0, stderr]).toEqual([true, expect.stringContaining(message)]);
  });
});
