// Gives each shard of a run to a worker that has a thread for it.
import { setTimeout } from 'node:timers/promises';
import type { Question, ShardGroup, ShardItem, Writing } from '../../proto/share-records.js';
import type { Phase } from '../../src/runtime/files/progress.js';
import { checkShards } from './check-answer.js';
import type { Dispatcher } from './dispatcher.js';
import { needsOf, type RemoteWorker, type Reply, type Task } from './task.js';

const LOOK_FOR_WORKERS_MS = 250;
/** Each task costs some milliseconds, so shards go together until they have this many bytes or files. */
const GROUP = { bytes: 2 ** 20, shards: 100 };
/** A thread should have about this many shards, so that the last one keeps the other threads waiting only briefly. */
const SHARDS_A_THREAD = 4;
/** Fewer bytes do not pay for starting a thread. */
const LEAST_BYTES_A_THREAD = 2 ** 22;

type Asking = Pick<Task, 'scope' | 'records' | 'encodes'> & { signal: AbortSignal };

export interface ShardWork extends Asking {
  question: Pick<ShardGroup, 'reading'> & ({ kind: 'read' } | ({ kind: 'write' } & Writing));
  items: readonly ShardItem[];
  /** The size of each shard's files. */
  bytes: readonly number[];
  /** Hears the progress of all the shards together. */
  onPhase?: (phase: Omit<Phase, 'name'>) => void;
}

/** The parts of a task that has no partitions. */
export function taskOn(
  home: RemoteWorker,
  workers: readonly RemoteWorker[],
  question: Question,
): Pick<Task, 'kernel' | 'inputs' | 'share' | 'check'> {
  return {
    kernel: question.kind,
    inputs: { ...question, version: 0 },
    share: { partitions: [], home, homes: new Set(workers) },
    check: (answer) => checkShards(answer, question),
  };
}

/** Waits for a worker, if there is none. */
export async function askAnyWorker(
  dispatcher: Dispatcher,
  task: Asking,
  question: Question,
): Promise<Reply> {
  for (;;) {
    task.signal.throwIfAborted();
    const { usable } = dispatcher.roster.having(needsOf(task));
    if (usable.length > 0)
      return dispatcher.ask({ ...task, ...taskOn(usable[0], usable, question) });
    await setTimeout(LOOK_FOR_WORKERS_MS, undefined, { ref: false });
  }
}

/** Yields the replies in the shards' order. */
export async function* askForShards(
  dispatcher: Dispatcher,
  { question, items, bytes, onPhase, ...task }: ShardWork,
): AsyncGenerator<Reply, void> {
  const failed = new AbortController();
  const signal = AbortSignal.any([task.signal, failed.signal]);
  const groups = groupsOf(items, bytes);
  const allBytes = groups.reduce((sum, group) => sum + group.bytes, 0);
  const busyThreads = new Map<RemoteWorker, number>();
  const load = (worker: RemoteWorker): number =>
    (busyThreads.get(worker) ?? 0) / worker.info.threads;
  const replies = new Map<number, Reply>();
  const all = { pairs: 0, share: 0 };
  let wake = (): void => undefined;

  async function ask(k: number, home: RemoteWorker, workers: RemoteWorker[]): Promise<void> {
    const part = groups[k].bytes / allBytes;
    const own = { pairs: 0, share: 0 };
    const hear = ({ pairs, share = 0 }: Omit<Phase, 'name'>): void => {
      // A second attempt counts from 0 again, and progress must not go back.
      if (pairs < own.pairs) return;
      all.pairs += pairs - own.pairs;
      all.share += (share - own.share) * part;
      Object.assign(own, { pairs, share });
      onPhase?.({ ...all });
    };
    // An encoder uses all of a worker's threads for any text.
    const wanted = task.encodes ? Infinity : threadsFor(groups[k].bytes, part, workers);
    const threads = Math.min(wanted, home.info.threads);
    const asked = taskOn(home, dispatcher.roster.all, {
      ...question,
      group: groups[k].items,
      threads,
    });
    busyThreads.set(home, (busyThreads.get(home) ?? 0) + threads);
    try {
      replies.set(k, await dispatcher.ask({ ...task, ...asked, signal, onPhase: hear }));
    } catch (error) {
      failed.abort(error);
    }
    busyThreads.set(home, (busyThreads.get(home) ?? 0) - threads);
    wake();
  }

  try {
    for (let [started, next] = [0, 0]; next < groups.length;) {
      signal.throwIfAborted();
      const { usable } = dispatcher.roster.having(needsOf(task));
      const free = usable.sort((a, b) => load(a) - load(b)).at(0);
      const reply = replies.get(next);
      if (started < groups.length && free && load(free) < 1) void ask(started++, free, usable);
      else if (reply && replies.delete(next++)) yield reply;
      else {
        const woken = new Promise<void>((resolve) => (wake = resolve));
        await Promise.race([woken, setTimeout(LOOK_FOR_WORKERS_MS, undefined, { ref: false })]);
      }
    }
  } finally {
    failed.abort();
  }
}

/** Runs of consecutive shards. An empty file counts as one byte. */
function groupsOf(
  items: readonly ShardItem[],
  sizes: readonly number[],
): { items: ShardItem[]; bytes: number }[] {
  const groups: ReturnType<typeof groupsOf> = [];
  items.forEach((item, k) => {
    const bytes = Math.max(1, sizes[k]);
    const last = groups.at(-1);
    if (last && last.items.length < GROUP.shards && last.bytes + bytes <= GROUP.bytes) {
      last.items.push(item);
      last.bytes += bytes;
    } else groups.push({ items: [item], bytes });
  });
  return groups;
}

/** One, unless the shard is too large a `part` of the corpus for one of the cluster's threads. */
function threadsFor(bytes: number, part: number, workers: readonly RemoteWorker[]): number {
  const all = workers.reduce((sum, { info }) => sum + info.threads, 0);
  const wanted = Math.min(SHARDS_A_THREAD * part * all, bytes / LEAST_BYTES_A_THREAD);
  return Math.max(1, Math.round(wanted));
}
