// The methods of the Coordinator service in proto/lexalign.proto.
import { once } from 'node:events';
import { createReadStream } from 'node:fs';
import { stat } from 'node:fs/promises';
import { setTimeout } from 'node:timers/promises';
import { status } from '@grpc/grpc-js';
import { CHUNK_BYTES } from '../proto/chunks.js';
import type { Chunk, ResultRequest, RunUpdate, WatchRequest } from '../proto/generated.js';
import { invalid, RpcError } from '../proto/rpc-error.js';
import type { Handlers } from '../proto/server.js';
import { ByteReader } from '../src/checkpoints/byte-reader.js';
import { decodeRecord } from '../src/checkpoints/record.js';
import type { Corpus } from '../src/corpus/corpus.js';
import { errorMessage, quote } from '../src/errors.js';
import { clusterStatus, type Parts } from './parts.js';
import { checkJob } from './runs/check-job.js';
import { hasEnded, RUN_ID } from './runs/run-state.js';
import type { Submission } from './runs/run.js';
import { CORPUS_NAME } from './storage/corpus-files.js';
import { checkStudy, isStudy } from './studies/check-study.js';
import { Uploads } from './uploads.js';

const JOB_LIMIT = { bytes: 2 ** 30, name: 'the limit for a job' };
const ENDED_RUNS_LISTED = 100;
const WATCH_EVERY_MS = 200;
const STEPS_PER_UPDATE = 500;
const RESULT_FILES = ['links', 'model', 'result'];

export function coordinatorService(parts: Parts, maxUploadBytes: number): Handlers<'Coordinator'> {
  const { roster, dispatcher, corpora, runs, scheduler } = parts;
  const uploads = new Uploads(parts.metrics);
  const corpusLimit = { bytes: maxUploadBytes, name: "the coordinator's --max-upload" };
  return {
    HasCorpus: async ({ corpus }) => ({ present: await corpora.files.touch(corpusName(corpus)) }),

    async UploadCorpus(messages) {
      await uploads.receive(messages, corpusLimit, async ({ corpus }, bytes) => {
        await corpora.files.write(corpusName(corpus), bytes);
        // Opening it checks it.
        (await corpora.lease(corpus)).release();
      });
      return {};
    },

    async Submit(messages) {
      if (scheduler.isDraining)
        throw new RpcError(status.UNAVAILABLE, 'the coordinator is stopping');
      await uploads.receive(messages, JOB_LIMIT, async ({ run, corpus, size }, bytes) => {
        if (!RUN_ID.test(run)) throw invalid(`${quote(run)} is not 12 lower-case hex digits`);
        const lease = await corpora.lease(corpusName(corpus));
        try {
          const checked = checkSubmission(await decodeJob(bytes, size), lease.indexed.corpus);
          await runs.add(run, { ...checked, corpus, pairs: lease.indexed.corpus.pairs });
          scheduler.admit();
        } finally {
          lease.release();
        }
      });
      return {};
    },

    Watch: (request, { signal }) => watch(parts, request, signal),
    FetchResult: (request) => fetchResult(parts, request),

    async Cancel({ run: id }) {
      const run = runs.named(id);
      await scheduler.end(run, 'cancelled');
      return scheduler.statusOf(run);
    },

    Status: () => clusterStatus(parts, ENDED_RUNS_LISTED),

    async Heartbeat(info, { host }) {
      await roster.hear(info, host);
      return { scopes: dispatcher.scopeIds };
    },

    FetchInputs: ({ attempt }) => dispatcher.transfers.inputs(attempt),
    FetchBlock: ({ attempt, block }) => dispatcher.transfers.block(attempt, block),
  };
}

function checkSubmission(received: unknown, corpus: Corpus): Pick<Submission, 'job' | 'options'> {
  if (isStudy(received)) return checkStudy(received, corpus);
  const job = checkJob(received, corpus);
  return { job, options: job.options };
}

function corpusName(name: string): string {
  if (CORPUS_NAME.test(name)) return name;
  throw invalid(`${quote(name)} is not a SHA-256 in lower-case hex`);
}

function decodeJob(bytes: AsyncIterable<Uint8Array>, size: number): Promise<unknown> {
  return decodeRecord(new ByteReader(bytes, size)).catch((error: unknown) => {
    throw invalid(`the job cannot be read: ${errorMessage(error)}`);
  });
}

async function* watch(
  { runs, scheduler }: Parts,
  { run: id, stepsHeard }: WatchRequest,
  signal: AbortSignal,
): AsyncGenerator<RunUpdate, void> {
  const run = runs.named(id);
  const ended = once(scheduler.endings, id, { signal }).catch(() => undefined);
  for (let heard = stepsHeard; !signal.aborted;) {
    const { history } = run.facts;
    const steps = history.slice(heard, heard + STEPS_PER_UPDATE).map((s) => JSON.stringify(s));
    heard += steps.length;
    const isBehind = heard < history.length;
    const current = scheduler.statusOf(run);
    yield { status: current, steps };
    if (isBehind) continue;
    if (hasEnded(current.state)) return;
    await Promise.race([ended, setTimeout(WATCH_EVERY_MS)]);
  }
}

async function* fetchResult(
  { runs, metrics }: Parts,
  { run: id, file, offset }: ResultRequest,
): AsyncGenerator<Partial<Chunk>, void> {
  if (!RESULT_FILES.includes(file)) throw invalid(`a run has no file named ${quote(file)}`);
  const run = runs.named(id);
  const { state } = run.facts;
  if (state !== 'done') throw new RpcError(status.FAILED_PRECONDITION, `run ${id} is ${state}`);
  const { size } = await stat(run.pathOf(file)).catch(() => {
    throw new RpcError(status.NOT_FOUND, `run ${id} kept no ${file}`);
  });
  if (offset > size) throw invalid(`the file has only ${size} bytes`);
  const stream = createReadStream(run.pathOf(file), { start: offset, highWaterMark: CHUNK_BYTES });
  for await (const data of stream as AsyncIterable<Buffer>) {
    metrics.wireBytes.inc({ kind: 'downloads' }, data.length);
    yield { size, data };
  }
}
