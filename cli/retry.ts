import type { Command } from 'commander';
import { addClientFlags, type ClientFlags } from './cluster-flags.js';

export function define(command: Command): void {
  command
    .description('queue a failed or cancelled run again; a failed one keeps its checkpoints')
    .argument('<run>', "the run's id or name");
  addClientFlags(command);
  command.action(async (run: string, flags: ClientFlags) => {
    const { clientFor } = await import('./cluster-access.js');
    const client = await clientFor(flags);
    await client.retry(run);
  });
}
