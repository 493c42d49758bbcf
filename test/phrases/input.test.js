import { mkdirSync, readFileSync } from 'node:fs';
import { gunzipSync, gzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { folderWith } from '../support/cli.js';

const FILES = { corpus: 'a b ||| y x\nc ||| z\n', links: '0-1 1-0\n0-0\n' };
const TABLE = [
  'a b ||| y x ||| 1 1 1 1 ||| 1-0 0-1 ||| 1 1 1\n',
  'a ||| x ||| 1 1 1 1 ||| 0-0 ||| 1 1 1\n',
  'b ||| y ||| 1 1 1 1 ||| 0-0 ||| 1 1 1\n',
  'c ||| z ||| 1 1 1 1 ||| 0-0 ||| 1 1 1\n',
].join('');
const SHARDS = { one: 'a b ||| y x\n', two: 'c ||| z\n' };

test.each([
  ['-i corpus --links links', {}],
  ['-s s -t t --links links', { s: 'a b\nc\n', t: 'y x\nz\n' }],
  ['corpus --columns en,fr --links links', { corpus: 'fr,en\ny x,a b\nz,c\n' }],
  ['-i one two --links links', SHARDS],
  ['-i one two --links l1 --links l2', { ...SHARDS, l1: '0-1 1-0\n', l2: '0-0\n' }],
  ['corpus --links -', {}],
  ['corpus --links links', { links: gzipSync(FILES.links) }],
  ['corpus --links links', { links: '1-0 0?1 1-0 ||| -1 -2\r\n0-0 ||| -1 -2\r\n\r\n' }],
  ['corpus --links links', { links: '{"links":[[0,1],[1,0]]}\n{"links":"0-0"}' }],
  ['corpus --links links', { links: 'a b\ty x\t0-1 1-0\nc\tz\t0-0\n' }],
  [
    'corpus --links links',
    {
      links:
        '# Sentence pair (1)\ny x\nNULL ({ }) a ({ 2 }) b ({ 1 })\n' +
        '# Sentence pair (2)\nz\nNULL ({ }) c ({ 1 })\n',
    },
  ],
])('phrases %s reads %j', async (flags, files) => {
  const { call } = folderWith({ ...FILES, ...files });
  expect(await call(`phrases ${flags}`, { input: FILES.links })).toEqual({
    status: 0,
    stdout: TABLE,
    stderr: expect.stringMatching(/^(reading CSV .*\n)?wrote 4 phrase pairs\n$/),
  });
});

test('a folder of links is matched to the shards by name', async () => {
  const { call, path, write } = folderWith(SHARDS);
  mkdirSync(path('out'));
  write('out/one.links.gz', gzipSync('0-1 1-0\n'));
  write('out/two.links', '0-0\n');
  await call('phrases -i two one --links out -o table.gz');
  expect(gunzipSync(readFileSync(path('table.gz'))).toString()).toBe(TABLE);
});

test('--tokenize gives the tokens that align linked', async () => {
  const { call } = folderWith({ corpus: 'Hi! ||| Salut!\n', links: '1-1\n' });
  const { stdout } = await call('phrases corpus --links links --tokenize --max-length 1');
  expect(stdout).toBe('! ||| ! ||| 1 1 1 1 ||| 0-0 ||| 1 1 1\n');
});

test('a pair that cannot be used keeps its line of links', async () => {
  const { call } = folderWith({ corpus: `a |||\n${FILES.corpus}`, links: `\n${FILES.links}` });
  expect(await call('phrases corpus --links links -q')).toMatchObject({
    stdout: TABLE,
    stderr: 'lexalign: warning: corpus: skipped 1 line with an empty side (line 1)\n',
  });
});

test.each([
  [{ links: '0-1\n1-0\n' }, 'links, line 2: link 1-0 is outside its pair, which has 1 source'],
  [{ links: '0-2\n0-0\n' }, 'links, line 1: link 0-2 is outside its pair'],
  [
    { corpus: 'a b ||| y x\nc |||\n' },
    'line 2: link 0-0 is outside its pair, which cannot be used',
  ],
  [{ links: '5-5\n' }, 'links has 1 line but the corpus has 2 lines'],
  [{ links: '' }, 'links has 0 lines but the corpus has 2 lines'],
  [{ links: '0-0\n0-0\n0-0\n' }, 'links has 3 lines but the corpus has 2 lines'],
  [{ links: '0-0\nzero\n' }, 'links, line 2: "zero" is not a link'],
  [{ corpus: '' }, 'no usable sentence pair'],
])('%j is refused, and an earlier table stays', async (files, message) => {
  const { call, read, list } = folderWith({ ...FILES, ...files, table: 'old' });
  const { status, stderr } = await call('phrases corpus --links links -o table');
  expect([status, read('table'), list()]).toEqual([1, 'old', ['corpus', 'links', 'table']]);
  expect(stderr).toContain(message);
});

test.each([
  ['corpus --links links -o links', 'would overwrite'],
  ['- --links -', 'only one file can be standard input'],
  ['corpus --links links --links links', '2 files of links for 1 shard'],
  ['corpus --links links --memory lots', '--memory must be a size'],
  ['corpus --links links --max-length 101', '--max-length must be'],
  ['corpus --links links --max-terms 5', '--max-terms is not for --format moses'],
])('phrases %s is wrong usage', async (flags, message) => {
  const { status, stderr } = await folderWith(FILES).call(`phrases ${flags}`);
  expect(status).toBe(2);
  expect(stderr).toContain(message);
});
