import { cpSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { expect, onTestFinished, test } from 'vitest';
import { BlockStore } from '../../src/runtime/arrays/block-store.js';
import { CorpusBuilder } from '../../src/text/corpus/corpus-builder.js';
import { parsePairs } from '../../src/text/corpus/parse-batch.js';
import { allTokenLines } from '../../src/text/corpus/token-lines.js';
import { tokensAt } from '../../src/text/links/pair-tokens.js';
import { spanOf } from '../../src/text/corpus/layout/separator.js';
import { built, folderWith, ROOT } from '../support/cli.js';
import { linksIn, syntheticCrawl } from '../support/synthetic.js';

const { CorpusFiles } = built('coordinator/storage/corpus-files.js');
const { readModel } = built('src/aligner/model-file.js');
const { trainOn } = built('src/aligner/train-on.js');
const { localTrainer } = built('src/aligner/local-trainer.js');
const { localCheckpoints } = built('src/checkpoints/local-checkpoints.js');
const { resolveOptions } = built('src/models/registry.js');

/** One of very many shards takes this many words freely, and sixteen times as many in all. */
const FREE_WORDS = 2 ** 14;

function build(sources, batchLines) {
  const builder = new CorpusBuilder(new BlockStore(), {
    rareAmongShards: 1e6,
    partitionCells: 50_000,
  });
  for (let from = 0; from < sources.length; from += batchLines) {
    const pairs = sources.slice(from, from + batchLines).map((side) => [spanOf(side), spanOf('x')]);
    const { sentences, words } = parsePairs({}, pairs);
    builder.add(sentences, words);
  }
  return builder.finish();
}

const distinct = (count, name) =>
  Array.from({ length: count / 16 }, (_, line) =>
    Array.from({ length: 16 }, (_, k) => `${name}${line}é${k}`).join(' '),
  );
const has = ({ source }, word) => source.find(Buffer.from(word)) > 0;

test('a large vocabulary takes a word at its second token, and no spelling is lost', () => {
  const sources = [...distinct(2 * FREE_WORDS, 'w'), 'once twice w0é0', 'w2000é3 twice'];
  fc.assert(
    fc.property(fc.integer({ min: 50, max: 3000 }), (batchLines) => {
      const corpus = build(sources, batchLines);
      expect(corpus.source.size).toBeLessThan(FREE_WORDS + 10);
      expect(['once', 'twice', 'w2000é3'].map((word) => has(corpus, word))).toEqual([
        false,
        true,
        true,
      ]);
      expect(corpus.source.toArrays()).toEqual(build(sources, 1e6).source.toArrays());
      expect([...allTokenLines(corpus)].join('')).toBe(sources.join(' ||| x\n') + ' ||| x\n');
      expect(tokensAt(corpus, Uint32Array.of(sources.length - 2))).toEqual([
        [['once', 'twice', 'w0é0'], ['x']],
      ]);
    }),
    { numRuns: 4 },
  );
});

test('a full vocabulary takes no more words, however often they come', () => {
  const sources = distinct(17 * FREE_WORDS, 'w').map((line) => `${line} ${line}`);
  const corpus = build([...sources, 'late late late'], 2000);
  expect(corpus.source.size).toBe(16 * FREE_WORDS);
  expect([...allTokenLines(corpus)].at(-1)).toMatch(/late late late \|\|\| x\n$/);
});

const FLAGS = '--sample 500 --stems none';

test('names that a crawl has no room for are linked by spelling, as apply links them', async () => {
  const { text, gold } = syntheticCrawl();
  const { call, path, read } = folderWith({ text });
  const { stdout } = await call(`align -q -i text ${FLAGS} --save model --save-tokens tokens`);
  const found = linksIn(stdout).slice(-1500);
  const hits = linksIn(gold).filter(([link], k) => found[k].some((own) => `${own}` === `${link}`));
  expect(hits.length).toBeGreaterThan(0.95 * 1500);
  expect((await call('apply model -i text')).stdout === stdout).toBe(true);
  expect(read('tokens') === text).toBe(true);
  expect(Buffer.from((await readModel(path('model'))).words.source.bytes).includes(' ')).toBe(
    false,
  );
});

test.each([true, false])('a run goes on from a checkpoint (every word: %s)', async (hasAll) => {
  const { call, path } = folderWith({ text: syntheticCrawl().text });
  const settings = { folder: path('kept'), everySeconds: 0 };
  const trainer = localTrainer(1, (corpus, spec) => localCheckpoints(corpus, spec, settings));
  const stopped = trainOn({
    text: { input: path('text') },
    options: resolveOptions({ sample: 500, stems: 'none' }),
    trainer: Object.assign(trainer, { needsAllWords: () => Promise.resolve(hasAll) }),
    onCorpus: ({ source }) => expect(source.size > 270_000).toBe(hasAll),
    onMeasurements([{ iteration }]) {
      if (iteration === 2) throw new Error('stopped');
    },
  });
  await expect(stopped).rejects.toThrow('stopped');
  const { status, stderr } = await call(`align -i text ${FLAGS} --checkpoint kept`);
  expect(stderr).toContain('going on from iteration 3');
  expect(status).toBe(0);
});

test('a kept corpus of format 2 has the spellings of its rare words', async () => {
  const sample = join(ROOT, 'test/formats/corpus-2');
  const { path } = folderWith();
  cpSync(sample, path(), { recursive: true });
  const name = readdirSync(sample).find((own) => own !== 'corpus.txt');
  const { corpus, file } = await new CorpusFiles(path(), () => Promise.resolve()).open(name);
  onTestFinished(() => file.close());
  expect(corpus.source.size).toBeLessThan(60);
  expect([...allTokenLines(corpus)].join('')).toBe(readFileSync(path('corpus.txt'), 'utf8'));
});
