import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { link, LinksBuilder } from '../../src/text/links/links.js';
import { folderWith } from '../support/cli.js';

const PLAIN = '0-0 1-2\n\n0-1\n';
const a3 = (number, line) =>
  `# Sentence pair (${number}) source length 2 target length 3 alignment score : 1e-05\nx y z \n${line} \n`;

test.each([
  ['ids', '0\t0-0 1-2\n1\t\n2\t0-1\n'],
  ['ids and trimmed lines', 'MAT 1:1\t0-0 1-2\nMAT 1:2\nMAT 1:3\t0-1\n'],
  ['sentences', '2019-2020\t2019-2020\t0-0 1-2\n1-2\t3-4\t\nthe cat\tle chat\t0-1\n'],
  ['sentences and bars', '2019-2020 ||| 2019-2020 ||| 0-0 1-2\n1-2 ||| 3 ||| \na ||| b ||| 0-1 ||| -3\n'],
  ['scores', '0-0:0.9 1-2:1e-3\n\n0-1:1\n'],
  ['a column of scores', '0-0 1-2\t-3.5\n\t-9\n0-1\t0.5\n'],
  ['our scores', '0-0 1-2 ||| 1 2 ||| 1 1\n ||| 1 2 ||| \n0-1 ||| -1 -2 ||| 0.5\n'],
  ['tabs between links', '0-0\t1-2\n\n0-1\t\n'],
  ['JSON', '{"id":"a ||| b","links":[[0,0],[1,2]]}\n{"links":[]}\n{"links":[[0,1]],"quality":1}\n'],
  ['A3', a3(1, 'NULL ({ 2 }) ({ ({ 1 }) }) ({ 3 })') + a3(3, 'NULL ({ }) a ({ 2 }) b ({ })')],
  ['carriage returns', '0-0 1-2\r\r0-1\r'],
])('links and gold with %s read like plain ones', async (_, other) => {
  const { call } = folderWith({ plain: PLAIN, other });
  expect((await call('symmetrize other plain --heuristic union')).stdout).toBe(PLAIN);
  expect((await call('eval --gold plain other')).stdout).toMatch(/^aer 0.00/);
  expect((await call('eval --gold other plain')).stdout).toMatch(/^aer 0.00/);
}); // prettier-ignore

test('a reverse file in A3 has its sides the other way round, and its pairs must be in order', async () => {
  const reverse = a3(1, 'NULL ({ }) x ({ }) y ({ 1 })');
  const { call } = folderWith({ f: '0-1\n', reverse, twice: reverse + reverse });
  expect((await call('symmetrize f reverse --heuristic intersect')).stdout).toBe('0-1\n');
  expect((await call('symmetrize f twice')).stderr).toContain('line 4: pair 1 follows pair 1');
});

describe('links that are written another way', () => {
  const lines = (line) => `${line}\n`.repeat(30);
  const files = {
    c: lines('a b ||| x y z'),
    links: lines('0-1 1-2'),
    fromOne: lines('1-2 2-3'),
    swapped: lines('1-0 2-1'),
  };

  test.each([
    ['eval --gold fromOne links', '--gold-base 1', /seems to count from 1; --gold-base/],
    ['eval --gold swapped links', '--gold-order target-source', /opposite order; --gold-order/],
    ['eval --gold swapped links -i c', '--gold-order target-source', /fits with its sides swapped/],
  ])('%s is refused, and right with %s', async (args, flag, message) => {
    const { call } = folderWith(files);
    expect(await call(args)).toMatchObject({ status: 1, stderr: expect.stringMatching(message) });
    expect(await call(`${args} ${flag}`)).toMatchObject({
      stdout: expect.stringMatching(/^aer 0.00/),
      stderr: '',
    });
  });

  test.each([
    ['eval --gold links fromOne', /fromOne seems to count from 1/],
    ['eval --gold links swapped -i c', /swapped, line 1: link 2-1 is outside its pair/],
    ['align -i c --known-links fromOne', /fits if it counts from 1; --gold-base 1/],
    ['symmetrize links swapped', /swapped seems to be written target-source; --reverse-order/],
  ])('%s is refused', async (args, message) => {
    const result = await folderWith(files).call(args);
    expect(result).toEqual({ status: 1, stdout: '', stderr: expect.stringMatching(message) });
  });

  test('a flag settles the order either way', async () => {
    const { call } = folderWith(files);
    const merge = (order) => call(`symmetrize links swapped --reverse-order ${order}`);
    expect((await merge('target-source')).stdout).toBe(files.links);
    expect(await merge('source-target')).toMatchObject({ status: 0, stderr: '' });
  });

  test('a few lines get a warning', async () => {
    const { call } = folderWith({ links: '0-1 1-0\n0-2 1-0\n', gold: '1-2 2-1\n1-3 2-1\n' });
    expect((await call('eval --gold gold links')).stderr).toMatch(/warning: gold seems to count from 1/); // prettier-ignore
  });
});

test.each(['1 1 1 S\n2 1 2 S\n', '1\t0-1\n0\t0-0\n'])(
  'the gold %j names its lines',
  async (gold) => {
    const { call } = folderWith({ gold, links: '0-0\n0-1\n1-1\n' });
    expect(await call('eval --gold gold links')).toMatchObject({
      stdout: expect.stringMatching(/^aer 0.00/),
      stderr: '',
    });
  },
);

test.each(['', ' -i c'])(
  'gold that numbers a test set at the end is found there%s',
  async (flag) => {
    const { call } = folderWith({
      gold: Array.from({ length: 12 }, (_, k) => `${k + 1} 1 2 S\n`).join(''),
      links: '0-0\n'.repeat(9000) + '0-1\n'.repeat(12),
      c: 'a ||| x\n'.repeat(9000) + 'a ||| x y\n'.repeat(12),
    });
    expect(await call(`eval --gold gold links${flag}`)).toMatchObject({
      stdout: expect.stringMatching(/^aer 0.00/),
      stderr: expect.stringContaining('gold fits the lines from 9001'),
    });
  },
);

test.each(['gold', 'links'])('blank lines at the end of the %s shift nothing', async (name) => {
  const lines = Array.from({ length: 20 }, (_, k) => `0-${k}\n`);
  const files = { gold: lines.slice(5).join(''), links: lines.join('') };
  const { call } = folderWith({ ...files, [name]: `${files[name]}\n\n` });
  expect(await call('eval --gold gold links')).toMatchObject({
    stdout: expect.stringMatching(/^aer 0.00/),
    stderr: expect.stringContaining(`${name} ends in 2 blank lines`),
  });
});

test('a long line of links in any order comes out sorted and distinct', () => {
  const line = fc.array(fc.tuple(fc.nat(20), fc.nat(20)), { maxLength: 300, size: 'max' });
  fc.assert(
    fc.property(line, (positions) => {
      const [builder, links] = [new LinksBuilder(), positions.map((both) => link(...both))];
      for (const found of links) builder.add(found);
      builder.endLine();
      expect(builder.take().links).toEqual(Uint32Array.from(new Set(links)).sort());
    }),
  );
});
