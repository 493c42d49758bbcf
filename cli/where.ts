// The flags that say where a run happens. None of them changes its result.
import type { Command } from 'commander';
import { localTrainer } from '../src/em/local-trainer.js';
import type { Trainer } from '../src/em/trainer.js';
import { UsageError } from '../src/errors.js';
import { checkpointEveryOption, DEFAULT_CHECKPOINT_SECONDS } from './cluster-flags.js';
import { parseThreads } from './flags.js';
import type { Progress } from './progress.js';

export interface WhereFlags {
  threads?: number;
  checkpoint?: string;
  checkpointEvery?: number;
}

export function addWhereFlags(command: Command): void {
  command
    .optionsGroup('Where it runs:')
    .option('--threads <n>', 'threads on this machine (default: all cores)', parseThreads)
    .option('--checkpoint <dir>', 'keep checkpoints here; the same command goes on from the last')
    .addOption(checkpointEveryOption());
}

export async function trainerFor(
  flags: WhereFlags,
  progress: Pick<Progress, 'note' | 'warn'>,
): Promise<Trainer> {
  const { threads, checkpoint: folder, checkpointEvery } = flags;
  if (folder === undefined) {
    if (checkpointEvery !== undefined)
      throw new UsageError('--checkpoint-every needs --checkpoint');
    return localTrainer(threads);
  }
  const { localCheckpoints } = await import('../src/checkpoints/local-checkpoints.js');
  return localTrainer(threads, (corpus, job) =>
    localCheckpoints(corpus, job, {
      folder,
      everySeconds: checkpointEvery ?? DEFAULT_CHECKPOINT_SECONDS,
      onWarning: (message) => progress.warn(message),
    }),
  );
}
