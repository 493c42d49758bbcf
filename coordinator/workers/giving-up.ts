// When a task has had its tries, and what its run is then told.
import { LexalignError } from '../../src/errors.js';
import { formatBytes } from '../../src/runtime/files/byte-size.js';
import { corpusName, pathsOf } from '../../src/text/corpus/corpus-text.js';
import type { Partition } from '../../src/text/corpus/corpus.js';
import type { Attempt, PendingTask } from './task.js';

/** A task that crashes every worker that gets it must not take down the whole cluster. */
export const MAX_LOST_WORKERS = 3;
const MAX_FAILURES = 5;
/** A call that never got through says nothing of its task: that worker may have died long before. */
const MAX_MISSED_CALLS = 30;
const MOST_RANGES_NAMED = 3;

/** Any other training of the same study would lose more workers, so this ends the whole run. */
export class LostWorkersError extends LexalignError {}

/** The last try takes one partition at a time. That needs the least memory, and shows which is at fault. */
export function isLastTry({ lostWorkers, failures }: PendingTask): boolean {
  return lostWorkers.size >= MAX_LOST_WORKERS - 1 || failures >= MAX_FAILURES - 1;
}

/** Whether two tasks are on the same text for the same run, as the two directions are. */
export function areSiblings(a: PendingTask, b: PendingTask): boolean {
  return a.signal === b.signal && textOf(a) === textOf(b);
}

/** Undefined while the task has tries left. */
export function reasonToGiveUp(attempt: Attempt, cause: string): LexalignError | undefined {
  const { task, worker, partition } = attempt;
  const { lostWorkers, failures, missedCalls, attempts, kernel } = task;
  const text = partition ? linesOf([partition]) : textOf(task);
  if (lostWorkers.size >= MAX_LOST_WORKERS) {
    return new LostWorkersError(
      `${lostWorkers.size} workers were lost while working on ${text}, perhaps for lack of memory; ` +
        `the last, ${worker.address}, had ${formatBytes(worker.info.memoryBytes)}\n` +
        'Give workers more memory or fewer --threads, or lower --partition-cells or --max-length.',
    );
  }
  const hasTriesLeft = failures < MAX_FAILURES && missedCalls < MAX_MISSED_CALLS;
  if (hasTriesLeft || attempts.size > 0) return undefined;
  const tries = `${kernel} failed ${failures + missedCalls} times`;
  return new LexalignError(`${tries}, last on worker ${worker.address} at ${text}: ${cause}`);
}

function textOf({ inputs, share }: PendingTask): string {
  if (!('group' in inputs)) return linesOf(share.partitions);
  return corpusName({ input: inputs.group.flatMap(({ shard }) => pathsOf(shard.text)) });
}

function linesOf(partitions: readonly Partition[]): string {
  const ranges: [from: number, to: number][] = [];
  for (const { firstLine, lines } of partitions) {
    const last = ranges.at(-1);
    if (last?.[1] === firstLine) last[1] += lines;
    else ranges.push([firstLine, firstLine + lines]);
  }
  const named = ranges.slice(0, MOST_RANGES_NAMED).map(([from, to]) => `${from + 1}–${to}`);
  return `lines ${named.join(', ')}${ranges.length > named.length ? ' and others' : ''}`;
}
