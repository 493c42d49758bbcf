import fc from 'fast-check';
import { expect, test } from 'vitest';
import { BlockStore } from '../../src/runtime/arrays/block-store.js';
import { cutLongPairs, pieceCount, piecesOf } from '../../src/text/corpus/long-pairs.js';
import { readCorpus } from '../../src/text/corpus/read-corpus.js';
import { sentencesOf } from '../../src/text/corpus/stored-lines.js';
import { folderWith, jsonLines } from '../support/cli.js';
import { linksIn, syntheticCorpus } from '../support/synthetic.js';

test("a long pair's pieces are small, and answer for each token once", () => {
  const length = fc.integer({ min: 257, max: 4096 });
  fc.assert(
    fc.property(length, length, (l, m) => {
      fc.pre(pieceCount(l, m) > 0);
      const pieces = piecesOf(Uint32Array.of(0, l, m));
      for (const [side, tokens] of [
        ['source', l],
        ['target', m],
      ]) {
        const windows = pieces.map((piece) => piece[side]);
        expect([0, ...windows.map(({ end }) => end)]).toEqual([
          ...windows.map(({ first }) => first),
          tokens,
        ]);
        expect(windows.every(({ from, first, end, to }) => from <= first && end <= to)).toBe(true);
      }
      for (const { source, target } of pieces) {
        expect((source.to - source.from) * (target.to - target.from)).toBeLessThan(1.02 * 2 ** 18);
      }
    }),
  );
  expect(pieceCount(1024, 1024)).toBe(0);
});

test('a partition of as many lines as it can number still has room for the pieces', async () => {
  const pairs = Array.from({ length: 66_000 }, (_, k) =>
    k === 5 ? ['a '.repeat(1100), 'x '.repeat(1100)] : ['a', 'x'],
  );
  const { partitions } = await readCorpus({ pairs }, new BlockStore(), { partitionCells: 2 ** 25 });
  const { cutLines, sourceStarts } = cutLongPairs(sentencesOf(partitions[0]));
  expect([...cutLines]).toEqual([5, 1100, 1100]);
  expect(sourceStarts.length - 1).toBe(0xffff);
});

const { text } = syntheticCorpus({ pairs: 800, words: 400 });
const words = Array.from({ length: 1500 }, (_, k) => 1 + ((k * 37) % 300));
// The target has 60 more tokens at its start, so the links lie beside the diagonal.
const LONG = `${words.map((n) => `s${n}`).join(' ')} ||| ${'um '.repeat(60)}${words.map((n) => `t${n}`).join(' ')}\n`;

test.each(['', ' --max-length 4096', ' --sample 200 --max-length 4096'])(
  'the default model aligns a pair in pieces, as apply does%s',
  async (flags) => {
    const { call } = folderWith({ text: `${LONG}${text}`, long: `s1 ||| t1\n${LONG}s2 ||| t2\n` });
    const { stdout } = await call(`align -q -i text --save model --stems none${flags}`);
    const [links] = linksIn(stdout);
    expect(links.filter(([i, j]) => j === i + 60).length).toBeGreaterThan(1400);
    expect(links.length).toBeLessThan(1550);
    const [before, long, after] = jsonLines(
      (await call('apply model -i long --jsonl --scores')).stdout,
    );
    expect([before.links, long.links, after.links]).toEqual([[[0, 0]], links, [[0, 0]]]);
    expect(long.posteriors).toHaveLength(links.length);
    expect(Math.min(long.forward, long.reverse)).toBeGreaterThan(1);
  },
);

test.each([
  ['forward', 1],
  ['reverse', 0],
])('in pieces, %s still gives a token one link at most', async (direction, side) => {
  const { call } = folderWith({ text: `${LONG}${text}` });
  const [links] = linksIn(
    (await call(`align -q -i text --model loglinear --direction ${direction}`)).stdout,
  );
  expect(new Set(links.map((link) => link[side])).size).toBe(links.length);
  expect(links.filter(([i, j]) => j === i + 60).length).toBeGreaterThan(1300);
});
