import type { Arrays } from '../arrays/arrays.js';
import type { Task } from '../kernels/kernel.js';

/** Runs tasks somewhere: on this thread, on a pool of threads, or on the workers of a cluster. */
export interface Runner {
  /** How many tasks it takes to keep it busy. */
  readonly width: number;
  /** Aborting `signal` may drop a task that has not started. */
  run<Out extends Arrays>(task: Task<Out>, signal?: AbortSignal): Promise<Out>;
}

/**
 * Works on several items at once, and yields the results in the items' order. Sums taken in that
 * order are the same whichever machine finishes first.
 */
export async function* inOrder<Item, Result>(
  items: readonly Item[],
  runner: Pick<Runner, 'width'>,
  work: (item: Item) => Promise<Result>,
): AsyncGenerator<[Result, Item], void> {
  const pending = new Map<number, Promise<Result>>();
  let started = 0;
  const fill = (): void => {
    while (started < items.length && pending.size < Math.max(1, runner.width)) {
      const result = work(items[started]);
      // A failure is thrown when its turn comes, and must not count as unhandled before that.
      result.catch(() => undefined);
      pending.set(started++, result);
    }
  };
  fill();
  for (const [position, promise] of pending) {
    const result = await promise;
    pending.delete(position);
    fill();
    yield [result, items[position]];
  }
}
