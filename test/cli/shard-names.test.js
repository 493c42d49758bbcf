import { execFileSync } from 'node:child_process';
import { mkdirSync, symlinkSync } from 'node:fs';
import { dirname } from 'node:path';
import { expect, test } from 'vitest';
import { BIN, built, folderWith } from '../support/cli.js';
import { has } from '../support/programs.js';

const { expandShards } = built('src/text/corpus/shard-names.js');

const PAIRS = [
  ['the house', 'la maison'],
  ['the blue flower', 'la fleur bleue'],
  ['a blue house here', 'une maison bleue ici'],
];
const SHARDS = Object.fromEntries(
  PAIRS.flatMap(([source, target], k) => [
    [`all/${k}`, `${source} ||| ${target}\n`],
    [`en/${k}`, `${source}\n`],
    [`fr/${k}`, `${target}\n`],
  ]),
);
const whole = PAIRS.map((pair) => `${pair.join(' ||| ')}\n`).join('');

function treeWith(files) {
  const folder = folderWith();
  for (const [name, text] of Object.entries(files)) {
    mkdirSync(dirname(folder.path(name)), { recursive: true });
    folder.write(name, text);
  }
  const shell = (script) =>
    execFileSync('bash', ['-O', 'globstar', '-c', script, process.execPath, BIN], {
      cwd: folder.path(),
      env: { ...process.env, LC_ALL: 'C' },
      encoding: 'utf8',
    });
  const root = `${folder.path()}/`;
  const expand = (name) =>
    expandShards({ input: root + name }).input.map((p) => p.replace(root, ''));
  return { ...folder, shell, expand };
}

const emptyFiles = (names) => treeWith(Object.fromEntries(names.split(' ').map((n) => [n, ''])));

test.each([
  '-i all/0 all/1 all/2',
  '-i all/0 -i all/1 all/2',
  '--input=all/0 all/1 all/2',
  '-qi all/0 all/[12]',
  '-i all/*',
  '-i all',
  '-i all/0 - all/2',
  '-s en/0 en/1 en/2 -t fr/0 fr/1 fr/2',
  '-s en/ -t fr/?',
])('align %s reads the whole corpus in order', async (flags) => {
  const { call } = treeWith({ ...SHARDS, whole });
  const { stdout } = await call('align -q -i whole');
  expect(stdout.split('\n')).toHaveLength(4);
  const result = await call(`align -q ${flags}`, { input: SHARDS['all/1'] });
  expect(result).toEqual({ status: 0, stdout, stderr: '' });
});

test.each([
  '-i whole model',
  'model -i whole',
  '-i all model',
  '-i all/0 model -i all/1 -i all/2',
  '-i all/0 all/1 all/2 model',
  '-qo - -i all/0 all/1 all/2 model --threads 1',
  '-i all/0 all/1 all/2 -q model',
  '-i all/0 all/1 all/2 -- model',
  'model -i all/0 all/1 all/2',
  '-s en model -t fr',
  '-s en/0 en/1 en/2 -t fr/0 fr/1 fr/2 model',
  '-s en/0 en/1 en/2 model -t fr/0 fr/1 fr/2',
])('apply %s finds its model', async (flags) => {
  const { call } = treeWith({ ...SHARDS, whole });
  const { stdout } = await call('align -q -i whole --save model');
  expect(await call(`apply ${flags}`)).toEqual({ status: 0, stdout, stderr: '' });
});

test.each([
  ['align -i all/x*', 1, /no file matches all\/x\*\n$/],
  ['align -i bare', 1, /the folder bare has no file to read/],
  [
    'align -i deep',
    1,
    /has files in sub-folders, such as deep\/b\/c\/d; 'deep\/\*\*' reads them all/,
  ],
  ['align -s en -t fr/[01]', 2, /3 source files but 2 target files/],
  ['align all/0 -i all/1', 2, /"all\/0" has no flag/],
  ['align -i all -o all/1', 2, /would overwrite/],
  ['apply -i all', 2, /missing required argument 'model'/],
])('%s is refused', async (words, status, message) => {
  const { call } = treeWith({
    ...SHARDS,
    'bare/.hidden': '',
    'bare/inner/a.links': '',
    'deep/a': '',
    'deep/b/c/d': '',
  });
  expect(await call(words)).toEqual({ status, stdout: '', stderr: expect.stringMatching(message) });
});

test
  .runIf(has('bash', 'mkfifo'))
  .each([
    's.*',
    's.?',
    's.[!a-z]*',
    's.[^a-z]*',
    's.[[:upper:]]',
    './s.1*',
    '.s*',
    '*/x',
    'd/../d*/[x]',
    '**/x',
    's.(1)*',
    '*+{1}|!*',
  ])('the glob %s gives what a shell gives', (pattern) => {
  const { shell, expand, path } = emptyFiles(
    's.a s.B s.10 s.9 s._ s.éé s.😀 s.ｚ s.1 s.(1) s+{1}|! s.a.links .s.a d/x d-e/x d/f/x .d/x',
  );
  symlinkSync('s.a', path('s.link'));
  symlinkSync('absent', path('s.broken'));
  shell('mkfifo s.pipe');
  const words = shell(`printf '%s\\n' ${pattern.replace(/[(){}|]/g, '\\$&')}`);
  expect(expand(pattern)).toEqual(words.trimEnd().split('\n'));
});

test('a folder gives its files and links to files, without hidden ones or earlier results', () => {
  const { expand, path } = emptyFiles(
    'd/b d/B d/10 d/9 d/.a d/e/f.links d/.git/x d/b.links d/b.links.gz d/b.links.zst d/b.links.xz d/links.gz',
  );
  symlinkSync('b', path('d/c'));
  symlinkSync('e', path('d/folder'));
  const files = ['d/10', 'd/9', 'd/B', 'd/b', 'd/c', 'd/links.gz'];
  expect([expand('d'), expand('d/'), expand('[d]')]).toEqual([files, files, files]);
});

test('a name that exists is no glob, and ** gives each file once', () => {
  const { expand } = emptyFiles('a[1] a1 d[1]/x d1/x d1/e/y');
  expect(expand('a[1]')).toEqual(['a[1]']);
  expect(expand('d[1]/*')).toEqual(['d[1]/x']);
  expect(expand('d1/**')).toEqual(['d1/e/y', 'd1/x']);
});

test.runIf(has('bash', 'cat', 'mkfifo'))(
  'process substitution and named pipes are shards too',
  async () => {
    const { call, shell } = treeWith({ ...SHARDS, whole });
    const script = `mkfifo pipe; cat all/2 > pipe &
    "$0" "$1" align -q -i <(cat all/0) <(cat all/1) 'pip?'`;
    expect(shell(script)).toBe((await call('align -q -i whole')).stdout);
  },
);

test('the library takes folders and globs', async () => {
  const { train } = built('src/index.js');
  const { path } = treeWith(SHARDS);
  const expected = await (await train(PAIRS)).align(PAIRS);
  const aligner = await train({ input: path('all') });
  expect(await aligner.align({ source: path('en/*'), target: [path('fr')] })).toEqual(expected);
  await expect(train({ input: path('x*') })).rejects.toThrow(/no file matches .*x\*/);
});
