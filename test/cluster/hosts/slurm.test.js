// With no Slurm here, a script stands in for srun, and starts its command on two other hosts.
import { execFile } from 'node:child_process';
import { chmodSync, mkdirSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { expect, test } from 'vitest';
import { findRedis } from '../../../dist/coordinator/redis/find-redis.js';
import { BIN, folderWith, ROOT } from '../../support/cli.js';
import { hostsNamed } from '../../support/hosts.js';
import { syntheticCorpus } from '../../support/synthetic.js';

const SRUN = `trap 'kill $(jobs -p); wait' TERM
for node in $NODES; do ip netns exec $node "$@" & tasks+=($!); done
for task in \${tasks[@]}; do wait $task || exit; done`;

/** `submit` resolves only when every process has let go of the job's pipes. */
async function slurmWith(srun = SRUN) {
  // No host can reach a package server.
  await findRedis();
  const { head, one, two } = hostsNamed('head', 'one', 'two');
  const folder = folderWith();
  const { path, write } = folder;
  for (const name of ['bin', 'shards']) mkdirSync(path(name));
  for (const seed of [1, 2, 3]) write(`shards/${seed}`, syntheticCorpus({ pairs: 99, seed }).text);
  const programs = { lexalign: `exec '${process.execPath}' '${BIN}' "$@"`, srun };
  for (const [name, script] of Object.entries(programs)) {
    write(`bin/${name}`, `#!/bin/bash\n${script}\n`);
    chmodSync(path(`bin/${name}`), 0o755);
  }
  const env = {
    ...process.env,
    ...{ SLURMD_NODENAME: head.address, SLURM_JOB_ID: '7' },
    NODES: `${one.namespace} ${two.namespace}`,
    PATH: `${path('bin')}:${process.env.PATH}`,
  };
  const script = ['bash', join(ROOT, 'examples/slurm.sbatch'), 'shards', 'links', '--model', 'hmm'];
  const submit = (changes) =>
    promisify(execFile)('ip', ['netns', 'exec', head.namespace, ...script], {
      cwd: path(),
      env: { ...env, ...changes },
    });
  async function expectLinks() {
    await folder.call('align -i shards --out-dir local --model hmm');
    for (const shard of [1, 2, 3])
      expect(folder.read(`links/${shard}.links`)).toBe(folder.read(`local/${shard}.links`));
  }
  return { ...folder, submit, expectLinks };
}

test('the batch script aligns shards on its nodes, and leaves nothing running', async () => {
  const { submit, expectLinks } = await slurmWith();
  const { stderr } = await submit();
  expect(stderr.match(/"msg":"stopped"/g)).toHaveLength(3);
  await expectLinks();
});

test('a job whose workers end fails at once, and goes on with its run when it is requeued', async () => {
  const untilSubmitted = 'until ls lexalign-7/runs/*/run.json; do sleep 0.1; done';
  const { submit, expectLinks, path } = await slurmWith(
    `if [ -n "$FAILS" ] && [ $2 = worker ]; then ${untilSubmitted}; exit $FAILS; fi\n${SRUN}`,
  );
  for (const FAILS of ['1', '0'])
    await expect(submit({ FAILS })).rejects.toMatchObject({ code: 1 });
  await submit();
  await expectLinks();
  expect(readdirSync(path('lexalign-7/runs'))).toHaveLength(1);
});

test("a job whose node's name does not resolve fails at once", async () => {
  const { submit } = await slurmWith();
  await expect(submit({ SLURMD_NODENAME: 'head.invalid' })).rejects.toMatchObject({
    code: 1,
    stderr: expect.stringContaining('head.invalid:7470 is not ready'),
  });
});
