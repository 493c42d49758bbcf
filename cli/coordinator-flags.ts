// The flags that `coordinator` and `cluster` share.
import type { Command } from 'commander';
import type { CoordinatorSettings } from '../coordinator/coordinator.js';
import { quote, UsageError } from '../src/errors.js';
import { parseBytes } from '../src/runtime/files/byte-size.js';
import { defaultThreads, freeMemoryBytes } from '../src/runtime/files/machine-limits.js';
import { addAccessFlags, amount, checkpointEveryOption } from './cluster-flags.js';
import { DEFAULT_CHECKPOINT_SECONDS, DEFAULT_COORDINATOR } from './cluster-flags.js';
import type { AccessFlags } from './cluster-flags.js';
import { wholeNumber } from './flags.js';

const LEAST_MEMORY_BYTES = 32e6;
/** What the process needs beside its runs, and what each of its threads does. */
const [PROCESS_BYTES, THREAD_BYTES] = [200e6, 40e6];
/** The budget is kept by reckoning, so the default leaves a margin. */
const USABLE_SHARE = 0.85;

export interface CoordinatorFlags extends AccessFlags {
  listen: string;
  http?: string;
  data: string;
  memory?: number;
  maxRuns: number;
  maxQueued: number;
  maxUpload: number;
  checkpointEvery?: number;
  workerTimeout: number;
  keep: number;
}

export function addCoordinatorFlags(command: Command): void {
  command
    .option('--listen <host:port>', 'where clients and workers call', DEFAULT_COORDINATOR)
    .option('--http <host:port>', 'serve the dashboard, and /metrics for Prometheus')
    .option(
      '--memory <size>',
      'the budget for all runs, such as 8G (default: most of what is free)',
      parseMemory,
    )
    .option('--max-runs <n>', 'runs that advance side by side', wholeNumber('maxRuns', 1, 1000), 4)
    .option('--max-queued <n>', 'the most unfinished runs', wholeNumber('maxQueued', 1, 5000), 1000)
    .option(
      '--max-upload <gib>',
      'the largest corpus (4 bytes a token) or --from model',
      amount('maxUpload'),
      256,
    )
    .addOption(checkpointEveryOption())
    .option(
      '--worker-timeout <seconds>',
      'the silence after which a worker is dropped',
      wholeNumber('workerTimeout', 2, 3600),
      15,
    )
    .option('--keep <hours>', 'how long ended runs and unused corpora stay', amount('keep'), 168);
  addAccessFlags(command, 'server');
}

function parseMemory(text: string): number {
  const bytes = parseBytes(text) ?? 0;
  if (bytes >= LEAST_MEMORY_BYTES) return bytes;
  throw new UsageError(`--memory must be a size of 32M or more, such as 8G, not ${quote(text)}`);
}

/** Its `share` of the free memory is less than all where workers run beside it. */
export async function coordinatorSettings(
  flags: CoordinatorFlags,
  { threads = defaultThreads(), share = 1 }: { threads?: number; share?: number },
): Promise<Omit<CoordinatorSettings, 'redis'>> {
  const { checkListening } = await import('../proto/access.js');
  const { parseAddress } = await import('../proto/address.js');
  const { readAccess } = await import('./cluster-access.js');
  const listen = parseAddress('--listen', flags.listen);
  const http = flags.http === undefined ? undefined : parseAddress('--http', flags.http);
  const access = await readAccess(flags);
  // Before anything is loaded, started or written.
  for (const address of http ? [listen, http] : [listen]) checkListening(access, address);
  const free = USABLE_SHARE * (share * freeMemoryBytes() - PROCESS_BYTES - threads * THREAD_BYTES);
  return {
    listen,
    http,
    access,
    dataFolder: flags.data,
    threads,
    memoryBytes: flags.memory ?? Math.max(LEAST_MEMORY_BYTES, Math.floor(free)),
    maxRuns: flags.maxRuns,
    maxQueued: flags.maxQueued,
    maxUploadBytes: Math.floor(flags.maxUpload * 2 ** 30),
    checkpointSeconds: flags.checkpointEvery ?? DEFAULT_CHECKPOINT_SECONDS,
    workerTimeoutMs: flags.workerTimeout * 1000,
    keepMs: flags.keep * 3_600_000,
  };
}
