import { expect, test } from 'vitest';
import { built } from '../support/cli.js';
import { runOf } from '../support/cluster.js';
import { sharedCluster } from './support/shared-cluster.js';
import { training, withCorpus } from './support/training.js';

const { IndexedCorpus } = built('src/em/indexed-corpus.js');
const { runnerWith } = built('src/em/local-runner.js');
const { MODELS } = built('src/models/registry.js');

const GRPC_MESSAGE_BYTES = 4 * 2 ** 20;
const PARTITION_CELLS = 2 ** 25;

const usualCluster = sharedCluster(1);
const large = training(
  { pairs: 150, words: 1e9, longest: 300 },
  { model: 'convex', direction: 'forward', iterations: 2, partitionCells: PARTITION_CELLS },
);
const everyModel = MODELS.map(({ name }) =>
  training({ pairs: 200 }, { model: name, iterations: 2, partitionCells: 400_000 }),
);

test('1 thread, 2 threads, 1 worker and 3 workers give the same bytes, on slices over a message', async () => {
  const { sliceLengths } = await withCorpus(large.input, PARTITION_CELLS, async (corpus, store) =>
    new IndexedCorpus(corpus, store, await runnerWith(1)).layout('forward'),
  );
  expect(sliceLengths.length).toBeGreaterThanOrEqual(3);
  expect(4 * Math.min(...sliceLengths)).toBeGreaterThan(GRPC_MESSAGE_BYTES);

  await large.expectSame({ result: large.onThreads(2) });
  const cluster = await usualCluster();
  await large.expectSame(large.on(cluster));
  cluster.workers.push(...(await Promise.all([cluster.addWorker(), cluster.addWorker()])));
  await large.expectSame(large.on(cluster));
  const { workers } = await cluster.rpc.Status({});
  expect(workers.map(({ tasksDone }) => tasksDone > 0)).toEqual([true, true, true]);
});

test('every model gives its local links when all run side by side on one corpus', async () => {
  const cluster = await usualCluster();
  if (cluster.workers.length < 2) cluster.workers.push(await cluster.addWorker());
  const clients = everyModel.map((job) => job.on(cluster));
  await Promise.all(everyModel.map((job, k) => job.expectSame(clients[k])));
  expect(new Set(await Promise.all(clients.map(runOf))).size).toBe(MODELS.length);
});
