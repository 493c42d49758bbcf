import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { BlockStore } from '../../dist/src/arrays/block-store.js';
import { readCorpus } from '../../dist/src/corpus/read-corpus.js';
import { IndexedCorpus } from '../../dist/src/em/indexed-corpus.js';
import { localRunner } from '../../dist/src/em/local-runner.js';
import { MODELS } from '../../dist/src/models/registry.js';
import { jsonLines } from '../support/cli.js';
import { alignment, startCluster } from '../support/cluster-fixtures.js';
import { Process } from '../support/cluster.js';

const GRPC_MESSAGE_BYTES = 4 * 2 ** 20;
const PARTITION_CELLS = 2 ** 25;

const large = alignment(
  { pairs: 200, words: 1e9, longest: 300 },
  `--model convex --direction forward --iterations 2 --partition-cells ${PARTITION_CELLS}`,
);
const small = { pairs: 200 };
const everyModel = MODELS.map(({ name }) =>
  alignment(small, `--model ${name} --iterations 2 --partition-cells 400000`),
);

test('1 thread, 2 threads, 1 worker and 3 workers give the same bytes, on slices over a message', async () => {
  const store = new BlockStore();
  const corpus = await readCorpus({ input: large.corpusFile }, store, {
    partitionCells: PARTITION_CELLS,
  });
  const indexed = new IndexedCorpus(corpus, store, await localRunner(corpus, 1));
  const { sliceLengths } = await indexed.layout('forward');
  store.close();
  expect(sliceLengths.length).toBeGreaterThanOrEqual(3);
  expect(4 * Math.min(...sliceLengths)).toBeGreaterThan(GRPC_MESSAGE_BYTES);

  const cluster = await startCluster(1);
  const measured = async (name, start) => {
    const metrics = join(cluster.folder, name);
    await large.expectLinksFrom(start([...large.args, '--metrics', metrics]));
    // Unrounded, an objective shows the last bit of every sum.
    return jsonLines(readFileSync(metrics, 'utf8')).map(({ objective }) => objective);
  };
  const onThreads = await measured('threads', (args) => new Process([...args, '--threads', 2]));
  expect(await measured('one', (args) => cluster.client(args))).toEqual(onThreads);
  await Promise.all([cluster.addWorker(), cluster.addWorker()]);
  expect(await measured('three', (args) => cluster.client(args))).toEqual(onThreads);
  const { workers } = await cluster.rpc.Status({});
  expect(workers.map(({ tasksDone }) => tasksDone > 0)).toEqual([true, true, true]);
});

test('every model gives its local links when all run side by side on one corpus', async () => {
  const cluster = await startCluster(2);
  await Promise.all(everyModel.map((run) => run.expectLinksFrom(cluster.client(run.args))));
  const { runs } = await cluster.rpc.Status({});
  expect(runs).toHaveLength(MODELS.length);
});
