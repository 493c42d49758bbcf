import { expect, test } from 'vitest';
import { built } from '../support/cli.js';
import { runOf } from '../support/cluster.js';
import { startCluster } from '../support/cluster-fixtures.js';
import { sharedCluster } from './support/shared-cluster.js';
import { training } from './support/training.js';

const { MODELS } = built('src/models/registry.js');

const usualCluster = sharedCluster(1);
// Its table is several times a gRPC message, and its counts are received on a thread.
const large = training(
  { pairs: 150, words: 1e9, longest: 300 },
  { model: 'convex', direction: 'forward', iterations: 2, partitionCells: 2 ** 18 },
);
const everyModel = MODELS.flatMap(({ name }) =>
  [undefined, 1e-3].map((prune) =>
    training({ pairs: 200 }, { model: name, iterations: 2, prune, partitionCells: 4000 }),
  ),
).concat(training({ pairs: 200 }, { sample: 50, maxLength: 20, partitionCells: 4000 }));

async function growTo(cluster, count) {
  const missing = Array.from({ length: count - cluster.workers.length }, () => cluster.addWorker());
  cluster.workers.push(...(await Promise.all(missing)));
}

test('1 and 2 threads, and 1, 3 and 8 workers, give the same bytes', async () => {
  await large.expectSame({ result: large.onThreads(2) });
  const cluster = await usualCluster();
  for (const count of [1, 3, 8]) {
    await growTo(cluster, count);
    await large.expectSame(large.on(cluster));
    const { workers } = await cluster.rpc.Status({});
    expect(workers.map(({ tasksDone }) => tasksDone > 0)).toEqual(Array(count).fill(true));
  }
}, 300_000);

test('a large answer comes over TLS, and from another worker if its own is lost', async () => {
  const token = 'a-token-for-large-answers';
  const cluster = await startCluster(1, { env: { LEXALIGN_TOKEN: token }, access: { token } });
  const [[worker], client] = [cluster.workers, large.on(cluster)];
  // The first task lists the word pairs.
  await cluster.untilWorker(worker, ({ tasksDone, tasksInHand }) => tasksDone && tasksInHand);
  await worker.stop();
  await cluster.addWorker();
  await large.expectSame(client);
  expect(cluster.coordinator.stderr).not.toContain('a task failed');
});

test('every model, whole, pruned or sampled, gives its local links when all run side by side on one corpus', async () => {
  const cluster = await usualCluster();
  await growTo(cluster, 2);
  const clients = everyModel.map((job) => job.on(cluster));
  await Promise.all(everyModel.map((job, k) => job.expectSame(clients[k])));
  expect(new Set(await Promise.all(clients.map(runOf))).size).toBe(everyModel.length);
});
