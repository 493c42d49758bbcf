import { expect, test } from 'vitest';
import { folderWith } from '../../support/cli.js';
import { alignment, startCluster } from '../../support/cluster-fixtures.js';
import { Process } from '../../support/cluster.js';
import { withOwnDisk } from '../../support/hosts.js';

// The corpus takes about 300 kB, and a checkpoint more than is left.
const { args, expectLinksFrom } = alignment({ pairs: 2000 }, '--model convex --iterations 2');

test("a coordinator's full disk costs checkpoints, then results, then uploads, and says so", async () => {
  const cluster = await startCluster(1);
  await cluster.coordinator.stop();
  const disk = folderWith().path();
  const flags = ['--data', disk, '--checkpoint-every', 0];
  await cluster.startCoordinator(flags, { prefix: withOwnDisk(disk, '500k') });

  const { stderr } = await expectLinksFrom(cluster.client(args));
  expect(stderr).toMatch(/warning: cannot write .*checkpoint-1: the disk is full; the run goes on/);
  let last;
  do last = await cluster.client(args).result;
  while (last.status === 0);
  expect(last).toMatchObject({ status: 1, stdout: '' });
  expect(last.stderr).toMatch(/error: run \w+ failed: cannot write .*links: the disk is full\n$/);
  const upload = await cluster.client([...args, '--partition-cells', 9000]).result;
  expect(upload.stderr).toMatch(/error: cannot write .*corpora.*: the disk is full\n$/);
});

test("a worker's full disk fails a run only if no other worker is there", async () => {
  const cluster = await startCluster(0);
  await cluster.addWorker([], { prefix: withOwnDisk(folderWith().path(), '16k') });
  const { stderr } = await cluster.client(args).result;
  expect(stderr).toMatch(/cannot write a worker's cache in .* \(--cache\): the disk is full\n$/);
  await cluster.addWorker();
  await expectLinksFrom(cluster.client(args));
});

test('a local run goes on when its checkpoint does not fit', async () => {
  const prefix = withOwnDisk(folderWith().path(), '100k');
  const command = [...args, '--checkpoint', 'kept', '--checkpoint-every', 0];
  const { stderr } = await expectLinksFrom(new Process(command, { prefix }));
  expect(stderr).toMatch(
    /warning: cannot write kept\/checkpoint-1: the disk is full; the run goes/,
  );
});
