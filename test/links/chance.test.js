import { expect, test } from 'vitest';
import { folderWith } from '../support/cli.js';

const LINES = 400;
const wrongIn = (isWrong) =>
  Array.from({ length: LINES }, (_, k) => (isWrong(k) ? '0-1\n' : '0-0\n')).join('');
const FILES = {
  gold: wrongIn(() => false),
  half: wrongIn((k) => k % 2 === 0),
  otherHalf: wrongIn((k) => k % 2 === 1),
  more: wrongIn((k) => k % 2 === 0 || k % 40 === 1),
};

async function compare(files) {
  return JSON.parse((await folderWith(FILES).call(`eval --gold gold ${files} --json`)).stdout);
}

// With one link a line, the AER is the share of wrong lines, whose spread is the binomial's.
function expectBinomial([low, high], mean, variance) {
  const reach = 1.96 * 100 * Math.sqrt(variance / LINES);
  expect(Math.abs(low - (mean - reach))).toBeLessThan(0.2 * reach);
  expect(Math.abs(high - (mean + reach))).toBeLessThan(0.2 * reach);
}

test('errors in other lines tie, within the interval that theory gives', async () => {
  const { a, difference } = await compare('half otherHalf');
  expectBinomial(a.interval, 50, 1 / 4);
  expectBinomial(difference.interval, 0, 1);
  expect(difference).toMatchObject({ aer: 0, tie: true });
});

test('a few more errors beside the same ones do not, though the two intervals overlap', async () => {
  const { a, b, difference } = await compare('half more');
  expect(b.interval[0]).toBeLessThan(a.interval[1]);
  expectBinomial(difference.interval, 2.5, 0.025 * 0.975);
  expect(difference).toMatchObject({ aer: 2.5, tie: false });
});

test('the seed decides the interval', async () => {
  const [first, again, other] = [
    await compare('half otherHalf'),
    await compare('half otherHalf'),
    await compare('half otherHalf --seed 2'),
  ];
  expect(again).toEqual(first);
  expect(other).not.toEqual(first);
});

test('the verdict is in words, and files of other lengths are not compared', async () => {
  const { call } = folderWith({
    ...FILES,
    longer: `0-0\n${FILES.half}`,
    c: 'a ||| x y\n'.repeat(LINES),
  });
  expect((await call('eval --gold gold -i c more half')).stdout).toMatch(
    /^more: aer 52.50 .*\nhalf: aer 50.00 .*\ndifference in aer -2.50, 95% interval -\S+ to -\S+: half is better\n$/,
  );
  expect((await call('eval --gold gold half longer')).stderr).toContain('at line 2 of longer');
});
