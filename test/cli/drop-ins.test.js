import { symlinkSync } from 'node:fs';
import { expect, test, vi } from 'vitest';
import { BIN, folderWith, start } from '../support/cli.js';

const CORPUS = 'a b c ||| x y z\nb a ||| y x w\nc a b a ||| z x y\nc ||| z w\nb c ||| z y\n';

// What the fast_align program prints for CORPUS with -s: the links and the score of each line.
test.each([
  [
    '-s',
    '0-0 1-1 2-2: -5.36706; 0-0 1-1: -5.55536; 0-0 1-1 2-2: -5.67743; 0-0: -3.5688; 1-0 0-1: -3.48137',
  ],
  [
    '-vs',
    '0-0 1-1 2-2: -5.94849; 0-0 1-1: -5.66737; 0-0 1-1 2-2: -6.21782; 0-0: -3.33329; 1-0 0-1: -3.62424',
  ],
  [
    '-ds',
    '0-0 1-1 2-2: -3.88065; 0-0 1-1 1-2: -4.80681; 0-0 1-1 2-2: -5.47072; 0-0 0-1: -3.55555; 0-0 1-1: -4.23993',
  ],
  [
    '-dovs',
    '0-0 1-1 2-2: -5.93461; 0-0 1-1 1-2: -6.24166; 0-0 1-1 2-2: -6.55062; 0-0 0-1: -3.98013; 1-0 0-1: -3.42486',
  ],
  [
    '-dovrs',
    '0-0 1-1 2-2: -5.4144; 0-0 1-1: -4.11811; 0-0 1-1 2-2 3-1: -7.13774; 0-0: -1.75083; 0-1 1-0: -3.291',
  ],
  [
    '-Ns -T 2',
    '0-0 1-1 2-2: -4.61412; 0-0 1-1 1-2: -5.21641; 0-0 1-1 2-2: -5.76553; 0-0 0-1: -3.59594; 1-0 0-1: -4.07562',
  ],
])('fast_align %s gives the links and scores of the program', async (flags, expected) => {
  const { stdout } = await folderWith({ c: CORPUS }).call(`fast_align -i c ${flags}`);
  const lines = stdout
    .trimEnd()
    .split('\n')
    .map((line) => line.split(' ||| '));
  expect(lines.map(([links, score]) => [links, Number(score)])).toEqual(
    expected
      .split('; ')
      .map((line) => line.split(': '))
      .map(([links, score]) => [links, expect.closeTo(+score, 3)]),
  );
});

test('long flags do what short ones do, and a symbolic link gives the command its name', async () => {
  const { call, run, path } = folderWith({ c: CORPUS });
  symlinkSync(BIN, path('fast_align'));
  const short = await call('fast_align -i c -dovr -I3 -q 0.2 -a 0.5 -t -2 -b 10');
  const flags =
    '--favor_diagonal --optimize_tension --variational_bayes --reverse --iterations=3 --p0 0.2';
  expect(await run(`--input c ${flags} --alpha 0.5`, { bin: path('fast_align') })).toEqual(short);
  expect(short.stdout).toMatch(/^0-0/);
});

test('an empty side keeps its line, and poisons nothing', async () => {
  const { call } = folderWith({ c: CORPUS, gappy: ` ||| x\n${CORPUS}` });
  const [clean, gappy] = [
    await call('fast_align -i c -dov'),
    await call('fast_align -i gappy -dov'),
  ];
  expect(gappy.stdout).toBe(`\n${clean.stdout}`);
  expect(gappy.stderr).toContain(clean.stderr);
});

test('a wrapper can train, read stderr, and then talk to -f line by line', async () => {
  const { call, path, read } = folderWith({ c: CORPUS });
  const trained = await call('fast_align -i c -dovs -p table -t -1000');
  expect(read('table')).toMatch(/^<eps>\tx\t-\d/);
  const [, ratio] = /expected target length = source length \* (\S+)/.exec(trained.stderr);
  const [, tension] = /final tension: (\S+)/.exec(trained.stderr);
  expect(ratio).toBe('1.25');
  const { child, stdout, result } = start([
    'fast_align',
    '-i',
    '-',
    '-T',
    tension,
    '-m',
    ratio,
    '-f',
    path('table'),
  ]);
  child.stdin.write('b  a ||| y x w\n');
  await vi.waitFor(() => expect(stdout()).toMatch(/\n/), { timeout: 60_000 });
  const [source, target, links, score] = stdout().split(' ||| ');
  const [trainedLinks, trainedScore] = trained.stdout.split('\n')[1].split(' ||| ');
  expect([source, target, links, +score]).toEqual([
    'b a',
    'y x w',
    trainedLinks,
    expect.closeTo(+trainedScore, 3),
  ]);
  child.stdin.end('never ||| seen\n');
  expect((await result).stdout).toMatch(/\nnever \|\|\| seen \|\|\| 0-0 \|\|\| -21\.\d+\n$/);
});

test('a table that is not one is refused', async () => {
  const { status, stderr } = await folderWith({ c: CORPUS }).call('fast_align -i c -f c');
  expect([status, stderr]).toEqual([1, expect.stringContaining('c, line 1: ')]);
});

test.each([
  ['-c invert', '0-1 2-0\n\n'],
  ['-c convert', '0-2 1-0\n\n'],
  ['-c display', ' 012\n0..*0\n1*..1\n 012\n\n0-2 1-0\n 0\n0.0\n 0\n\n\n'],
  ['-c union -j b', '0-2 1-0 1-1\n3-3\n'],
  ['--command fmeasure --input_2 b', 'P: 0.5\nR: 0.333333\nF: 0.4\n'],
])('atools %s', async (flags, expected) => {
  const { call } = folderWith({ a: 'x y ||| u v w ||| 1-0 0-2\n\n', b: '1-0 1-1\n3-3\n' });
  expect((await call(`atools -i a ${flags}`)).stdout).toBe(expected);
});

test('atools -i - -j - answers each two lines before the next arrive', async () => {
  const { child, stdout, result } = start('atools -i - -j - -c intersect'.split(' '));
  child.stdin.write('0-0 1-1\n1-1\n2-2\n');
  await vi.waitFor(() => expect(stdout()).toBe('1-1\n'), { timeout: 60_000 });
  child.stdin.end('2-2 3-3\n4-4\n');
  expect(await result).toEqual({
    status: 1,
    stdout: '1-1\n2-2\n',
    stderr: expect.stringContaining('line 5'),
  });
});

test.each([
  ['fast_align --inp corpus --iter 3 --fav --rev', 'fast_align -i corpus -I 3 -d -r'],
  ['fast_align -di corpus --it=2 --p 0.5 --thread 9 --pr', 'fast_align -di corpus -I 2 -q 0.5 -s'],
  ['fast_align -di --it', 'fast_align -di corpus'],
  ['fast_align --in --it', 'fast_align -i corpus'],
  ['atools -i links --c invert', 'atools -i links -c invert'],
])('%s is short for %s', async (short, full) => {
  const { call } = folderWith({ corpus: CORPUS, '--it': CORPUS, links: '0-1\n' });
  expect(await call(short)).toEqual({ ...(await call(full)), status: 0 });
});

test.each([
  ['fast_align --i corpus', '--i could be --input or --iterations'],
  ['atools --input links -c invert', '--input could be --input_1 or --input_2'],
])('%s is ambiguous', async (command, message) => {
  expect(await folderWith().call(command)).toMatchObject({
    status: 2,
    stderr: `lexalign: error: ${message}\n`,
  });
});
