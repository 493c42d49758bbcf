// With no Slurm here, a script stands in for srun, and starts its command on two other hosts.
import { execFile } from 'node:child_process';
import { chmodSync, mkdirSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { expect, test } from 'vitest';
import { findRedis } from '../../../dist/coordinator/redis/find-redis.js';
import { BIN, folderWith, ROOT } from '../../support/cli.js';
import { hostsNamed } from '../../support/hosts.js';
import { syntheticCorpus } from '../../support/synthetic.js';

test('the batch script aligns shards on its nodes, and leaves nothing running', async () => {
  // No host can reach a package server.
  await findRedis();
  const { head, one, two } = hostsNamed('head', 'one', 'two');
  const { path, write, read, call } = folderWith();
  for (const folder of ['bin', 'shards']) mkdirSync(path(folder));
  for (const seed of [1, 2, 3]) write(`shards/${seed}`, syntheticCorpus({ pairs: 99, seed }).text);
  const tasks = [one, two].map(({ namespace }) => `ip netns exec ${namespace} "$@" &`);
  const programs = {
    lexalign: `exec '${process.execPath}' '${BIN}' "$@"`,
    srun: `trap 'kill $(jobs -p); wait' TERM\n${tasks.join('\n')}\nwait`,
  };
  for (const [name, script] of Object.entries(programs)) {
    write(`bin/${name}`, `#!/bin/bash\n${script}\n`);
    chmodSync(path(`bin/${name}`), 0o755);
  }

  const slurm = { SLURMD_NODENAME: head.address, SLURM_JOB_ID: '7' };
  const env = { ...process.env, ...slurm, PATH: `${path('bin')}:${process.env.PATH}` };
  const script = ['bash', join(ROOT, 'examples/slurm.sbatch'), 'shards', 'links', '--model', 'hmm'];
  // It resolves only when every process has let go of the pipes.
  const { stderr } = await promisify(execFile)('ip', ['netns', 'exec', head.namespace, ...script], {
    cwd: path(),
    env,
  });
  expect(stderr.match(/"msg":"stopped"/g)).toHaveLength(3);
  await call('align -i shards --out-dir local --model hmm');
  for (const shard of [1, 2, 3])
    expect(read(`links/${shard}.links`)).toBe(read(`local/${shard}.links`));
});
