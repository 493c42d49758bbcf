// Under `ulimit -v`, runs the command in a second Node, with flags that only work from the start.
import { fstatSync } from 'node:fs';
import { addressLimitBytes, defaultThreads } from '../src/runtime/files/machine-limits.js';
import { outOfMemory } from '../src/runtime/files/out-of-memory.js';
import { CHECK_BOUNDS, nodeFlagsFor } from '../src/runtime/threads/address-space.js';
import { PASSES_SIGNALS, SIGNALS, statusOf } from './exit.js';

/** How V8 and the C++ library end a process whose own allocation fails. */
const CRASHES = ['SIGABRT', 'SIGTRAP', 'SIGILL', 'SIGSEGV'];

/** None if this process will do. */
export function missingNodeFlags(args: string[]): string[] {
  const limit = addressLimitBytes();
  if (limit === Infinity || process.execArgv.includes(CHECK_BOUNDS)) return [];
  if (!process.allowedNodeEnvironmentFlags.has(CHECK_BOUNDS)) return [];
  // The commands cannot be loaded yet. This only sizes each thread's memory, so a guess is enough.
  const threads = Number(/ --threads[ =](\d+)/.exec(args.join(' '))?.[1]);
  return nodeFlagsFor(threads || defaultThreads(), limit);
}

/** Resolves to the exit status. */
export async function restartWith(
  flags: string[],
  script: string,
  args: string[],
): Promise<number> {
  const { spawn } = await import('node:child_process');
  const child = spawn(process.execPath, [...process.execArgv, ...flags, script, ...args], {
    stdio: [...descriptorsFor(args), 'ipc'],
    // glibc would reserve 64 MiB for each thread that allocates.
    env: { MALLOC_ARENA_MAX: '1', ...process.env, [PASSES_SIGNALS]: '1' },
  });
  for (const signal of SIGNALS) process.on(signal, () => child.send(signal, () => undefined));
  return new Promise((resolve, reject) => {
    child.on('error', reject).on('exit', (status, signal) => {
      if (!signal) resolve(status ?? 1);
      else if (CRASHES.includes(signal)) reject(outOfMemory());
      else resolve(statusOf(signal));
    });
  });
}

/** The standard streams, and those of process substitution, which Node would not hand on. */
function descriptorsFor(args: string[]): (number | 'ignore')[] {
  const named = [...args.join(' ').matchAll(/\/(?:dev|proc\/self)\/fd\/(\d+)/g)];
  const kept = [0, 1, 2, ...named.map(([, number]) => Number(number)).filter(isOpen)];
  const length = Math.max(...kept) + 1;
  return Array.from({ length }, (_, number) => (kept.includes(number) ? number : 'ignore'));
}

function isOpen(descriptor: number): boolean {
  try {
    fstatSync(descriptor);
    return true;
  } catch {
    return false;
  }
}
