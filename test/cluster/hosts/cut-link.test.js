import { expect, onTestFinished, test } from 'vitest';
import { findRedis } from '../../../dist/coordinator/redis/find-redis.js';
import { alignment } from '../../support/cluster-fixtures.js';
import { Process } from '../../support/cluster.js';
import { hostsNamed } from '../../support/hosts.js';

const { args, expectLinksFrom } = alignment(
  { pairs: 2000 },
  '--model convex --iterations 100 --partition-cells 100000',
);

test('a run across hosts that share no folder survives cut links', async () => {
  // No host can reach a package server.
  await findRedis();
  const { head, one, two, laptop } = hostsNamed('head', 'one', 'two', 'laptop');
  const on = ({ prefix }, words, signal) => {
    const started = new Process(words, {
      prefix,
      env: { LEXALIGN_TOKEN: 'a-token-for-these-hosts' },
    });
    onTestFinished(() => started.stop(signal));
    return started;
  };
  const address = `${head.address}:7470`;
  const flags = ['--workers', 0, '--listen', '0.0.0.0:7470', '--worker-timeout', 3];
  const coordinator = on(head, ['cluster', ...flags], 'SIGTERM');
  const worker = ['worker', '--coordinator', address, '--listen', '0.0.0.0:7472', '--threads', 1];
  await Promise.all([one, two].map((host) => on(host, worker).logs('joined')));
  const lost = (host) => coordinator.says(new RegExp(`"${host.address}:7472".*lost a worker`));

  const client = on(laptop, [...args, '--cluster', address]);
  await client.says(/iteration 2 /);
  one.cut();
  await client.says(/iteration 30 /);
  two.cut();
  await Promise.all([one, two].map(lost));
  await client.says(/waiting for a worker/);

  laptop.cut();
  one.mend();
  await coordinator.logs('a run ended');
  laptop.mend();
  await expectLinksFrom(client);
  expect(coordinator.stderr.match(/a worker joined/g).length).toBeGreaterThanOrEqual(3);
}, 300_000);
