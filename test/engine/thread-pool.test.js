import { spawnSync } from 'node:child_process';
import { expect, onTestFinished, test } from 'vitest';
import { sharedArray } from '../../src/runtime/arrays/shared-memory.js';
import { ThreadPool } from '../../src/runtime/threads/thread-pool.js';
import { ROOT } from '../support/cli.js';

function poolOf(threads) {
  const pool = new ThreadPool(threads);
  onTestFinished(() => pool.close());
  return pool;
}

async function add(pool, ...counts) {
  const settings = { from: 0, to: 2, givenCount: 1, extra: 0 };
  const inputs = {
    rowStarts: Uint32Array.of(0, 2),
    columns: new Uint32Array(2),
    counts: Float64Array.from(counts),
  };
  return (await pool.call({ name: 'sum-range' }, settings, inputs)).byColumn[0];
}

test('a pool that closes with an answer on its way drops it quietly, and takes no more', async () => {
  const pool = new ThreadPool(1);
  expect(await add(pool, 1, 2)).toBe(3);
  const last = Promise.allSettled([add(pool, 1, 2)]);
  await Promise.resolve();
  // The thread answers while this one cannot hear it.
  Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 300);
  await pool.close();
  await last;
  await expect(add(pool, 1, 2)).rejects.toThrow('closed');
});

test('each of many tasks gets its own answer', async () => {
  const [pool, numbers] = [poolOf(3), [...Array(50).keys()]];
  expect(await Promise.all(numbers.map((k) => add(pool, k, 0)))).toEqual(numbers);
});

test.each([
  ['throws', 'none-such', null, /no kernel named none-such/],
  ['cannot be sent', 'sum-range', () => 0, /could not be cloned/],
])('a task that %s fails alone', async (_, name, settings, cause) => {
  const pool = poolOf(1);
  const [before, faulty, after] = [add(pool, 1, 2), pool.call({ name }, settings), add(pool, 3, 4)];
  await expect(faulty).rejects.toThrow(cause);
  expect([await before, await after]).toEqual([3, 7]);
});

test('a thread sees all of a table of more than 4 GiB, and one that starts past there', async () => {
  const pool = poolOf(1);
  const far = 2 ** 29 + 2;
  // Only the pages that are touched take memory.
  const table = sharedArray(Float64Array, far + 3);
  const fill = (values, from, value) =>
    pool.call({ name: 'fill-range' }, { from, to: from + 1, value }, values);
  await Promise.all([fill(table, far, 1), fill(table.subarray(far), 1, 2)]);
  expect([...table.subarray(far)]).toEqual([1, 2, 0]);
  expect([...table.subarray(0, 5)]).toEqual([0, 0, 0, 0, 0]);
});

test('a pool keeps its process alive while it has work, and no longer', () => {
  const script = `
    import { ThreadPool } from './dist/src/runtime/threads/thread-pool.js';
    new ThreadPool(2).call({ name: 'none-such' }).catch(() => console.log('answered'));`;
  const options = { cwd: ROOT, encoding: 'utf8', timeout: 20_000 };
  const child = spawnSync(process.execPath, ['--input-type=module', '-e', script], options);
  expect(child).toMatchObject({ status: 0, stdout: 'answered\n' });
});
