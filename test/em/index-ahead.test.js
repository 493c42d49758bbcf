import { setImmediate } from 'node:timers/promises';
import fc from 'fast-check';
import { expect, onTestFinished, test } from 'vitest';
import { readBlock } from '../../src/arrays/block.js';
import { BlockStore } from '../../src/arrays/block-store.js';
import { readFrom } from '../../src/arrays/place.js';
import { readCorpus } from '../../src/corpus/read-corpus.js';
import { execute } from '../../src/em/execute.js';
import { IndexAhead } from '../../src/em/index-ahead.js';
import { IndexedCorpus } from '../../src/em/indexed-corpus.js';
import { LocalThreads } from '../../src/em/local-runner.js';
import { range } from '../reference/table.js';

function newStore(memoryBytes) {
  const store = new BlockStore(undefined, memoryBytes);
  onTestFinished(() => store.close());
  return store;
}

/** Each pair has 3 × 3 cells, NULL included. */
const pairsOf = (count) => range(count).map((k) => [`A${k % 7} a${k % 5}`, `x${k % 3} y${k % 4}`]);
const contentsOf = ({ sentences, ...place }) => ({ ...place, ...readBlock(sentences) });

test('foreseeing partitions changes no cut, and is right whenever the corpus is large', async () => {
  const store = newStore();
  await fc.assert(
    fc.asyncProperty(fc.integer({ min: 1, max: 150 }), async (count) => {
      const [text, likely] = [{ pairs: pairsOf(count) }, []];
      const onLikelyPartition = (partition) => likely.push(partition);
      const plain = await readCorpus(text, store, { partitionCells: 90 });
      const { partitions } = await readCorpus(text, store, {
        partitionCells: 90,
        onLikelyPartition,
      });
      expect(partitions.map(contentsOf)).toEqual(plain.partitions.map(contentsOf));
      if (count <= 80) return;
      expect(likely).toHaveLength(partitions.length);
      likely.forEach((partition, k) => expect(partitions[k]).toBe(partition));
    }),
  );
});

test('a foreseen partition has no more words than 16 bits can number', async () => {
  const words = (line) => range(100).map((k) => `w${line}.${k}`);
  const pairs = range(1500).map((line) => [words(line).join(' '), 'x']);
  const lines = [];
  const onLikelyPartition = (partition) => lines.push(partition.lines);
  await readCorpus({ pairs }, newStore(), { partitionCells: 150_000, onLikelyPartition });
  expect(lines.slice(0, 2)).toEqual([655, 655]);
});

async function layoutOf(view, { count, early, memoryBytes }) {
  const store = newStore(memoryBytes);
  const ahead = new IndexAhead(store);
  let indexed = 0;
  const run = async (task) => ((indexed += task.kernel === 'index-partition'), execute(task));
  const runner = { width: 2, run };
  const onLikelyPartition = ({ sentences }) => {
    for (const direction of early) ahead.add(Promise.resolve(runner), sentences, direction);
  };
  const options = { partitionCells: 90, onLikelyPartition };
  const corpus = await readCorpus({ pairs: pairsOf(count) }, store, options);
  await setImmediate();
  indexed = 0;
  const layout = await new IndexedCorpus(corpus, store, runner, runner, ahead).build(view);
  const ranks = layout.ranks.map((place, k) =>
    readFrom(place, new Uint8Array(2 * layout.sliceLengths[k])),
  );
  const blocks = [...layout.indexes, ...layout.words].map((block) => readBlock(block));
  return {
    saved: corpus.partitions.length - indexed,
    result: [layout.shape, ranks, blocks],
  };
}

test.each([
  ['are used', { direction: 'reverse' }, 120, 12],
  ['follow a small corpus to its new cuts', { direction: 'forward' }, 50, 8],
  ['are not used for other forms', { direction: 'forward', fold: true }, 120, 0],
])('indexes made during the reading %s, and change nothing', async (_, view, count, saved) => {
  const { result } = await layoutOf(view, { count, early: [] });
  const early = ['forward', 'reverse'];
  for (const memoryBytes of [0, 5000, 1e6]) {
    expect(await layoutOf(view, { count, early, memoryBytes })).toEqual({ saved, result });
  }
});

test('threads start as the reading finds partitions for them, and no more', async () => {
  const widthFor = async (count, most) => {
    const [store, threads] = [newStore(), new LocalThreads(most)];
    const options = { partitionCells: 9000, ...threads.listeners(store, ['forward']) };
    const corpus = await readCorpus({ pairs: pairsOf(count) }, store, options);
    const whileReading = (await threads.pool)?.width;
    const indexed = await threads.indexed(corpus, store);
    await indexed.layout('forward');
    await threads.close();
    return [whileReading, indexed.runner.width];
  };
  expect(await widthFor(50, 64)).toEqual([undefined, 1]);
  expect(await widthFor(150, 64)).toEqual([undefined, 2 * 3]);
  expect(await widthFor(9100, 64)).toEqual([2 * 9, 2 * 10]);
  expect(await widthFor(9100, 2)).toEqual([2 * 1, 2 * 2]);
});
