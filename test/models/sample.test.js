import fc from 'fast-check';
import { expect, test } from 'vitest';
import { BlockStore } from '../../src/runtime/arrays/block-store.js';
import { readCorpus } from '../../src/text/corpus/read-corpus.js';
import { drawSample } from '../../src/text/corpus/sample.js';
import { IndexedCorpus } from '../../src/training/indexed-corpus.js';
import { coveringOf, scheduleOf } from '../../src/models/joint/schedule.js';
import { THIS_THREAD } from '../../src/runtime/threads/threads.js';
import { readModel } from '../../src/aligner/model-file.js';
import { PairSum } from '../../src/training/engine/pair-sum.js';
import { sentencePairs } from '../../src/text/corpus/sentences.js';
import { folderWith } from '../support/cli.js';
import { linksIn, pairsIn, syntheticCorpus } from '../support/synthetic.js';
import { scrambling } from '../support/threads.js';
import { train } from '../support/train.js';

const JOINT = { model: 'joint', direction: 'both' };

/** The share of the gold links that were found, in the last so many lines. */
function recall(found, gold, lines) {
  const [actual, expected] = [found, gold].map((text) => linksIn(text).slice(-lines));
  const hits = expected.flatMap((links, k) =>
    links.map((link) => actual[k].some((own) => `${own}` === `${link}`)),
  );
  return hits.filter(Boolean).length / hits.length;
}

async function drawnLines(lines, size, partitionCells) {
  const pairs = Array.from({ length: lines }, () => ['a', 'x']);
  const corpus = await readCorpus({ pairs }, new BlockStore(), { partitionCells });
  const drawn = sentencePairs({ ...corpus, partitions: drawSample(corpus, size) });
  return [...drawn].filter(({ source }) => source.length > 0).map(({ line }) => line);
}

test('an even sample has its size, is spread over the corpus, and does not depend on the cuts', () =>
  fc.assert(
    fc.asyncProperty(
      fc.integer({ min: 10, max: 3000 }),
      fc.integer({ min: 1, max: 3000 }),
      fc.integer({ min: 40, max: 4000 }),
      async (size, more, cells) => {
        const drawn = await drawnLines(size + more, size, cells);
        expect(drawn).toHaveLength(size);
        expect(drawn).toEqual(await drawnLines(size + more, size));
        const inLastHalf = drawn.filter((line) => line >= (size + more) / 2).length;
        expect(Math.abs(inLastHalf - size / 2)).toBeLessThanOrEqual(3);
      },
    ),
    { numRuns: 25 },
  ));

test('counts that bring their pairs add up to the same bits in any order and grouping', () => {
  const entry = fc.tuple(
    fc.integer({ min: 1, max: 6 }),
    fc.integer({ min: 1, max: 5 }),
    fc.float({ min: 2 ** -20, max: 1000, noNaN: true }),
  );
  const sets = fc.array(fc.uniqueArray(entry, { selector: ([f, e]) => `${f} ${e}` }), {
    maxLength: 8,
  });
  const grid = 2 ** -30;
  const setOf = (entries) => {
    const rows = Array.from({ length: 7 }, (_, f) => entries.filter(([own]) => own === f));
    return {
      generatedIds: Uint32Array.from(rows.keys()),
      givenIds: Uint32Array.of(0, 1, 2, 3, 4, 5),
      rowStarts: Uint32Array.from([...rows, []], (_, f) => rows.slice(0, f).flat().length),
      columns: Uint16Array.from(rows.flat(), ([, e]) => e),
      counts: Float32Array.from(rows.flat(), ([, , count]) => count),
    };
  };
  return fc.assert(
    fc.asyncProperty(sets, fc.nat(), async (all, seed) => {
      const expected = {};
      for (const [f, e, count] of all.flat()) {
        const steps = count / grid;
        const rounded = Math.abs(steps % 1) === 0.5 ? 2 * Math.round(steps / 2) : Math.round(steps);
        expected[`${f} ${e}`] = (expected[`${f} ${e}`] ?? 0) + rounded * grid;
      }
      const sum = new PairSum(scrambling(seed), { givenCount: 6, generatedCount: 7 }, grid);
      for (const [k, entries] of all.toReversed().entries()) {
        await sum.add([setOf(entries)]);
        if ((seed >> k) & 1) void sum.total();
      }
      const { shape, counts } = await sum.total();
      const rowOf = (at) => shape.rowStarts.findLastIndex((start) => start <= at);
      expect(
        Object.fromEntries(
          [...counts].map((count, at) => [`${rowOf(at)} ${shape.columns[at]}`, count]),
        ),
      ).toEqual(expected);
    }),
  );
});

async function covering(lines, sample, partitionCells) {
  const store = new BlockStore();
  const corpus = await readCorpus({ pairs: pairsIn(lines.join('')) }, store, { partitionCells });
  const how = coveringOf({ sample }, corpus.pairs, {});
  const drawn = await IndexedCorpus.onThreads(corpus, store, THIS_THREAD).covering(how, []);
  return [...(drawn.cover?.corpusLines ?? lines.keys())];
}

const linesOf = (settings) => syntheticCorpus(settings).text.match(/.*\n/g);
const inOtherWords = (line) => line.replaceAll(/\b([st])(\d)/g, '$1x$2');

test('a covering sample keeps to its bound, favours a minority, and does not depend on the cuts', async () => {
  const lines = [
    ...linesOf({ pairs: 2850, words: 300 }),
    ...linesOf({ pairs: 150, words: 300, seed: 2 }).map(inOtherWords),
  ];
  const drawn = await covering(lines, 400);
  expect(drawn).toHaveLength(400);
  expect(drawn.filter((line) => line >= 2850).length).toBeGreaterThan(100);
  expect(await covering(lines, 400, 5000)).toEqual(drawn);
});

test('a small corpus is learned whole, but without its repeats and boilerplate', async () => {
  const real = [...new Set(linesOf({ pairs: 1200 }))];
  expect(await covering(real)).toHaveLength(real.length);
  const boilerplate = Array.from({ length: 6000 }, (_, k) =>
    k % 2 ? 'log in ||| se connecter\n' : `see page ${k} ||| voir page ${k}\n`,
  );
  const drawn = await covering([...real, ...boilerplate]);
  expect(drawn.filter((line) => line >= real.length)).toHaveLength(2);
  expect(drawn.length).toBeGreaterThan(0.95 * real.length);
});

test('a large sample has its first updates on a part of it, and the last on all', () => {
  const seen = (options, pairs = 100_000) =>
    scheduleOf({ iterations: 3, warmup: 2, ...options }, { pairs }).flatMap((stage) =>
      Array(stage.iterations).fill(stage.sample ? 'part' : 'all'),
    );
  expect(seen({})).toEqual(['part', 'part', 'part', 'all', 'all']);
  expect(seen({ iterations: 1 })).toEqual(['part', 'part', 'all']);
  expect(seen({ iterations: 0 })).toEqual(['part', 'all']);
  expect(seen({ sample: 'all' })).toEqual(Array(5).fill('all'));
  expect(seen({}, 30_000)).toEqual(Array(5).fill('all'));
});

test('words too rare to learn are not in the model, and are linked by their spelling', async () => {
  const lines = linesOf({ pairs: 1500, words: 300 }).map((line, k) =>
    line.replace(/ \|\|\| (.*)/, ` name${k}x ${1e6 + k} ||| $1 ${1e6 + k} name${k}x`),
  );
  const { call, path } = folderWith({ text: lines.join('') });
  const { stdout } = await call('align -q -i text --sample 500 --save model');
  const ids = pairsIn(lines.join('')).map((pair) => {
    const [l, m] = pair.map((side) => side.split(' ').length);
    return `${l - 2}-${m - 1} ${l - 1}-${m - 2}\n`;
  });
  expect(recall(stdout, ids.join(''), 1500)).toBeGreaterThan(0.9);

  const { words, tables } = await readModel(path('model'));
  for (const { bytes } of [words.source, ...Object.values(tables).map(({ given }) => given)]) {
    expect(Buffer.from(bytes).toString()).not.toMatch(/name|1000/);
  }
});

test('no order of the threads changes a bit of a sampled run', async () => {
  const pairs = pairsIn(syntheticCorpus({ pairs: 300 }).text).map((pair) =>
    pair.map((side) => side.split(' ')),
  );
  const run = (threads) =>
    train(pairs, { ...JOINT, sample: 60 }, { partitionCells: 3000, threads });
  const [first, second] = [await run(undefined), await run(scrambling(7))];
  expect(second.objectives).toEqual(first.objectives);
  expect(second.parameters).toEqual(first.parameters);
});

test('many small shards give the links and the model of one file', async () => {
  const lines = linesOf({ pairs: 1200 });
  const shards = Array.from({ length: 240 }, (_, k) => [
    `part-${1000 + k}`,
    lines.slice(5 * k, 5 * k + 5).join(''),
  ]);
  const { call, read } = folderWith({ whole: lines.join(''), ...Object.fromEntries(shards) });
  // With these partitions the shards are not cut as one file, and only a sample gives the same bytes.
  for (const flags of ['', ' --model convex', ' --sample 300 --partition-cells 20000']) {
    const whole = await call(`align -q -i whole --save whole.model${flags}`);
    expect((await call(`align -q -i part-* --save parts.model${flags}`)).stdout).toBe(whole.stdout);
    expect(read('parts.model') === read('whole.model'), flags).toBe(true);
  }
  const { stdout } = await call('align -q -i whole');
  await call('align -q -i part-* --out-dir out');
  expect(read('out/part-1100.links')).toBe(stdout.match(/.*\n/g).slice(500, 505).join(''));
});

test('known links hold at their own lines, though the sample numbers its lines anew', async () => {
  const known = '# lexalign gold 1\n700 0-2\n1100 2-0\n';
  const { call } = folderWith({ text: linesOf({ pairs: 1200 }).join(''), known });
  const linksWith = async (flags) =>
    (await call(`align -q -i text --sample 200${flags}`)).stdout.split('\n');
  const [without, held] = [await linksWith(''), await linksWith(' --known-links known')];
  for (const [line, link] of [
    [699, '0-2'],
    [1099, '2-0'],
  ]) {
    expect(without[line].split(' ')).not.toContain(link);
    expect(held[line].split(' ')).toContain(link);
  }
});

test('a last tenth of another domain, and words that the sample lacks, get their links', async () => {
  const usual = syntheticCorpus({ pairs: 2700, words: 20_000 });
  const other = syntheticCorpus({ pairs: 300, words: 300, seed: 2 });
  const gold = usual.gold + other.gold;
  const { call } = folderWith({
    text: usual.text + inOtherWords(other.text),
  });
  const { stdout } = await call('align -q -i text --stems none --sample 1000');
  expect(recall(stdout, gold, 300)).toBeGreaterThan(0.95);
  // The sample lacks most of the words that occur once.
  const sources = usual.text.match(/^.*?(?= \|)/gm).map((side) => side.split(' '));
  const counts = new Map();
  for (const word of sources.flat()) counts.set(word, (counts.get(word) ?? 0) + 1);
  const found = linksIn(stdout);
  const rare = linksIn(usual.gold).flatMap((links, k) =>
    links
      .filter(([i]) => counts.get(sources[k][i]) === 1)
      .map((link) => found[k].some((own) => `${own}` === `${link}`)),
  );
  expect(rare.length).toBeGreaterThan(3000);
  expect(rare.filter(Boolean).length / rare.length).toBeGreaterThan(0.85);
});

test('a sampled run saves a model that gives its links, goes on from one, and can be swept', async () => {
  const { text, gold } = syntheticCorpus({ pairs: 600 });
  const more = syntheticCorpus({ pairs: 400, words: 5000, seed: 3 });
  const { call, read } = folderWith({ text, gold, more: more.text, words: 's1 t1\n' });
  const flags = '-q --sample 100 --partition-cells 200000 --max-length 22';
  const first = await call(`align -i text ${flags} --save model --dictionary words`);
  expect(recall(first.stdout, gold, 600)).toBeGreaterThan(0.9);
  expect((await call('apply model -i text')).stdout).toBe(first.stdout);

  const second = await call(`align -i more ${flags} --from model --save both`);
  expect(recall(second.stdout, more.gold, 400)).toBeGreaterThan(0.9);
  expect((await call('apply both -i more')).stdout).toBe(second.stdout);
  expect(recall((await call('apply both -i text')).stdout, gold, 600)).toBeGreaterThan(0.9);

  const sweep = await call(
    `sweep -i text --model joint ${flags} --p0 0.05,0.1 --gold gold --out sweep`,
  );
  const command = /lexalign (align .*)/.exec(sweep.stdout)[1];
  expect((await call(`${command} -q`)).stdout).toBe(read('sweep/best.links'));
});

test.each(['0', '1.5', 'most'])('--sample %s is refused', async (value) => {
  const { status, stderr } = await folderWith({ text: 'a ||| x\n' }).call(
    `align -i text --sample ${value}`,
  );
  expect(status).toBe(2);
  expect(stderr).toContain('--sample must be all, or a whole number from 1');
});
