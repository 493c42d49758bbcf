// Moves a task's inputs to a worker, and its answer back.
import { status } from '@grpc/grpc-js';
import { chunksOfRecord, toChunks, type Data } from '../../proto/chunks.js';
import { invalid, RpcError } from '../../proto/rpc-error.js';
import type { Inputs, SentLines } from '../../proto/share-records.js';
import { quote } from '../../src/errors.js';
import { readBlockBytes } from '../../src/runtime/arrays/block.js';
import type { Metrics, TrafficKind } from '../metrics.js';
import { isLastTry } from './giving-up.js';
import type { Receiver } from './receiver.js';
import { originOf, type Attempt, type Reply } from './task.js';

export class Transfers {
  private readonly attempts = new Map<string, Attempt>();

  constructor(
    private readonly receiver: Receiver,
    private readonly metrics: Metrics,
  ) {}

  /** Resolves once the whole answer is here, and fits its task. */
  async perform(attempt: Attempt): Promise<Reply> {
    const { task, worker } = attempt;
    const blocks = task.share.partitions.map(({ sentences }) => sentences.id);
    const request = {
      attempt: attempt.id,
      kernel: task.kernel,
      blocks,
      scope: task.scope.id,
    };
    const count = (bytes: number): void => this.metrics.countBytes('results', bytes);
    const results: Reply['results'] = [];
    this.attempts.set(attempt.id, attempt);
    try {
      for await (const record of this.receiver.records(attempt, request, count)) {
        if ('done' in record) {
          if (record.result && task.results) results.push(task.results.put(record.result));
          if (record.report?.step) this.metrics.totals.tasks++;
          if (record.report) task.onReport?.(record.report);
          if (record.phase) task.onPhase?.(record.phase);
          if (record.pairs !== undefined) task.onPairs?.(record.pairs);
          if (record.at !== undefined) attempt.partition = task.share.partitions[record.at];
          task.onProgress?.(record.done);
          continue;
        }
        if (record.version !== task.inputs.version || record.partitions.join() !== blocks.join()) {
          throw invalid('the answer is for another version of the table, or for other partitions');
        }
        if (task.results && results.length !== blocks.length)
          throw invalid('the answer has not one result for each partition');
        task.check?.(record);
        return { ...record, worker, results };
      }
      throw invalid('the worker sent no answer');
    } finally {
      this.attempts.delete(attempt.id);
    }
  }

  inputs(attempt: string): Generator<Data, void> {
    const live = this.live(attempt);
    const { inputs, share, isShort = false } = live.task;
    live.hasBegun = true;
    const shards = new Map<number, Inputs['shards'][number]>();
    const partitions = share.partitions.map((each): SentLines => {
      const sent = { firstLine: each.firstLine, ids: each.ids?.id, only: each.only };
      const origin = originOf(each);
      if (!origin) return sent;
      const { shard, reading, partition } = origin;
      shards.set(shard.number, { shard, reading });
      return { ...sent, origin: { shard: shard.number, partition } };
    });
    const all: Inputs = {
      ...inputs,
      isShort,
      outDir: live.task.scope.outDir,
      isLastTry: isLastTry(live.task),
      partitions,
      shards: [...shards.values()],
    };
    return this.send(attempt, 'inputs', chunksOfRecord(all));
  }

  block(attempt: string, id: string): Iterable<Data> | AsyncIterable<Data> {
    const { blocks = [], share, records = {}, orders } = this.live(attempt).task;
    if (orders && id === 'orders') return this.sendEach(attempt, orders);
    if (Object.hasOwn(records, id))
      return this.send(attempt, 'inputs', chunksOfRecord(records[id]));
    const all = [...blocks, ...share.partitions.flatMap(({ sentences, ids }) => [sentences, ids])];
    const block = all.find((candidate) => candidate?.id === id);
    if (!block) throw invalid(`the task has no block named ${quote(id)}`);
    return this.send(attempt, 'blocks', toChunks([readBlockBytes(block)]));
  }

  private async *sendEach(
    attempt: string,
    records: AsyncIterable<unknown>,
  ): AsyncGenerator<Data, void> {
    for await (const record of records) yield* this.send(attempt, 'inputs', chunksOfRecord(record));
  }

  /** Once an attempt is over, the M-step may be changing its inputs. */
  private *send(attempt: string, kind: TrafficKind, chunks: Iterable<Data>): Generator<Data, void> {
    for (const chunk of chunks) {
      this.live(attempt);
      this.metrics.countBytes(kind, chunk.data.length);
      yield chunk;
    }
  }

  private live(id: string): Attempt {
    const attempt = this.attempts.get(id);
    if (attempt && !attempt.signal.aborted) return attempt;
    throw new RpcError(status.NOT_FOUND, 'the attempt is over');
  }
}
