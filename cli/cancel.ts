import type { Command } from 'commander';
import { LexalignError } from '../src/errors.js';
import { addClientFlags, type ClientFlags } from './cluster-flags.js';

export function define(command: Command): void {
  command.description('stop a run on a cluster').argument('<run>', "the run's id or name");
  addClientFlags(command);
  command.action(async (run: string, flags: ClientFlags) => {
    const { clientFor } = await import('./cluster-access.js');
    const client = await clientFor(flags);
    const { state } = await client.cancel(run);
    if (state !== 'cancelled') throw new LexalignError(`run ${run} has already ended: ${state}`);
  });
}
