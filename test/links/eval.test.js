import { expect, test } from 'vitest';
import { evaluate } from '../../src/library/link-lists.js';
import { folderWith } from '../support/cli.js';
import { linksIn } from '../support/synthetic.js';

// Of 4 links found, 1 is sure and 3 are possible. The gold has 3 sure links.
const LINKS = '0-0 1-1 2-0\n0-1\n';
const SCORES = { aer: 100 - 400 / 7, precision: 75, recall: 100 / 3, f: 200 / 7 };

test.each([
  ['i?j', '0-0 1?1 2-2\n0?1 1-0\n'],
  ['ipj', '0-0 1p1 2-2\r\n0p1 1-0'],
  ['the shared task', '0001 1 1 S\n0002 1 2 P\n0001 2 2 P\n0001 3 3\n0002 2 1 S 0.9\n0002 3 0 P\n'],
  ['the same in lower case', '1 1 1 s\n2 1 2 p\n1 2 2 p\n1 3 3 s\n2 2 1 s\n2 0 3 s\n'],
])('gold written as %s gives the same scores', async (_, gold) => {
  const { stdout } = await folderWith({ gold }).call('eval --gold gold - --json', { input: LINKS });
  expect(JSON.parse(stdout)).toEqual(SCORES);
});

test.each([
  ['gold', 9000, 0],
  ['gold@1', 0, 9000],
  ['gold@4096', 4095, 9000],
  ['gold@-9002', 4095, 9000],
])('%s finds its lines among many', async (spec, before, after) => {
  const links = '7-7\n'.repeat(before) + LINKS + '7-7\n'.repeat(after);
  const { call } = folderWith({ links, gold: '0-0 1?1 2-2\n0?1 1-0\n' });
  const { stdout } = await call(`eval --gold ${spec} links`);
  expect(stdout).toBe('aer 42.86 precision 75.00 recall 33.33 f 28.57\n');
});

test('a file whose own name has an @ is not taken for FILE@LINE', async () => {
  const { call } = folderWith({ 'gold@1': '0-1\n', gold: '5-5\n', links: LINKS });
  expect((await call('eval --gold gold@1 links')).stdout).toMatch(/^aer 0.00/);
});

test.each([
  '0-1 ||| -2.5',
  '0-1 ||| 1.5 2.5 ||| 0.9',
  'a ||| x y ||| 0-1',
  'a ||| x y ||| 0-1 ||| -2.5',
  '1 ||| 2 3 ||| 0-1 ||| -2.5',
])('the links are found in the line %j', async (links) => {
  const { call } = folderWith({ gold: '0-1\n', links });
  expect((await call('eval --gold gold links')).stdout).toMatch(/^aer 0.00/);
});

test('lists score as files do, with sure links among the possible ones', () => {
  const [links, sure, possible] = [LINKS, '0-0 2-2\n1-0\n', '1-1\n0-1\n'].map(linksIn);
  const gold = sure.map((line, k) => ({ sure: line, possible: possible[k] }));
  expect(evaluate(links, gold)).toEqual(SCORES);
});

test('a blank last line of gold, which shifts all the others, is pointed out', async () => {
  const { call } = folderWith({ gold: '0-1\n\n', links: LINKS });
  expect((await call('eval --gold gold links')).stderr).toContain('gold ends in a blank line');
  expect((await call('eval --gold gold@1 links')).stderr).toBe('');
});

test('finding no links scores 100, not NaN', async () => {
  const { stdout } = await folderWith({ gold: '0-0\n', links: '\n' }).call(
    'eval --gold gold links',
  );
  expect(stdout).toBe('aer 100.00 precision 0.00 recall 0.00 f 0.00\n');
});

test.each([
  ['gold', '0-0\n0-0\n0-0\n', 1, /gold has 3 lines, which do not fit in the 2 lines of links/],
  ['gold@2', '0-0\n0-0\n', 1, /from line 2/],
  ['gold@0', '0-0\n', 2, /count from 1/],
  ['gold', '\n', 1, /no gold links/],
  ['gold', '1 1 1 S\n1 1 X\n', 1, /gold, line 2: /],
  ['absent', '', 1, /cannot read absent: no such file/],
])('--gold %s holding %j is refused', async (spec, gold, status, message) => {
  const result = await folderWith({ gold, links: LINKS }).call(`eval --gold ${spec} links`);
  expect(result).toEqual({ status, stdout: '', stderr: expect.stringMatching(message) });
});
