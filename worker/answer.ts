// Carries out one task: fetches what it needs from the coordinator, and runs it on this worker's share.
import { PassThrough } from 'node:stream';
import { status } from '@grpc/grpc-js';
import { z } from 'zod';
import { chunksOfRecord, recordsIn, type Data } from '../proto/chunks.js';
import type { Connection } from '../proto/connection.js';
import type { TaskRequest } from '../proto/generated.js';
import { hasStatus, invalid, RpcError, validate } from '../proto/rpc-error.js';
import type {
  Answer,
  Inputs,
  Order,
  Progress,
  SentCorpus,
  SentNumbering,
  SentTable,
} from '../proto/share-records.js';
import type { Decoder } from '../src/aligner/decoder.js';
import { errorMessage } from '../src/errors.js';
import { giveBack } from '../src/runtime/arrays/spare-arrays.js';
import type { Phase } from '../src/runtime/files/progress.js';
import { stoppable } from '../src/runtime/threads/stoppable.js';
import type { Threads } from '../src/runtime/threads/threads.js';
import type { Numbering } from '../src/table/layout.js';
import type { StoredLines } from '../src/text/corpus/corpus.js';
import { isSparse, type PassTable } from '../src/training/engine/engine.js';
import { partialOf, recycle } from '../src/training/engine/exact-sum.js';
import { Share, type ShareWatcher } from '../src/training/engine/share.js';
import { mapTotals } from '../src/training/engine/totals.js';
import type { Activity } from './activity.js';
import { remoteBlock, type BlockCache } from './block-cache.js';
import type { OwnShards, ShardScopes } from './own-shards.js';
import type { WholeTrainings } from './whole-trainings.js';

const REPORTS_A_TASK = 6;
const LONGEST_SILENCE_MS = 30_000;

const NAME = z.string().min(1).max(200);
const REQUEST = z.object({ attempt: NAME, blocks: z.array(NAME), scope: NAME });

export interface Resources {
  coordinator: Connection<'Coordinator'>;
  cache: BlockCache;
  activity: Activity;
  shards: ShardScopes;
  trainings: WholeTrainings;
}

export async function* answer(
  resources: Resources,
  request: TaskRequest,
  signal: AbortSignal,
): AsyncGenerator<Data, void> {
  // The threads do not wait for the network: their records queue up here.
  const records = new PassThrough({ objectMode: true });
  const checked = validate('task', REQUEST, request);
  const end = resources.activity.begin();
  compute(resources, checked, signal, (record) => records.write(record)).then(
    (last) => records.end(last),
    (error: unknown) => records.destroy(error as Error),
  );
  try {
    for await (const record of records as AsyncIterable<Partial<Answer>>) {
      yield* chunksOfRecord(record);
      for (const { totals } of record.totals?.counts ?? []) recycle(totals);
    }
  } catch (error) {
    // The coordinator has given up this attempt, so nothing is wrong with the task.
    if (!hasStatus(error, status.NOT_FOUND)) throw error;
    throw new RpcError(status.CANCELLED, errorMessage(error));
  } finally {
    end();
  }
}

type Request = z.infer<typeof REQUEST>;
type Found = Partial<Answer>;

interface Work {
  signal: AbortSignal;
  send: (progress: Progress) => void;
  fetch: (block: string) => AsyncIterable<Data>;
}

async function compute(
  { coordinator, cache, activity, shards, trainings }: Resources,
  { attempt, blocks, scope }: Request,
  signal: AbortSignal,
  send: Work['send'],
): Promise<Answer> {
  await cache.prepare();
  const inputs = await onlyRecordIn<Inputs>(coordinator.FetchInputs({ attempt }, signal));
  const fetch: Work['fetch'] = (block) => coordinator.FetchBlock({ attempt, block }, signal);
  const work = { signal, send, fetch };
  const perform = async (threads: Threads, own?: OwnShards): Promise<Found> => {
    const partitions = await linesOf(blocks, inputs, signal, own);
    const watcher = watcherFor(inputs, partitions, send);
    const share = new Share(stoppable(threads, signal), cache.blocksFor(scope, fetch), watcher);
    return onShare(share, partitions, inputs, work);
  };
  const withShards = (use: (own: OwnShards) => Promise<Found>): Promise<Found> =>
    shards.use(scope, async (own) => {
      if (inputs.outDir) await own.keepOutDir(inputs.outDir);
      return use(own);
    });
  const train = async (threads: Threads): Promise<Found> => {
    await trainings.serve({
      scope,
      signal,
      send,
      threads: stoppable(threads, signal),
      blocks: cache.blocksFor(scope, fetch),
      fetchCorpus: () => onlyRecordIn<SentCorpus>(fetch('corpus')),
      orders: recordsIn(fetch('orders')) as AsyncIterable<Order>,
    });
    return {};
  };
  const found = await activity.withThreads(inputs.isShort, (threads) => {
    if (inputs.kind === 'train') return train(threads);
    if ('folders' in inputs) return withShards((own) => own.lockOutDir(inputs).then(() => ({})));
    if ('shard' in inputs) return withShards((own) => onShard(own, inputs, work));
    return inputs.shards.length > 0 ? withShards((own) => perform(threads, own)) : perform(threads);
  });
  return { version: inputs.version, partitions: blocks, busySeconds: 0, ...found };
}

function watcherFor(inputs: Inputs, partitions: StoredLines[], send: Work['send']): ShareWatcher {
  // A share may list its word pairs in any task, but only these answers send them.
  const bringsPairs = inputs.kind === 'index' || (inputs.kind === 'sum' && isSparse(inputs.pass));
  let told = 0;
  return {
    onPairs(pairs) {
      if (bringsPairs && pairs > told) send({ done: 0, pairs: (told = pairs) });
    },
    onPartition: inputs.isLastTry
      ? (partition) => send({ done: 0, at: partition ? partitions.indexOf(partition) : -1 })
      : undefined,
  };
}

async function onShard(
  own: OwnShards,
  inputs: Extract<Inputs, { kind: 'open' | 'read' | 'write' }>,
  { signal, send, fetch }: Work,
): Promise<Found> {
  const isDue = reportsDue();
  const onPhase = ({ pairs, share = 0 }: Phase): void => {
    if (isDue(share)) send({ done: 0, phase: { pairs, share } });
  };
  const task = { reading: inputs.reading, signal, onPhase };
  if (inputs.kind === 'open') return { news: await own.open(inputs.shard, task) };
  if (inputs.kind === 'write') {
    const fetchModel = (): Promise<Decoder> => onlyRecordIn(fetch('model'));
    const askPermit = (): Promise<void> => onlyRecordIn(fetch('permit'));
    return { news: await own.write(inputs, { fetchModel, askPermit }, task) };
  }
  if (inputs.path !== undefined) await own.checkOutput(inputs.path);
  return { summary: (await own.read(inputs.shard, task)).summary };
}

/** A shard that this worker has not read yet is read now. */
async function linesOf(
  blocks: readonly string[],
  { partitions, shards }: Inputs,
  signal: AbortSignal,
  own?: OwnShards,
): Promise<StoredLines[]> {
  const read = new Map<number, readonly StoredLines[] | undefined>();
  for (const { shard, reading } of shards) {
    read.set(shard.number, (await own?.read(shard, { reading, signal }))?.partitions);
  }
  return partitions.map(({ firstLine, ids, only, origin }, k) => {
    const here = origin && read.get(origin.shard)?.[origin.partition].sentences;
    const sentences = { ...(here ?? remoteBlock(blocks[k])), id: blocks[k] };
    return { firstLine, sentences, ids: ids === undefined ? ids : remoteBlock(ids), only };
  });
}

async function onShare(
  share: Share,
  partitions: StoredLines[],
  inputs: Inputs,
  { signal, send }: Work,
): Promise<Found> {
  const tablesOf = (tables: SentTable[]): Promise<PassTable[]> =>
    Promise.all(
      tables.map(async ({ shape, ...table }) => {
        const numbering = numberingOf(table.numbering);
        const keys = shape ? { shape } : await share.index(partitions, numbering);
        return { ...table, ...keys, numbering };
      }),
    );

  const found: Pick<Answer, 'inventory' | 'totals'> = {};
  let done = 0;
  if (inputs.kind === 'index') {
    found.inventory = await share.index(partitions, numberingOf(inputs.numbering));
  } else if (inputs.kind === 'sum') {
    const pass = { ...inputs.pass, tables: await tablesOf(inputs.pass.tables) };
    const isDue = reportsDue();
    const onProgress = (): void => {
      if (isDue(++done / partitions.length)) send({ done });
    };
    const hooks = { signal, onProgress };
    found.totals = mapTotals(await share.addUp(partitions, pass, inputs.grids, hooks), partialOf);
  } else if (inputs.kind === 'map') {
    const pass = { ...inputs.pass, tables: await tablesOf(inputs.pass.tables) };
    for await (const result of share.map(partitions, pass, { signal }))
      send({ done: ++done, result });
  }
  const tables = 'pass' in inputs ? inputs.pass.tables : [];
  const arrays = tables.flatMap(({ byEntry }) =>
    Object.values(byEntry).map(({ values }) => values),
  );
  // A record holds an array once, however many names it has.
  new Set(arrays).forEach(giveBack);
  return { busySeconds: share.busySeconds, ...found };
}

/** Given the fraction of a task that is done, says whether to report it. Reports cost the coordinator time. */
function reportsDue(): (share: number) => boolean {
  let last = { share: 0, ms: performance.now() };
  return (share) => {
    const ms = performance.now();
    const isDue =
      share === 1 || share - last.share >= 1 / REPORTS_A_TASK || ms - last.ms > LONGEST_SILENCE_MS;
    if (isDue) last = { share, ms };
    return isDue;
  };
}

async function onlyRecordIn<T>(chunks: AsyncIterable<Data>): Promise<T> {
  for await (const record of recordsIn(chunks)) return record as T;
  throw invalid('the task has no inputs');
}

function numberingOf(sent: SentNumbering): Numbering {
  return { ...sent, forms: remoteBlock(sent.forms) };
}
