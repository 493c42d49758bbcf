import fc from 'fast-check';
import { expect, test } from 'vitest';
import { specOf, training, withCorpus } from '../cluster/support/training.js';
import { built } from '../support/cli.js';

const { ByteReader } = built('src/runtime/records/byte-reader.js');
const { decodeRecord, encodeRecord } = built('src/runtime/records/record.js');
const { IndexedCorpus } = built('src/training/indexed-corpus.js');
const { startTraining } = built('src/aligner/train.js');
const { stoppable } = built('src/runtime/threads/stoppable.js');
const { THIS_THREAD } = built('src/runtime/threads/threads.js');

const { input } = training({ pairs: 40, words: 60, longest: 8 }, {});

async function copyOf(value) {
  async function* pieces() {
    yield* encodeRecord(value);
  }
  return decodeRecord(new ByteReader(pieces(), Infinity), { shared: true });
}

/** Calls `onTask` with the training and its history before each task. Resolves to the objectives. */
function train(options, { state, history = [], signal, onTask } = {}) {
  return withCorpus(input, 400, async (corpus, store) => {
    let run;
    const call = (...task) => (run && onTask?.(run, history), THIS_THREAD.call(...task));
    const indexed = IndexedCorpus.onThreads(corpus, store, { count: 1, call });
    run = await startTraining(indexed, specOf(options), { signal }, state);
    while (!run.done) await run.step(history);
    return history.flat().map(({ objective }) => objective);
  });
}

test.each([
  { model: 'hmm', warmup: 1, iterations: 2, prune: 0.01 },
  { model: 'joint', iterations: 2, sample: 20 },
])('a run of $model that is halted at any task goes on to the same bits', async (options) => {
  let tasks = 0;
  const whole = await train(options, { onTask: () => tasks++ });
  const property = fc.asyncProperty(fc.nat(tasks - 1), async (left) => {
    const stopped = new AbortController();
    let checkpoint;
    function onTask(run, history) {
      if (left-- !== 0) return;
      checkpoint = run.halt().then(async (isWhole) => {
        expect(isWhole).toBe(true);
        // The step goes on meanwhile, and must change nothing.
        for (let turn = 0; turn < 50; turn++) await new Promise(setImmediate);
        return copyOf({ state: run.state, history }).finally(() => stopped.abort());
      });
    }
    await train(options, { signal: stopped.signal, onTask }).catch(() => undefined);
    expect(await train(options, await checkpoint)).toEqual(whole);
  });
  await fc.assert(property, { numRuns: 40 });
});

test('stoppable threads start no task after their signal, however many were asked for', async () => {
  const stopped = new AbortController();
  let started = 0;
  const kernel = { compute: () => ++started === 3 && stopped.abort(new Error('stopped')) };
  const threads = stoppable(THIS_THREAD, stopped.signal);
  const results = await Promise.allSettled(Array.from({ length: 99 }, () => threads.call(kernel)));
  expect(started).toBeLessThanOrEqual(4);
  expect(results.at(-1).reason.message).toBe('stopped');
});
