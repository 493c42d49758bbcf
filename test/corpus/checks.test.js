// What is checked once the lines have been read.
import { expect, test } from 'vitest';
import { train } from '../../src/index.js';
import { folderWith, jsonLines } from '../support/cli.js';
import { readShards, readSides } from '../support/read.js';
import { pairsIn, syntheticCorpus } from '../support/synthetic.js';

const mixed = (good, bad, line = 'no bars\n') => 'a b ||| x y\n'.repeat(good) + line.repeat(bad);

test('over a tenth of unreadable lines is an error, which --max-unreadable lifts', async () => {
  const { call, list, path } = folderWith({ tenth: mixed(18, 2), more: mixed(17, 3) });
  expect((await call('align -i tenth --save m')).status).toBe(0);
  for (const command of ['align', 'apply m']) {
    expect(await call(`${command} -i more -o out`)).toMatchObject({
      status: 1,
      stderr: expect.stringMatching(
        /15% of the lines cannot be read: 3 lines with no \|\|\|.*\n.*--max-unreadable 0.15/,
      ),
    });
    expect(list()).not.toContain('out');
    expect((await call(`${command} -i more --max-unreadable 0.15`)).status).toBe(0);
  }
  expect((await call('align -i more --max-unreadable 15')).status).toBe(2);
  await expect(train({ input: path('more') })).rejects.toThrow(/maxUnreadable: 0.15/);
  await train({ input: path('more') }, { maxUnreadable: 0.15 });
});

test('filter, a piped apply and the drop-in go on', async () => {
  const { call } = folderWith({ good: mixed(2, 0), c: mixed(2, 2) });
  await call('align -i good --save m');
  expect((await call('filter m c --min-quality 0')).stdout).toBe(mixed(2, 0));
  for (const command of ['apply m', 'fast_align']) {
    const { status, stdout } = await call(`${command} -i -`, { input: mixed(2, 2) });
    expect([status, stdout.split('\n').length]).toEqual([0, 5]);
  }
});

test.each(['a |||\n', '\n'])('an absent translation, as in %j, is not unreadable', async (line) => {
  expect((await readShards({ c: mixed(1, 9, line) })).lines).toHaveLength(10);
});

const PAIRS = pairsIn(syntheticCorpus({ pairs: 3000, words: 300, longest: 30 }).text);
const [SOURCES, TARGETS] = [0, 1].map((side) => PAIRS.map((pair) => `${pair[side]}\n`));
const warningsOf = async (sources, targets) =>
  (await readSides(sources.join(''), targets.join(''))).warnings;

test.each([
  ['a line', 1200, 1],
  ['a chapter', 2000, 300],
  ['the first line', 0, 1],
])('sides that slip by %s get a warning with the place', async (_, at, count) => {
  const warnings = await warningsOf(SOURCES.slice(0, -count), TARGETS.toSpliced(at, count));
  expect(warnings).toHaveLength(1);
  const [, line] = /from about line (\d+) on, .* slipped/.exec(warnings[0]);
  expect(Math.abs(line - at)).toBeLessThan(20);
});

test('a slip that mends itself is given with its end', async () => {
  const [warning] = await warningsOf(SOURCES.toSpliced(1500, 1), TARGETS.toSpliced(1000, 1));
  const [from, to] = /line (\d+) to line (\d+)/.exec(warning).slice(1);
  expect(Math.abs(from - 1000) + Math.abs(to - 1500)).toBeLessThan(40);
});

test('sides in step get no warning, though sorted by length or a fifth junk', async () => {
  const sorted = PAIRS.toSorted((a, b) => a.join().length - b.join().length);
  expect(await warningsOf(...[0, 1].map((k) => sorted.map((pair) => `${pair[k]}\n`)))).toEqual([]);
  const noisy = TARGETS.map((line, k) => (k % 5 ? line : TARGETS[(7 * k + 1) % TARGETS.length]));
  expect(await warningsOf(SOURCES, noisy)).toEqual([]);
});

const MARKED = '\ufeffgar\u00adden \u202bwall\u202c ||| mur\u200e jar\u2060din\n';

test.each(['', '--tokenize', '--model ibm1'])(
  'invisible marks make no word unknown, with "%s"',
  async (flags) => {
    const clean = 'garden wall ||| mur jardin\n';
    const c = `${clean}garden ||| jardin\nwall ||| mur\n`;
    const escaped = `{"en":"gar\\u00adden wall","fr":"mur jardin"}\n`;
    const { call } = folderWith({ c, clean, marked: clean + MARKED, escaped });
    await call(`align -i c --save m ${flags}`.trim());
    const last = async (name) => {
      const { links, quality } = jsonLines(
        (await call(`apply m -i ${name} --jsonl --scores`)).stdout,
      ).at(-1);
      return { links, quality };
    };
    const expected = await last('clean');
    expect([await last('marked'), await last('escaped')]).toEqual([expected, expected]);
  },
);

test('a token of invisible marks keeps its position, and joiners stay in their words', async () => {
  const c = 'a \u200e می\u200cرود ||| x\n';
  expect((await readShards({ c })).lines).toEqual([c.trimEnd()]);
});
