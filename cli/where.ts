// The flags that say where a run happens. None of them changes its result.
import { Option, type Command } from 'commander';
import type { AlignRequest } from '../src/commands/align-files.js';
import { Suspension } from '../src/checkpoints/suspension.js';
import { localTrainer } from '../src/aligner/local-trainer.js';
import type { Trainer } from '../src/aligner/trainer.js';
import {
  addAccessFlags,
  checkpointEveryOption,
  nameOption,
  priorityOption,
} from './cluster-flags.js';
import { DEFAULT_CHECKPOINT_SECONDS, type AccessFlags, type ClientFlags } from './cluster-flags.js';
import type { CorpusFlags } from './corpus-flags.js';
import { beforeStopping } from './exit.js';
import { isGiven, refuseLoneFlags, THREADS_FLAG } from './flags.js';
import { print } from './print.js';
import type { Progress } from './progress.js';

export interface WhereFlags extends AccessFlags {
  threads?: number;
  checkpoint?: string;
  checkpointEvery?: number;
  cluster?: string;
  detach?: boolean;
  inPlace?: boolean;
  priority?: number;
}

type Listener = Pick<Progress, 'note' | 'warn'>;

export const CLUSTER_NEEDED = {
  priority: 'cluster',
  tokenFile: 'cluster',
  tls: 'cluster',
  tlsCa: 'cluster',
};
const NEEDS = {
  checkpointEvery: 'checkpoint',
  detach: 'cluster',
  name: 'cluster',
  inPlace: 'cluster',
  ...CLUSTER_NEEDED,
};

export function inPlaceFlag(): Option {
  const help = 'have the workers read the shards, and write to --out-dir, themselves';
  return new Option('--in-place', help).conflicts('saveTokens');
}

export function addWhereFlags(command: Command): void {
  const cluster = new Option('--cluster <host:port>', "train on this coordinator's workers");
  const detach = new Option(
    '--detach',
    "print the run's id and leave; lexalign fetch gets results",
  );
  command
    .optionsGroup('Where it runs:')
    .option(...THREADS_FLAG)
    .option('--checkpoint <dir>', 'keep checkpoints here; the same command goes on from the last')
    .addOption(checkpointEveryOption())
    .addOption(cluster.conflicts(['threads', 'checkpoint']))
    .addOption(detach.conflicts(['output', 'metrics', 'save']))
    .addOption(inPlaceFlag())
    .addOption(priorityOption())
    .addOption(nameOption())
    .hook('preAction', () => {
      refuseLoneFlags(command, NEEDS);
      if (isGiven(command, 'detach')) refuseLoneFlags(command, { outDir: 'inPlace' });
    });
  addAccessFlags(command, 'client');
}

export async function trainerFor(
  flags: WhereFlags & Pick<CorpusFlags, 'partitionCells'>,
  listener: Listener,
): Promise<Trainer> {
  const { threads, cluster, checkpoint: folder } = flags;
  if (cluster !== undefined) return onCluster({ ...flags, cluster }, listener);
  if (folder === undefined) return localTrainer(threads);
  const { makeFolder } = await import('../src/runtime/records/folder.js');
  const { localCheckpoints } = await import('../src/checkpoints/local-checkpoints.js');
  await makeFolder(folder);
  const suspension = new Suspension();
  beforeStopping(() => suspension.suspend());
  const { hasAllWords } = await import('../src/checkpoints/checkpoints.js');
  const trainer = localTrainer(threads, (corpus, spec) =>
    localCheckpoints(corpus, spec, {
      folder,
      partitionCells: flags.partitionCells,
      everySeconds: flags.checkpointEvery ?? DEFAULT_CHECKPOINT_SECONDS,
      suspension,
      onSuspend: (updates) => listener.note(`the same command goes on from iteration ${updates}`),
      onWarning: (message) => listener.warn(message),
      onResume: (updates) => listener.note(`going on from iteration ${updates} in ${folder}`),
    }),
  );
  return Object.assign(trainer, { needsAllWords: () => hasAllWords(folder) });
}

export async function inPlaceFor(
  flags: WhereFlags,
  listener: Listener,
): Promise<AlignRequest['trainInPlace']> {
  const { cluster, inPlace, detach } = flags;
  if (cluster === undefined || !inPlace) return undefined;
  const { reachCluster } = await import('./cluster-access.js');
  const { inPlaceTraining } = await import('../coordinator/client/in-place.js');
  const client = await reachCluster({ ...flags, cluster }, listener);
  return inPlaceTraining(client, listener, detach ? printRun : undefined);
}

async function onCluster(flags: WhereFlags & ClientFlags, listener: Listener): Promise<Trainer> {
  const { reachCluster } = await import('./cluster-access.js');
  const trainers = await import('../coordinator/client/cluster-trainer.js');
  const client = await reachCluster(flags, listener);
  if (!flags.detach) return trainers.clusterTrainer(client, listener);
  return trainers.detachedTrainer(client, printRun);
}

function printRun(run: string): Promise<void> {
  return print([run]);
}
