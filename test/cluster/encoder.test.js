import { realpathSync } from 'node:fs';
import { expect, test } from 'vitest';
import { folderWith } from '../support/cli.js';
import { runOf, until } from '../support/cluster.js';
import { startCluster } from '../support/cluster-fixtures.js';
import { linkLines, syntheticCorpus, withConvention } from '../support/synthetic.js';
import { HAS_RUNTIME, writeEncoder } from '../support/tiny-encoder.js';

const NO_RUNTIME = {
  env: { NODE_OPTIONS: `--require ${import.meta.dirname}/support/no-runtime.cjs` },
};

test.skipIf(!HAS_RUNTIME)(
  'only workers with the runtime encode, and they give the local bytes',
  async () => {
    const corpus = syntheticCorpus({ pairs: 200 });
    const { path, call, read } = folderWith({
      text: corpus.text,
      gold: linkLines(withConvention(corpus).slice(-80)),
    });
    writeEncoder(path('tiny'));
    const cwd = realpathSync(path());
    const align =
      'align -i text --encoder tiny --spelling 0 --learn-from gold --partition-cells 9000';
    const apply = 'apply model -i text --encoder tiny';
    const { stdout: expected } = await call(`${align} --save model`);
    expect(expected.split('\n')).toHaveLength(201);

    const cluster = await startCluster(0);
    const remote = (command) => cluster.client(command.split(' '), { cwd, ...NO_RUNTIME }).result;
    const root = ['--data-root', cwd];
    await cluster.addWorker(root, NO_RUNTIME);
    const refused = await remote(apply);
    expect([refused.status, refused.stderr]).toEqual([
      1,
      expect.stringContaining('needs workers that have ONNX Runtime'),
    ]);

    await cluster.addWorker(root);
    const commands = [
      align,
      apply,
      `${align} --in-place --out-dir a`,
      `${apply} --in-place --out-dir b`,
    ];
    const results = await Promise.all(commands.map(remote));
    for (const { status, stderr } of results) expect(status, stderr).toBe(0);
    const found = [
      results[0].stdout,
      results[1].stdout,
      read('a/text.links'),
      read('b/text.links'),
    ];
    expect(found).toEqual(Array(4).fill(expected));
    expect(cluster.coordinator.stderr).not.toContain('a task failed');

    // With no worker at all, a run is taken.
    for (const worker of cluster.processes.filter(({ isWorker }) => isWorker))
      worker.signal('SIGTERM');
    await until(async () => (await cluster.rpc.Status({})).workers.length === 0);
    const clients = [apply, `${apply} --in-place --out-dir c`].map((command) =>
      cluster.client(command.split(' '), { cwd }),
    );
    await Promise.all(clients.map(runOf));
    await cluster.addWorker(root, NO_RUNTIME);
    for (const client of clients) await client.says(/waiting for a worker with ONNX Runtime/);
    await cluster.addWorker(root);
    const [{ stdout }] = await Promise.all(clients.map(({ result }) => result));
    expect([stdout, read('c/text.links')]).toEqual([expected, expected]);
  },
);
