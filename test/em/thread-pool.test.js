import { expect, test } from 'vitest';
import { ThreadPool } from '../../src/em/thread-pool.js';

const TASK = {
  kernel: 'sum-rows',
  settings: { from: 0, to: 2 },
  blocks: [],
  inputs: { rowStarts: Uint32Array.of(0, 2), counts: Float64Array.of(1, 2) },
};

test('a pool that closes with an answer on its way drops it quietly, and takes no more', async () => {
  const pool = new ThreadPool(1);
  expect((await pool.run(TASK)).sums).toEqual(Float64Array.of(3));
  const dropped = expect(pool.run(TASK)).rejects.toThrow();
  // The thread answers while this one cannot hear it.
  Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 300);
  await pool.close();
  await dropped;
  await expect(pool.run(TASK)).rejects.toThrow('closed');
});
