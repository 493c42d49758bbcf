import { createRequire } from 'node:module';

type Collect = (options?: { type: 'minor' }) => void;

let collect: Collect | undefined;

/** Loads its modules only now: a small run never needs them. */
function exposeCollector(): Collect {
  const v8 = createRequire(import.meta.url)('node:v8') as typeof import('node:v8');
  const vm = createRequire(import.meta.url)('node:vm') as typeof import('node:vm');
  v8.setFlagsFromString('--expose-gc');
  return vm.runInNewContext('gc') as Collect;
}

/**
 * V8 does not count shared buffers as memory in use, so a thread with a small heap would hold dead
 * tables for ever. A `full` collection also discards optimised code, so it should be rare.
 */
export function collectGarbage(which: 'young' | 'full' = 'full'): void {
  collect ??= exposeCollector();
  if (which === 'full') collect();
  else collect({ type: 'minor' });
}
