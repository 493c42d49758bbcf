// Runs whole trainings of a study on this worker's own engine, a step at each order.
import type { Order, Progress, Report, SentCorpus } from '../proto/share-records.js';
import { BlockStore } from '../src/runtime/arrays/block-store.js';
import { Memo } from '../src/runtime/threads/memo.js';
import { THIS_THREAD, type Threads } from '../src/runtime/threads/threads.js';
import { Vocabulary } from '../src/text/corpus/vocabulary.js';
import { OwnTraining } from '../src/tools/studies/trainings.js';
import type { KeptBlocks } from '../src/training/engine/kept-blocks.js';
import { Share } from '../src/training/engine/share.js';
import { IndexedCorpus } from '../src/training/indexed-corpus.js';
import type { TrainingState } from '../src/training/run.js';
import { remoteBlock } from './block-cache.js';

export interface TrainingTask {
  scope: string;
  threads: Threads;
  blocks: KeptBlocks;
  signal: AbortSignal;
  fetchCorpus: () => Promise<SentCorpus>;
  orders: AsyncIterable<Order>;
  send: (progress: Progress) => void;
}

export class WholeTrainings {
  /** The trainings of a scope number their words alike, and so find each other's indexes in the cache. */
  private readonly corpora = new Memo<string, IndexedCorpus>();

  async serve(task: TrainingTask): Promise<void> {
    const { scope, threads, blocks, signal, fetchCorpus, orders, send } = task;
    const words = await this.corpora.get(scope, async () => open(await fetchCorpus()));
    const onPairs = (pairs: number): void => send({ done: 0, pairs });
    const weigh = ({ shapes }: TrainingState): void =>
      onPairs(Object.values(shapes).reduce((sum, { columns }) => sum + columns.length, 0));
    const indexed = words.on(new Share(threads, blocks, { onPairs }));
    const training = new OwnTraining(indexed, weigh, signal);
    for await (const order of orders)
      await obey(training, order, (report) => send({ done: 0, report }));
  }

  keepOnly(scopes: readonly string[]): void {
    for (const [scope] of this.corpora.entries())
      if (!scopes.includes(scope)) this.corpora.forget(scope);
  }
}

async function obey(
  training: OwnTraining,
  order: Order,
  report: (report: Report) => void,
): Promise<void> {
  if (order.kind === 'start') {
    // The coordinator can let go of the state at once.
    report({});
    await training.start(order.spec, () => Promise.resolve(order.state));
  } else if (order.kind === 'step') {
    training.bestScore = order.bestScore;
    const rows = await training.step();
    const { done, updates } = training;
    report({ step: { rows, done, updates, planned: training.started.plannedUpdates } });
  } else if (order.kind === 'rewind') {
    await training.rewind(order.spec, order.updates);
    report({ hasRewound: training.done });
  } else if (order.kind === 'state') {
    report({ state: training.started.state });
  } else {
    const last: Report = {};
    for await (const links of training.finalLinks((model) => void (last.model = model)))
      report({ links });
    report(last);
  }
}

function open({ source, target, partitions, ...counts }: SentCorpus): IndexedCorpus {
  const corpus = {
    ...counts,
    source: Vocabulary.from(source),
    target: Vocabulary.from(target),
    partitions: partitions.map(({ id, bytes, ...lines }) => ({
      ...lines,
      sentences: remoteBlock(id, bytes),
    })),
  };
  // The store gets only the words' forms and the samples. It has no file, so it needs no closing.
  return IndexedCorpus.onThreads(corpus, new BlockStore('', Infinity), THIS_THREAD);
}
