import { execFileSync, spawnSync } from 'node:child_process';
import { lstatSync, statSync, chmodSync, symlinkSync } from 'node:fs';
import { expect, test, vi } from 'vitest';
import { BIN, folderWith, jsonLines, start } from '../support/cli.js';
import { has } from '../support/programs.js';
import { syntheticCorpus } from '../support/synthetic.js';

const { text: corpus, gold } = syntheticCorpus({ pairs: 300, words: 60, longest: 10 });
const side = (k) => corpus.replace(/(.*) \|\|\| (.*)/g, `$${k}`);
const CONVEX = 'align --model convex';

test('a joined file, two files and standard input give the same links', async () => {
  const { call, run, read } = folderWith({ corpus, s: side(1), t: side(2) });
  const joined = await call('align -i corpus');
  expect(joined.stdout).toMatch(/^((\d+-\d+ ?)*\n){300}$/);
  expect((await run('align -i -', { input: corpus })).stdout).toBe(joined.stdout);
  expect(await call('align -s s -t t -o out -q')).toEqual({ status: 0, stdout: '', stderr: '' });
  expect(read('out')).toBe(joined.stdout);
});

test('both directions are the two single ones, symmetrised', async () => {
  const { call } = folderWith({ corpus });
  await call(`${CONVEX} -i corpus --direction forward -o f`);
  await call(`${CONVEX} -i corpus --direction reverse -o r`);
  const both = await call(`${CONVEX} -i corpus --symmetrize grow-diag-final`);
  expect(both.stdout).toBe((await call('symmetrize f r --heuristic grow-diag-final')).stdout);
});

test('--metrics describes every table from 0, and its last scores are those of the links', async () => {
  const { call, read } = folderWith({ corpus, gold });
  const flags = '--iterations 3 --gold gold --metrics log --partition-cells 2000 --threads 1';
  const { stderr } = await call(`${CONVEX} -i corpus ${flags} -o out`);
  const rows = jsonLines(read('log'));
  expect(rows.map((row) => `${row.iteration} ${row.direction}`)).toEqual(
    [0, 1, 2, 3].flatMap((k) => ['forward', 'reverse', 'both'].map((name) => `${k} ${name}`)),
  );
  const scores = JSON.parse((await call('eval --gold gold out --json')).stdout);
  const figures = { objective: expect.any(Number), seconds: expect.any(Number) };
  expect(rows.at(-1)).toMatchObject({ ...scores, ...figures });
  expect(scores.aer).toBeLessThan(15);
  expect(stderr).toMatch(new RegExp(`iteration 3 both: .* aer ${scores.aer.toFixed(2)}`));
  expect(stderr).not.toContain('\x1b');
});

test.runIf(has('script'))('a terminal gets a bar with the time left', () => {
  const folder = folderWith({ corpus });
  const command = `node ${BIN} ${CONVEX} -i corpus -o out --iterations 1500`;
  const screen = execFileSync('script', ['-qec', command, '/dev/null'], {
    cwd: folder.path(),
    env: { ...process.env, TERM: 'xterm' },
    encoding: 'utf8',
  });
  expect(screen).toMatch(/█+░* \d+% {2}iteration \d+ of 1500: [\d,]+ pairs\/s, [\d.]+ s left/);
});

test('an empty side gives an empty line and a warning', async () => {
  const { status, stdout, stderr } = await folderWith({ c: `a |||\n${corpus}` }).call('align -i c');
  expect(status).toBe(0);
  expect(stdout).toMatch(/^\n(.*\n){300}$/);
  expect(stderr).toContain('warning: c: skipped 1 line with an empty side (line 1)');
});

test.each([
  ['-s two -t one', 1, /two has 2 lines but one has 1 line/],
  ['-i one', 1, /no usable sentence pair; found 1 line with no \|\|\| separator/],
  ['-i empty', 1, /no usable sentence pair; the input is empty/],
  ['-i absent', 1, /cannot read absent: no such file/],
  ['-i absent*', 1, /no file matches absent\*/],
  ['-i gappy --strict', 1, /gappy, line 2: an empty side/],
  ['-i corpus -o absent/out', 1, /cannot write absent\/out: no such file or folder/],
  ['-i corpus -o .', 1, /cannot write \.: it is a folder/],
  ['-i corpus --metrics absent/log', 1, /cannot write absent\/log/],
  ['-i corpus --gold outside', 1, /outside, line 1: gold link 50-0 is outside corpus line 300/],
  ['-i corpus -o ./corpus', 2, /would overwrite/],
  ['-i corpus --model convex --beta 0', 2, /--beta must be a number in \(0, 1\]/],
  ['-i corpus --model convex --beta 1.5', 2, /--beta must be/],
  ['-i corpus --model convex --lambda -1', 2, /--lambda must be/],
  ['-i corpus --model convex --lambda 1e999', 2, /--lambda must be/],
  ['-i corpus --iterations 2.5', 2, /--iterations must be a whole number/],
  ['-i corpus --threads 0', 2, /--threads must be/],
  ['-i corpus --model ibm1 --beta 1', 2, /ibm1 does not use --beta/],
  ['-i corpus --model ibm9', 2, /--model must be one of/],
  ['-i corpus --itertions 3', 2, /unknown option/],
  ['-i corpus --gold outside@1 --save outside', 2, /writing outside would overwrite/],
  ['-i corpus -o - --save -', 2, /only one file can be standard output/],
  ['-i - --dictionary -', 2, /only one file can be standard input/],
  ['-i corpus --strict two', 2, /"two" has no flag; name the corpus either with -i FILE/],
  ['-i corpus --tls', 2, /--tls needs --cluster/],
  ['-s two', 2, /-s FILE and -t FILE/],
])('align %s fails before training, and leaves no file', async (flags, status, message) => {
  const files = { corpus, one: 'a\n', two: 'a\nb\n', empty: '', outside: '50-0\n' };
  const { call, list, read } = folderWith({ ...files, gappy: 'a ||| b\nc |||\n' });
  const before = list();
  const result = await call(`align -o out --metrics log ${flags}`);
  expect(result).toEqual({ status, stdout: '', stderr: expect.stringMatching(message) });
  expect(result.stderr).toMatch(/^lexalign: error: .*\n(.*\n)?$/);
  expect(list()).toEqual(before);
  expect(read('corpus')).toBe(corpus);
});

test.each([
  ['-i absent', 1],
  ['--itertions 3', 2],
  ['--help', 0],
])('the process of align %s exits with %i', async (flags, status) => {
  expect((await folderWith().run(`align ${flags}`)).status).toBe(status);
});

test('help says which models have a choice or a default', async () => {
  const help = (await folderWith().call('help align')).stdout.replace(/\s+/g, ' ');
  expect(help).toContain('one of posterior (joint), intersect, union,');
  expect(help).toContain('one of uniform, random (not joint), llr (ibm1) (default: uniform)');
  expect(help).toContain('(default: 3 for joint, ibm3, ibm4, else 5)');
});

test('an option that has no effect is pointed out', async () => {
  const { stderr } = await folderWith({ corpus }).call(
    `${CONVEX} -i corpus --beta 1 --lambda 4 -q`,
  );
  expect(stderr).toBe('lexalign: warning: --lambda has no effect with these options\n');
});

test('an interrupted run leaves the old output as it was', async () => {
  const folder = folderWith({ corpus, out: 'old' });
  const flags = `${CONVEX} -i corpus -o out --iterations 1000000`.split(' ');
  const { child, stderr, result } = start(flags, { cwd: folder.path() });
  await vi.waitFor(() => expect(stderr()).toContain('iteration 2'), { timeout: 60_000 });
  child.kill('SIGINT');
  expect((await result).status).toBe(130);
  expect(folder.list()).toEqual(['corpus', 'out']);
  expect(folder.read('out')).toBe('old');
});

test('an output keeps its link and its mode, and a device is written in place', async () => {
  const { call, path, read } = folderWith({ corpus, real: 'old' });
  chmodSync(path('real'), 0o640);
  symlinkSync('real', path('link'));
  await call('align -i corpus -o link');
  expect(read('real')).toMatch(/^0-\d/);
  expect(lstatSync(path('link')).isSymbolicLink()).toBe(true);
  expect(statSync(path('real')).mode & 0o777).toBe(0o640);
  expect(await call('align -i corpus -q -o /dev/full')).toMatchObject({
    status: 1,
    stderr: 'lexalign: error: cannot write /dev/full: the disk is full\n',
  });
});

test('a few links for a full disk on standard output are an error', () => {
  const input = folderWith({ corpus: 'a ||| x\n' }).path('corpus');
  const command = [
    '-c',
    '"$@" > /dev/full',
    'sh',
    process.execPath,
    BIN,
    'align',
    '-q',
    '-i',
    input,
  ];
  expect(spawnSync('sh', command, { encoding: 'utf8' })).toMatchObject({
    status: 1,
    stderr: 'lexalign: error: cannot write standard output: the disk is full\n',
  });
});

test('messages keep their order, however many there are', async () => {
  const { run } = folderWith({ corpus: 'a ||| x\n' });
  const { stderr } = await run('align -i corpus --model ibm1 --direction forward --iterations 300');
  expect(stderr.match(/(?<=^iteration )\d+/gm).map(Number)).toEqual([...Array(300).keys()]);
});

test('a reader that goes away ends the run quietly', async () => {
  const { child, result } = start(['align', '-q', '-i', folderWith({ corpus }).path('corpus')]);
  child.stdout.destroy();
  expect(await result).toMatchObject({ status: 0, stderr: '' });
});
