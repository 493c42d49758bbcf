// The flags that say where a study runs. None of them changes its result.
import { Option, type Command } from 'commander';
import type { ClusterClient } from '../coordinator/client/cluster-client.js';
import { pathsOf, type CorpusFiles } from '../src/text/corpus/corpus-text.js';
import { Suspension } from '../src/checkpoints/suspension.js';
import type { Storage, StudyListener, StudyHost, Submit } from '../src/tools/studies/study.js';
import { addAccessFlags, nameOption, priorityOption, type ClientFlags } from './cluster-flags.js';
import { beforeStopping } from './exit.js';
import { refuseLoneFlags, THREADS_FLAG, wholeNumber } from './flags.js';
import { CLUSTER_NEEDED } from './where.js';

export interface HostFlags extends Partial<ClientFlags> {
  /** Where they are not those of the flags. */
  files?: CorpusFiles;
  threads?: number;
  memory?: number;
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
    .addOption(nameOption())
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
    const { clusterHost } = await import('../coordinator/client/cluster-host.js');
    return clusterHost(await clientOf(flags, listener), listener);
  }
  const { localHost } = await import('../src/tools/studies/local-host.js');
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

export async function submitterFor(flags: HostFlags, listener: StudyListener): Promise<Submit> {
  const { studySubmitter } = await import('../coordinator/client/cluster-host.js');
  return studySubmitter(await clientOf(flags, listener));
}

async function clientOf(
  { cluster = '', files, ...flags }: HostFlags,
  listener: StudyListener,
): Promise<ClusterClient> {
  const { reachCluster } = await import('./cluster-access.js');
  const named = files && !flags.source && { input: flags.input ?? pathsOf(files) };
  return reachCluster({ ...flags, ...named, cluster }, listener);
}
