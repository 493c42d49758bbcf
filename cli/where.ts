// The flags that say where a run happens. None of them changes its result.
import type { Command } from 'commander';
import { localTrainer, type Trainer } from '../src/em/trainer.js';
import { parseThreads } from './flags.js';

export interface WhereFlags {
  threads?: number;
}

export function addWhereFlags(command: Command): void {
  command
    .optionsGroup('Where it runs:')
    .option('--threads <n>', 'threads on this machine (default: all cores)', parseThreads);
}

export function trainerFor(flags: WhereFlags): Promise<Trainer> {
  return Promise.resolve(localTrainer(flags.threads));
}
