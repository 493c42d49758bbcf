// The flags that say where a study runs. None of them changes its result.
import { Option, type Command } from 'commander';
import { Suspension } from '../src/checkpoints/suspension.js';
import type { Storage, StudyListener, StudyHost } from '../src/studies/study.js';
import { addAccessFlags, priorityOption, type AccessFlags } from './cluster-flags.js';
import { beforeStopping } from './exit.js';
import { refuseLoneFlags, THREADS_FLAG, wholeNumber } from './flags.js';
import { CLUSTER_NEEDED } from './where.js';

export interface HostFlags extends AccessFlags {
  cluster?: string;
  threads?: number;
  memory?: number;
  priority?: number;
}

export function addHostFlags(command: Command): void {
  const cluster = new Option('--cluster <host:port>', 'hand the whole study to this coordinator');
  command
    .optionsGroup('Where it runs:')
    .option(...THREADS_FLAG)
    .option(
      '--memory <mib>',
      "room for the runs' tables, in MiB (default: half of what is free)",
      wholeNumber('memory', 1, 2 ** 30),
    )
    .addOption(cluster.conflicts(['threads', 'memory', 'checkpointEvery']))
    .addOption(priorityOption())
    .hook('preAction', () => refuseLoneFlags(command, CLUSTER_NEEDED));
  addAccessFlags(command, 'client');
}

export async function hostFor(
  flags: HostFlags,
  listener: StudyListener,
  storage?: Storage,
): Promise<StudyHost> {
  const { threads, memory, cluster } = flags;
  if (cluster !== undefined) {
    const { clientOpener } = await import('./cluster-access.js');
    const { clusterHost } = await import('../coordinator/client/cluster-host.js');
    const onWarning = (message: string): void => listener.warn(message);
    return clusterHost(await clientOpener({ ...flags, cluster }, onWarning), listener);
  }
  const { localHost } = await import('../src/studies/local-host.js');
  const suspension = new Suspension();
  beforeStopping(() => suspension.suspend());
  const memoryBytes = memory && memory * 2 ** 20;
  return localHost({
    listener,
    threads,
    memoryBytes,
    storage: storage && { ...storage, suspension },
  });
}
