// What each thread of a ThreadPool runs.
import { move, transferableSymbol, valueSymbol } from 'piscina';
import { buffersOf } from '../arrays/arrays.js';
import { collectGarbage } from '../arrays/collect-garbage.js';
import type { Task } from '../kernels/kernel.js';
import { execute } from './execute.js';

const COLLECT_EVERY_MS = 500;
let lastCollected = performance.now();

export default function runTask(task: Task): unknown {
  if (performance.now() - lastCollected > COLLECT_EVERY_MS) {
    collectGarbage();
    lastCollected = performance.now();
  }
  const result = execute(task);
  return move({ [transferableSymbol]: buffersOf(result), [valueSymbol]: result });
}
