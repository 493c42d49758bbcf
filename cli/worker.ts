import { Option, type Command } from 'commander';
import { defaultThreads } from '../src/runtime/files/machine-limits.js';
import { mostThreads } from '../src/runtime/threads/address-space.js';
import { addAccessFlags, amount, DEFAULT_COORDINATOR, type AccessFlags } from './cluster-flags.js';
import { stopRequested } from './exit.js';
import { parseThreads } from './flags.js';

interface Flags extends AccessFlags {
  coordinator: string;
  listen: string;
  advertise?: string;
  http?: string;
  exitWhenIdle?: number;
  threads?: number;
  cache?: string;
  cacheSize: number;
  dataRoot?: string;
}

export function define(command: Command): void {
  command
    .description("lend this machine's cores to a coordinator")
    .option('--coordinator <host:port>', 'the coordinator to join', DEFAULT_COORDINATOR)
    .option('--listen <host:port>', 'where the coordinator calls; port 0 is any', '127.0.0.1:0')
    .option('--advertise <host:port>', 'the address to call instead, as behind NAT')
    .option('--http <host:port>', 'serve /healthz for probes, and /metrics for Prometheus')
    .addOption(
      new Option('--exit-when-idle [seconds]', 'leave after so long without a task')
        .preset(60)
        .argParser(amount('exitWhenIdle')),
    )
    .option('--threads <n>', 'threads that compute (default: all cores)', parseThreads)
    .option(
      '--data-root <dir>',
      'the folder in which it may read shards and write links, for --in-place',
    )
    .option('--cache <dir>', 'where partitions are kept (default: the temporary folder)')
    .option('--cache-size <gib>', 'the most disk that partitions take', amount('cacheSize'), 20);
  addAccessFlags(command, 'server');
  command.action(work);
}

async function work(flags: Flags): Promise<void> {
  // Under `lexalign cluster`, a worker ends with its parent.
  const orphaned = new Promise<void>((resolve) => process.once('disconnect', resolve));
  const stop = Promise.race([stopRequested(), orphaned]);
  const { parseAddress } = await import('../proto/address.js');
  const { readAccess } = await import('./cluster-access.js');
  const { scratchFolder } = await import('../src/runtime/arrays/scratch-file.js');
  const { runWorker } = await import('../worker/worker.js');
  const { advertise, http, exitWhenIdle = Infinity } = flags;
  const settings = {
    coordinator: parseAddress('--coordinator', flags.coordinator),
    listen: parseAddress('--listen', flags.listen),
    advertise: advertise === undefined ? undefined : parseAddress('--advertise', advertise),
    http: http === undefined ? undefined : parseAddress('--http', http),
    mostIdleMs: 1000 * exitWhenIdle,
    threads: Math.min(flags.threads ?? defaultThreads(), mostThreads()),
    cacheFolder: flags.cache ?? scratchFolder(),
    cacheBytes: flags.cacheSize * 2 ** 30,
    dataRoot: flags.dataRoot,
    access: await readAccess(flags),
  };
  await runWorker(settings, stop, () => process.send?.('listening', () => undefined));
  process.exit(0);
}
