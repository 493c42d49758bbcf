// A result that is cut at the end of a record is made of sound records.
import { readFileSync, rmSync, truncateSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { alignment, startCluster } from '../support/cluster-fixtures.js';
import { ask, detach } from './support/ask.js';

const { args, expectLinksFrom } = alignment({ pairs: 200 }, '--model ibm1 --partition-cells 9000');

test.each(['this release', 'a release that kept no sizes', 'one whose corpus is gone too'])(
  'fetch refuses links that are cut short and an empty model, from a run of %s',
  async (writer) => {
    const cluster = await startCluster(1);
    const run = await detach(cluster, args);
    await ask(cluster, ['fetch', run]);
    const pathOf = (name) => join(cluster.data, 'runs', run, name);
    if (writer !== 'this release') {
      await cluster.coordinator.stop('SIGTERM');
      const facts = { ...JSON.parse(readFileSync(pathOf('run.json'))), sizes: undefined };
      writeFileSync(pathOf('run.json'), JSON.stringify(facts));
      if (writer.includes('gone')) rmSync(join(cluster.data, 'corpora', facts.corpus));
      await cluster.startCoordinator();
    }
    await expectLinksFrom({ result: ask(cluster, ['fetch', run, '--save', 'whole']) });

    truncateSync(pathOf('model'), 0);
    const saving = await ask(cluster, ['fetch', run, '-o', 'links', '--save', 'model']);
    expect(saving).toMatchObject({ status: 1, stderr: expect.stringMatching(/model is damaged/) });
    for (const name of ['links', 'model'])
      expect(() => readFileSync(join(cluster.folder, name))).toThrow('ENOENT');

    for (const end of [readFileSync(pathOf('links')).lastIndexOf('LXRC'), 0]) {
      truncateSync(pathOf('links'), end);
      const { status, stdout, stderr } = await ask(cluster, ['fetch', run]);
      expect([status, stdout, stderr]).toEqual([1, '', expect.stringMatching(/links is damaged/)]);
    }
  },
);
