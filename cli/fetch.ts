import type { Command } from 'commander';
import type { TrainerHooks } from '../src/em/trainer.js';
import { withOutput } from '../src/files/output.js';
import { formatLinks } from '../src/links/format.js';
import { addClientFlags, type ClientFlags } from './cluster-flags.js';
import { Progress } from './progress.js';

interface Flags extends ClientFlags {
  output?: string;
  quiet?: boolean;
}

export function define(command: Command): void {
  command
    .description('wait for a run on a cluster, and write its links')
    .argument('<run>', "the run's id")
    .option('-o, --output <file>', 'where the links go (default: standard output)')
    .option('-q, --quiet', 'print only warnings and errors');
  addClientFlags(command);
  command.action(fetchRun);
}

async function fetchRun(run: string, flags: Flags): Promise<void> {
  const { withClient } = await import('./cluster-access.js');
  const { follow } = await import('../coordinator/client/cluster-trainer.js');
  const progress = await Progress.create(flags.quiet);
  const hooks: TrainerHooks = {
    onProgress: (updates, planned) => progress.advance(updates, planned),
    onMeasurements: (measurements) => progress.measured(measurements),
  };
  await withOutput(flags.output ?? '-', (output) =>
    withClient(
      flags,
      async (client) => {
        for await (const links of follow(client, run, hooks, progress)) {
          progress.stop();
          await output.write(formatLinks(links));
        }
      },
      (message) => progress.warn(message),
    ),
  ).finally(() => progress.stop());
}
