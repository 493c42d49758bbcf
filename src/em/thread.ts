// What each thread of a ThreadPool runs.
import { parentPort } from 'node:worker_threads';
import { buffersOf } from '../arrays/arrays.js';
import { collectGarbage } from '../arrays/collect-garbage.js';
import { secondsNow } from '../clock.js';
import { errorCode } from '../errors.js';
import { execute } from './execute.js';
import { take, taskOf, type Offer } from './offer.js';
import type { Answer } from './thread-pool.js';

/** A task's arrays die young, unless it ran for long. Those show as growth of the process. */
const COLLECT_YOUNG_EVERY_SECONDS = 0.25;
const COLLECT_ALL_AFTER_GROWTH = 1.25;
const SMALL_PROCESS_BYTES = 2 ** 28;

let lastCollected = secondsNow();
/** The least since the last full collection. */
let leastResidentBytes = SMALL_PROCESS_BYTES;

function freeEarlierTasks(): void {
  if (secondsNow() - lastCollected < COLLECT_YOUNG_EVERY_SECONDS) return;
  const resident = process.memoryUsage.rss();
  const hasGrown = resident > COLLECT_ALL_AFTER_GROWTH * leastResidentBytes;
  collectGarbage(hasGrown ? 'full' : 'young');
  if (hasGrown || resident < leastResidentBytes)
    leastResidentBytes = Math.max(resident, SMALL_PROCESS_BYTES);
  lastCollected = secondsNow();
}

function answer(message: Answer, buffers?: ArrayBuffer[]): void {
  parentPort?.postMessage(message, buffers);
}

parentPort?.on('message', (offer: Offer) => {
  if (!take(offer)) return;
  try {
    freeEarlierTasks();
    const result = execute(taskOf(offer));
    answer({ result }, buffersOf(result));
  } catch (error) {
    answer({ error, code: errorCode(error) });
  }
});
answer('ready');
