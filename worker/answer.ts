// Carries out one task: fetches what it needs from the coordinator, and runs it on this worker's share.
import { PassThrough } from 'node:stream';
import { status } from '@grpc/grpc-js';
import { z } from 'zod';
import { chunksOfRecord, recordsIn, type Data } from '../proto/chunks.js';
import type { Connection } from '../proto/connection.js';
import type { TaskRequest } from '../proto/generated.js';
import { hasStatus, invalid, RpcError } from '../proto/rpc-error.js';
import type { Answer, Inputs, Progress, SentNumbering, SentTable } from '../proto/share-records.js';
import { validate } from '../proto/validate.js';
import type { Block } from '../src/arrays/block.js';
import type { PassTable } from '../src/engine/engine.js';
import { partialOf, recycle } from '../src/engine/exact-sum.js';
import { Share } from '../src/engine/share.js';
import { mapTotals } from '../src/engine/totals.js';
import { errorMessage } from '../src/errors.js';
import type { Numbering } from '../src/table/layout.js';
import type { Threads } from '../src/threads/threads.js';
import type { BlockCache } from './block-cache.js';

const NAME = z.string().min(1).max(200);
const REQUEST = z.object({ attempt: NAME, blocks: z.array(NAME).min(1), scope: NAME });

export interface Resources {
  coordinator: Connection<'Coordinator'>;
  cache: BlockCache;
  threads: Threads;
}

export async function* answer(
  resources: Resources,
  request: TaskRequest,
  signal: AbortSignal,
): AsyncGenerator<Data, void> {
  // The threads do not wait for the network: their records queue up here.
  const records = new PassThrough({ objectMode: true });
  compute(resources, validate('task', REQUEST, request), signal, (record) =>
    records.write(record),
  ).then(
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
  }
}

async function compute(
  { coordinator, cache, threads }: Resources,
  { attempt, blocks, scope }: z.infer<typeof REQUEST>,
  signal: AbortSignal,
  send: (progress: Progress) => void,
): Promise<Answer> {
  const inputs = await onlyRecordIn(coordinator.FetchInputs({ attempt }, signal));
  const fetch = (block: string): AsyncIterable<Data> =>
    coordinator.FetchBlock({ attempt, block }, signal);
  const share = new Share(threads, cache.blocksFor(scope, fetch));
  const partitions = blocks.map((id) => ({ sentences: remoteBlock(id) }));
  const tablesOf = (tables: SentTable[]): Promise<PassTable[]> =>
    Promise.all(
      tables.map(async ({ shape, ...table }) => {
        const numbering = numberingOf(table.numbering);
        const keys = shape ? { shape } : await share.index(partitions, numbering);
        return { ...table, ...keys, numbering };
      }),
    );

  const found: Pick<Answer, 'inventory' | 'totals'> = {};
  if (inputs.kind === 'index') {
    found.inventory = await share.index(partitions, numberingOf(inputs.numbering));
  } else if (inputs.kind === 'sum') {
    const pass = { ...inputs.pass, tables: await tablesOf(inputs.pass.tables) };
    const hooks = { signal, onProgress: () => send({ done: true }) };
    found.totals = mapTotals(await share.addUp(partitions, pass, inputs.grids, hooks), partialOf);
  } else {
    const pass = { ...inputs.pass, tables: await tablesOf(inputs.pass.tables) };
    for await (const result of share.map(partitions, pass, { signal }))
      send({ done: true, result });
  }
  return { version: inputs.version, partitions: blocks, busySeconds: share.busySeconds, ...found };
}

async function onlyRecordIn(chunks: AsyncIterable<Data>): Promise<Inputs> {
  for await (const record of recordsIn(chunks)) return record as Inputs;
  throw invalid('the task has no inputs');
}

function numberingOf(sent: SentNumbering): Numbering {
  return { ...sent, forms: remoteBlock(sent.forms) };
}

/** Only its id is known until the cache opens it. */
function remoteBlock(id: string): Block<never> {
  return { id, length: 0, place: new Uint8Array(0) };
}
