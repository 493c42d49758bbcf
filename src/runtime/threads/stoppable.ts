import type { Kernel } from '../kernels/kernel.js';
import type { Threads } from './threads.js';

/**
 * Lends `threads` to one of their many users, who starts no task once `signal` has aborted. Few of
 * its tasks are in their queue at a time, so it stops soon, and others get their turns.
 */
export function stoppable(threads: Threads, signal: AbortSignal): Threads {
  const waiting: (() => void)[] = [];
  let free = 2 * threads.count;
  return {
    count: threads.count,
    async call<Settings, In, Out>(
      kernel: Kernel<Settings, In, Out>,
      settings: Settings,
      inputs: In,
    ): Promise<Awaited<Out>> {
      if (free-- <= 0) await new Promise<void>((resolve) => waiting.push(resolve));
      try {
        signal.throwIfAborted();
        return await threads.call(kernel, settings, inputs);
      } finally {
        free++;
        waiting.shift()?.();
      }
    },
  };
}
