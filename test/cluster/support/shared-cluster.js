import { afterAll, onTestFinished } from 'vitest';
import { Cluster, until } from '../../support/cluster.js';

/**
 * Starting processes is most of a test's cost, so the tests of a file share a Redis, a coordinator
 * and `workers` workers. The function returned gives a test the cluster, with no unfinished run, no
 * other process and an empty log.
 */
export function sharedCluster(workers, settings) {
  let cluster;
  afterAll(() => cluster?.close());
  return async () => {
    if (cluster) await tidy(cluster);
    else await (cluster = new Cluster(settings)).start(workers);
    onTestFinished(async ({ task }) => {
      if (task.result.state !== 'fail') return;
      await cluster.close();
      cluster = undefined;
    });
    return cluster;
  };
}

async function tidy(cluster) {
  const { rpc, coordinator, workers } = cluster;
  for (const { run } of (await rpc.Status({})).runs) await rpc.Cancel({ run });
  const others = cluster.processes.filter((each) => ![coordinator, ...workers].includes(each));
  // A killed worker would stay on the coordinator's list until its time is up.
  for (const other of others) other.signal(other.isWorker ? 'SIGTERM' : 'SIGKILL');
  await until(async () => (await rpc.Status({})).workers.length === workers.length);
  await Promise.all(others.map((other) => other.stop()));
  coordinator.stderr = '';
}
