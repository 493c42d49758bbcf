import type { Command } from 'commander';
import { errorMessage, LexalignError } from '../src/errors.js';
import { addAccessFlags, DEFAULT_COORDINATOR, type AccessFlags } from './cluster-flags.js';

export function define(command: Command): void {
  command
    .description('exit with 0 if a coordinator or a worker is ready for work')
    .argument('[host:port]', 'where it listens', DEFAULT_COORDINATOR);
  addAccessFlags(command, 'client');
  command.action(async (target: string, flags: AccessFlags) => {
    const { parseAddress } = await import('../proto/address.js');
    const { checkHealth } = await import('../proto/health.js');
    const { readAccess } = await import('./cluster-access.js');
    const address = parseAddress('the address', target);
    const state = await checkHealth(address, await readAccess(flags)).catch(errorMessage);
    if (state !== 'SERVING') throw new LexalignError(`${target} is not ready: ${state}`);
  });
}
