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
  ShardGroup,
  ShardSummary,
  WrittenShard,
} from '../proto/share-records.js';
import type { Decoder } from '../src/aligner/decoder.js';
import { errorMessage } from '../src/errors.js';
import { giveBack } from '../src/runtime/arrays/spare-arrays.js';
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
import type { OwnShards, ShardScopes, ShardTask } from './own-shards.js';
import type { WholeTrainings } from './whole-trainings.js';

const REPORTS_A_TASK = 6;
const LONGEST_SILENCE_MS = 30_000;
/** Within this time, the folder's lock alone guards a file. A run takes longer to give up on freeing it. */
const PERMIT_MS = 1000;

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
    if ('group' in inputs) return withShards((own) => onShards(own, inputs, work));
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

/** The shards of a group are small, and take their turns. */
async function onShards(
  own: OwnShards,
  inputs: Extract<Inputs, ShardGroup>,
  { signal, send, fetch }: Work,
): Promise<Found> {
  if (inputs.kind === 'survey') return { survey: await own.survey(inputs) };
  const { reading, group, threads } = inputs;
  const isDue = reportsDue();
  const asks = {
    fetchModel: (): Promise<Decoder> => onlyRecordIn(fetch('model')),
    askPermit: lasting(PERMIT_MS, () => onlyRecordIn(fetch('permit'))),
  };
  const summaries: ShardSummary[] = [];
  const written: WrittenShard[] = [];
  let all = 0;
  for (const [k, item] of group.entries()) {
    const before = all;
    const onPhase: ShardTask['onPhase'] = ({ pairs, share = 0 }) => {
      const phase = { pairs: (all = before + pairs), share: (k + share) / group.length };
      if (isDue(phase.share)) send({ done: 0, phase });
    };
    const task = { reading, threads, signal, onPhase };
    if (inputs.kind === 'write') written.push(await own.write(item, inputs, asks, task));
    else {
      if (item.path !== undefined) await own.checkOutput(item.path);
      summaries.push((await own.read(item.shard, task)).summary);
    }
  }
  return { summaries, written };
}

/** Asks again only once `ms` have passed since it last asked. */
function lasting(ms: number, ask: () => Promise<void>): () => Promise<void> {
  let untilMs = 0;
  return async () => {
    const nowMs = performance.now();
    if (nowMs < untilMs) return;
    await ask();
    untilMs = nowMs + ms;
  };
}

/** A shard that this worker has not read yet is read now. */
async function linesOf(
  blocks: readonly string[],
  { partitions, shards }: Inputs,
  signal: AbortSignal,
  own?: OwnShards,
): Promise<StoredLines[]> {
  const read = await own?.partitionsOf(shards, signal);
  return partitions.map(({ firstLine, ids, only, origin }, k) => {
    const here = origin && read?.get(origin.shard)?.[origin.partition].sentences;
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
