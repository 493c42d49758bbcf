import { expect, test } from 'vitest';
import { folderWith } from '../support/cli.js';

const FILES = {
  corpus: 'a b ||| x y\n'.repeat(5),
  links: '0-0\n0-0\n0-0 1-1\n0-1 1-0\n0-0\n',
  gold: '0-0 1-1\n'.repeat(3),
  short: '0-0\n',
  outside: '0-0\n0-2\n\n\n\n',
};

test.each([
  ['--count 2', [1, 2]],
  ['--gold gold', [3, 4, 5]],
  ['--gold gold@1 --first-line 3 --count 2', [3, 4]],
  ['--gold gold --worst --count 2', [4, 5]],
])('view %s shows lines %j', async (flags, lines) => {
  const { call } = folderWith(FILES);
  const { stdout } = await call(`view -i corpus --links - ${flags}`, { input: FILES.links });
  expect([...stdout.matchAll(/id="line-(\d+)"/g)].map(([, line]) => Number(line))).toEqual(lines);
});

test.each([
  ['--links short -o page', 1, /short has 1 line but the corpus has 5 lines/],
  ['--links outside -o page', 1, /outside, line 2: link 0-2 is outside its pair/],
  ['--links links -o page --first-line 6', 2, /--first-line 6 is past the corpus's 5 lines/],
  ['--links links -o page --worst', 2, /--worst needs --gold/],
  ['--links links -o links', 2, /would overwrite/],
])('view %s is refused, and writes nothing', async (flags, expected, message) => {
  const { call, list } = folderWith(FILES);
  const { status, stderr } = await call(`view -i corpus ${flags}`);
  expect([status, list()]).toEqual([expected, Object.keys(FILES).sort()]);
  expect(stderr).toMatch(message);
});
