// Gives each shard of a run to a worker that has room for it.
import { setTimeout } from 'node:timers/promises';
import type { Answer, Question } from '../../proto/share-records.js';
import type { Phase } from '../../src/runtime/files/progress.js';
import { checkShard } from './check-answer.js';
import type { Dispatcher } from './dispatcher.js';
import { needsOf, type RemoteWorker, type Reply, type Scope, type Task } from './task.js';

const LOOK_FOR_WORKERS_MS = 250;
/** A second shard keeps a worker's threads busy while its first starts or ends. */
const SHARDS_IN_HAND = 2;

export interface ShardWork extends Pick<Task, 'records' | 'encodes'> {
  scope: Scope;
  signal: AbortSignal;
  /** One for each shard. */
  questions: readonly Question[];
  /** Hears the progress of all the shards together. */
  onPhase?: (phase: Omit<Phase, 'name'>) => void;
}

/** The parts of a task that has no partitions. */
export function taskOn(
  home: RemoteWorker,
  workers: readonly RemoteWorker[],
  question: Question,
): Pick<Task, 'kernel' | 'inputs' | 'share'> {
  const share = { partitions: [], home, homes: new Set(workers) };
  return { kernel: question.kind, inputs: { ...question, version: 0 }, share };
}

/** Yields the replies in the shards' order. */
export async function* askForShards(
  dispatcher: Dispatcher,
  { questions, onPhase, ...task }: ShardWork,
): AsyncGenerator<Reply, void> {
  const failed = new AbortController();
  const signal = AbortSignal.any([task.signal, failed.signal]);
  const inHand = new Map<RemoteWorker, number>();
  const replies = new Map<number, Reply>();
  const all = { pairs: 0, share: 0 };
  let wake = (): void => undefined;

  async function ask(shard: number, home: RemoteWorker): Promise<void> {
    const own = { pairs: 0, share: 0 };
    const hear = ({ pairs, share = 0 }: Omit<Phase, 'name'>): void => {
      // A second attempt counts from 0 again, and progress must not go back.
      if (pairs < own.pairs) return;
      all.pairs += pairs - own.pairs;
      all.share += (share - own.share) / questions.length;
      Object.assign(own, { pairs, share });
      onPhase?.({ ...all });
    };
    const question = questions[shard];
    const check = (answer: Answer): void => checkShard(answer, question.kind);
    inHand.set(home, (inHand.get(home) ?? 0) + 1);
    try {
      const asked = {
        ...task,
        ...taskOn(home, dispatcher.roster.all, question),
        signal,
        check,
        onPhase: hear,
      };
      replies.set(shard, await dispatcher.ask(asked));
    } catch (error) {
      failed.abort(error);
    }
    inHand.set(home, (inHand.get(home) ?? 0) - 1);
    wake();
  }

  try {
    for (let [started, next] = [0, 0]; next < questions.length;) {
      signal.throwIfAborted();
      const load = (worker: RemoteWorker): number => inHand.get(worker) ?? 0;
      const free = dispatcher.roster
        .having(needsOf(task))
        .usable.sort((a, b) => load(a) - load(b))
        .at(0);
      const reply = replies.get(next);
      if (started < questions.length && free && load(free) < SHARDS_IN_HAND)
        void ask(started++, free);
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
