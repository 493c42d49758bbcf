import { setImmediate } from 'node:timers/promises';
import { expect, test } from 'vitest';
import { Batches } from '../../src/em/batches.js';
import { range } from '../reference/table.js';

/** Work that lasts until the test ends it. */
function heldWork() {
  const steps = [];
  const work = (step) => new Promise((end, fail) => steps.push({ ...step, end, fail }));
  return { steps, work };
}

test.each([
  { mapper: 0, mover: 4, size: 1, inHand: 1 },
  { mapper: 1, mover: 1, size: 1, inHand: 1 },
  { mapper: 4, mover: 4, size: 2, inHand: 6 },
  { mapper: 2, mover: 32, size: 1, inHand: 2 },
  { mapper: 16, mover: 1, size: 1, inHand: 16 },
  { mapper: 16, mover: 16, size: 4, inHand: 20 },
])('widths of $mapper and $mover start $inHand partitions, $size at a time', async (row) => {
  const { steps, work } = heldWork();
  void new Batches({ width: row.mapper }, { width: row.mover }).pass(99, work);
  await setImmediate();
  expect(steps.map(({ endsBatch }) => endsBatch)).toEqual(
    range(row.inHand).map((k) => (k + 1) % row.size === 0),
  );
  for (const { end } of steps.slice(0, row.size)) end();
  await setImmediate();
  expect(steps.length).toBe(row.inHand + row.size);
});

test('a second pass takes the room that the first leaves, and does not hold it up', async () => {
  const batches = new Batches({ width: 4 }, { width: 4 });
  const [first, second] = [heldWork(), heldWork()];
  const firstPass = batches.pass(7, first.work);
  void batches.pass(7, second.work);
  const started = [];
  for (const partition of range(7)) {
    await setImmediate();
    started.push([first.steps.length, second.steps.length].join());
    first.steps[partition].end();
  }
  await firstPass;
  expect(started).toEqual(['6,0', '6,0', '7,0', '7,0', '7,2', '7,2', '7,4']);
  expect(first.steps[6].endsBatch).toBe(true);
});

test('a batch starts whole, though workers join and leave during the pass', async () => {
  const mapper = { width: 8 };
  const ends = [];
  await new Batches(mapper, { width: 8 }).pass(9, async ({ partition, endsBatch }) => {
    mapper.width = partition < 5 ? 0 : 4;
    if (endsBatch) ends.push(partition);
  });
  expect(ends).toEqual([3, 4, 5, 7, 8]);
});

test('a failure ends both passes, though the rest of its batch waits for it', async () => {
  const batches = new Batches({ width: 4 }, { width: 4 });
  const [first, second] = [heldWork(), heldWork()];
  const passes = [batches.pass(20, first.work), batches.pass(20, second.work)];
  await setImmediate();
  first.steps[1].fail(new Error('lost'));
  const results = await Promise.allSettled(passes);
  expect(results.map(({ reason }) => reason.message)).toEqual(['lost', 'lost']);
  expect([first.steps.length, second.steps.length]).toEqual([6, 0]);
});
