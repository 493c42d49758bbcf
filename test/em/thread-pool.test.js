import { spawnSync } from 'node:child_process';
import { expect, onTestFinished, test, vi } from 'vitest';
import { sharedArray } from '../../src/arrays/arrays.js';
import { ThreadPool } from '../../src/em/thread-pool.js';
import { ROOT } from '../support/cli.js';

const TASK = {
  kernel: 'sum-range',
  settings: { from: 0, to: 2, givenCount: 1, extra: 0 },
  blocks: [],
  inputs: {
    rowStarts: Uint32Array.of(0, 2),
    columns: new Uint32Array(2),
    counts: Float64Array.of(1, 2),
  },
};

test('a pool that closes with an answer on its way drops it quietly, and takes no more', async () => {
  const pool = new ThreadPool(1);
  expect((await pool.run(TASK)).byColumn).toEqual(Float64Array.of(3));
  const dropped = expect(pool.run(TASK)).rejects.toThrow();
  // The thread answers while this one cannot hear it.
  Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 300);
  await pool.close();
  await dropped;
  await expect(pool.run(TASK)).rejects.toThrow('closed');
});

function poolOf(threads) {
  const pool = new ThreadPool(threads);
  onTestFinished(() => pool.close());
  return pool;
}

test('each of many tasks gets its own answer, from no more threads than were asked for', async () => {
  const pool = poolOf(3);
  const numbers = [...Array(50).keys()];
  const results = await Promise.all(
    numbers.map((k) =>
      pool.run({ ...TASK, inputs: { ...TASK.inputs, counts: Float64Array.of(k, 0) } }),
    ),
  );
  expect(results.map(({ byColumn }) => byColumn[0])).toEqual(numbers);
  expect(pool.jobs.size).toBe(3);
});

test.each([
  ['throws', { kernel: 'none-such' }, /no kernel named none-such/],
  ['cannot be sent', { settings: () => 0 }, /could not be cloned/],
])('a task that %s fails alone', async (_, fault, cause) => {
  const pool = poolOf(1);
  const [before, faulty, after] = [TASK, { ...TASK, ...fault }, TASK].map((task) => pool.run(task));
  await expect(faulty).rejects.toThrow(cause);
  expect(await after).toEqual(await before);
});

test('a thread that dies fails its own task, and is replaced', async () => {
  const pool = poolOf(1);
  const [doomed] = pool.jobs.keys();
  void doomed.terminate();
  const [lost, queued] = [pool.run(TASK), pool.run(TASK)];
  await expect(lost).rejects.toThrow('a thread ended unexpectedly');
  expect((await queued).byColumn).toEqual(Float64Array.of(3));
});

test('a thread sees all of a table of more than 4 GiB, and one that starts past there', async () => {
  const pool = poolOf(1);
  const far = 2 ** 29 + 2;
  // Only the pages that are touched take memory.
  const table = sharedArray(Float64Array, far + 3);
  const fill = (values, from, value) =>
    pool.run({
      kernel: 'fill-range',
      settings: { from, to: from + 1, value },
      blocks: [],
      inputs: { values },
    });
  await Promise.all([fill(table, far, 1), fill(table.subarray(far), 1, 2)]);
  expect([...table.subarray(far)]).toEqual([1, 2, 0]);
  expect([...table.subarray(0, 5)]).toEqual([0, 0, 0, 0, 0]);
});

test('tasks do not wait behind one that is stuck while another thread is free', async () => {
  const pool = poolOf(2);
  const [stuck] = pool.jobs.keys();
  // Its messages are held back, as they are while a thread is busy.
  const held = [];
  const post = vi.spyOn(stuck, 'postMessage').mockImplementation((offer) => held.push(offer));
  const [slow, ...others] = Array.from({ length: 6 }, () => pool.run(TASK));
  expect(held).toHaveLength(2);
  await Promise.all(others);
  post.mockRestore();
  for (const offer of held) stuck.postMessage(offer);
  expect((await slow).byColumn).toEqual(Float64Array.of(3));
  // Had the thread also answered the task that moved, these answers would be off by one.
  const later = [1, 2, 3, 4].map((k) =>
    pool.run({ ...TASK, inputs: { ...TASK.inputs, counts: Float64Array.of(k, 9) } }),
  );
  expect((await Promise.all(later)).map(({ byColumn }) => byColumn[0])).toEqual([10, 11, 12, 13]);
});

test('a pool keeps its process alive while it has work, and no longer', () => {
  const script = `
    import { ThreadPool } from './dist/src/em/thread-pool.js';
    const task = { kernel: 'none-such', blocks: [], inputs: {} };
    new ThreadPool(2).run(task).catch(() => console.log('answered'));`;
  const options = { cwd: ROOT, encoding: 'utf8', timeout: 20_000 };
  const child = spawnSync(process.execPath, ['--input-type=module', '-e', script], options);
  expect(child).toMatchObject({ status: 0, stdout: 'answered\n' });
});
