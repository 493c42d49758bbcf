// The methods of the Coordinator service in proto/lexalign.proto.
import { status } from '@grpc/grpc-js';
import type { Handlers } from '../proto/handlers.js';
import type { Job } from '../proto/jobs.js';
import { invalid, RpcError } from '../proto/rpc-error.js';
import { ByteReader } from '../src/checkpoints/byte-reader.js';
import { digestOf } from '../src/checkpoints/corpus-bytes.js';
import { decodeRecord, encodeRecord } from '../src/checkpoints/record.js';
import type { Corpus } from '../src/corpus/corpus.js';
import type { TrainingSpec } from '../src/em/training.js';
import { errorMessage, quote } from '../src/errors.js';
import { clusterStatus, type Parts } from './parts.js';
import { checkJob, isJob } from './runs/check-job.js';
import { checkTraining } from './runs/check-training.js';
import { fetchResult } from './runs/fetch-result.js';
import { RUN_ID } from './runs/run-state.js';
import type { Submission } from './runs/run.js';
import { watch } from './runs/watch.js';
import { CORPUS_NAME } from './storage/corpus-files.js';
import { checkStudy, isStudy } from './studies/check-study.js';
import { Uploads } from './uploads.js';

const ENDED_RUNS_LISTED = 100;

export function coordinatorService(parts: Parts, maxUploadBytes: number): Handlers<'Coordinator'> {
  const { roster, dispatcher, corpora, runs, scheduler } = parts;
  const uploads = new Uploads(maxUploadBytes, parts.metrics);
  return {
    HasCorpus: async ({ corpus }) => ({ present: await corpora.files.touch(corpusName(corpus)) }),

    async UploadCorpus(messages) {
      await uploads.receive(messages, async ({ corpus }, bytes) => {
        await corpora.files.write(corpusName(corpus), bytes);
        // Opening it checks it.
        (await corpora.lease(corpus)).release();
      });
      return {};
    },

    async Submit(messages) {
      if (scheduler.isDraining)
        throw new RpcError(status.UNAVAILABLE, 'the coordinator is stopping');
      await uploads.receive(messages, async ({ run, corpus, size }, bytes) => {
        if (!RUN_ID.test(run)) throw invalid(`${quote(run)} is not 12 lower-case hex digits`);
        if (corpus === '') {
          await runs.add(run, checkInPlace(await decodeSpec(bytes, size), parts));
          scheduler.admit();
          return;
        }
        const lease = await corpora.lease(corpusName(corpus));
        try {
          const checked = checkSubmission(await decodeSpec(bytes, size), lease.indexed.corpus);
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

    async Heartbeat(info, caller) {
      await roster.hear(info, caller);
      return { scopes: dispatcher.scopeIds, pauseMs: roster.heartbeatPauseMs };
    },

    FetchInputs: ({ attempt }) => dispatcher.transfers.inputs(attempt),
    FetchBlock: ({ attempt, block }) => dispatcher.transfers.block(attempt, block),
  };
}

function checkSubmission(received: unknown, corpus: Corpus): Pick<Submission, 'spec' | 'options'> {
  if (isStudy(received)) return checkStudy(received, corpus);
  const spec = isJob(received) ? checkJob(received) : checkTraining(received, corpus);
  if ('inPlace' in spec) throw invalid('a job has either shards or a corpus');
  return { spec, options: optionsOf(spec) };
}

/** The list of its shards stands in for its corpus, whose pairs are not counted yet. */
function checkInPlace(received: unknown, { roster }: Parts): Submission {
  const spec = isJob(received) ? checkJob(received) : undefined;
  if (!spec?.inPlace) throw invalid('a job without shards needs the SHA-256 of a corpus');
  // With no worker at all, the run waits as any other does.
  if (roster.all.length > 0 && !roster.all.some(({ info }) => info.hasDataRoot)) {
    const problem = '--in-place needs workers that were started with --data-root, and none was';
    throw new RpcError(status.FAILED_PRECONDITION, problem);
  }
  const corpus = digestOf(encodeRecord(spec.inPlace.shards)).hash;
  return { spec, options: optionsOf(spec), corpus, pairs: 0 };
}

function optionsOf(spec: TrainingSpec | Job): Submission['options'] {
  return ('apply' in spec ? spec.apply : spec).options;
}

function corpusName(name: string): string {
  if (CORPUS_NAME.test(name)) return name;
  throw invalid(`${quote(name)} is not a SHA-256 in lower-case hex`);
}

function decodeSpec(bytes: AsyncIterable<Uint8Array>, size: number): Promise<unknown> {
  return decodeRecord(new ByteReader(bytes, size)).catch((error: unknown) => {
    throw invalid(`the job cannot be read: ${errorMessage(error)}`);
  });
}
