import { nextTurn } from '../files/platform.js';
import type { Kernel } from '../kernels/kernel.js';

/** The threads of this process. One call of a kernel is a task. */
export interface Threads {
  readonly count: number;
  /** A large input should be a shared array. The result must not share memory that the kernel reuses. */
  call<Settings, In, Out>(
    kernel: Kernel<Settings, In, Out>,
    settings: Settings,
    inputs: In,
  ): Promise<Awaited<Out>>;
}

export const THIS_THREAD: Threads = {
  count: 1,
  async call<Settings, In, Out>(
    kernel: Kernel<Settings, In, Out>,
    settings: Settings,
    inputs: In,
  ): Promise<Awaited<Out>> {
    // Lets signals and timers through between tasks.
    await nextTurn();
    return await kernel.compute(settings, inputs);
  },
};

/** Works on up to `width` items at once, and yields the results in the items' order. */
export async function* inOrder<Item, Result>(
  items: readonly Item[],
  width: number,
  work: (item: Item) => Promise<Result>,
): AsyncGenerator<[Result, Item], void> {
  const pending = new Map<number, Promise<Result>>();
  let started = 0;
  const fill = (): void => {
    while (started < items.length && pending.size < width) {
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
