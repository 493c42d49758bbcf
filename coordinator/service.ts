// The methods of the Coordinator service in proto/lexalign.proto.
import { status } from '@grpc/grpc-js';
import type { Handlers } from '../proto/handlers.js';
import { RpcError } from '../proto/rpc-error.js';
import type { Parts } from './parts.js';
import { fetchResult } from './runs/fetch-result.js';
import { submit } from './runs/submit.js';
import { watch } from './runs/watch.js';
import { clusterStatus, runStatus } from './status.js';
import { corpusName } from './storage/corpus-files.js';
import { Uploads } from './uploads.js';

const ENDED_RUNS_LISTED = 100;

export function coordinatorService(parts: Parts, maxUploadBytes: number): Handlers<'Coordinator'> {
  const { roster, dispatcher, corpora, runs, scheduler } = parts;
  const uploads = new Uploads(maxUploadBytes, parts.metrics);
  return {
    HasCorpus: async ({ corpus }) => ({ present: await corpora.files.touch(corpusName(corpus)) }),

    async UploadCorpus(messages, { signal }) {
      await uploads.receive(messages, ({ corpus }, bytes) =>
        corpora.store(corpusName(corpus), bytes, signal),
      );
      return {};
    },

    async Submit(messages, { signal }) {
      if (scheduler.isDraining)
        throw new RpcError(status.UNAVAILABLE, 'the coordinator is stopping');
      await uploads.receive(messages, (head, bytes) => submit(parts, head, bytes, signal));
      return {};
    },

    Watch: (request, { signal }) => watch(parts, request, signal),
    FetchResult: (request) => fetchResult(parts, request),

    async Cancel({ run: id }) {
      const run = runs.named(id);
      await scheduler.end(run, 'cancelled');
      return runStatus(parts, run);
    },

    async Retry({ run: id }) {
      const run = await runs.retry(id);
      scheduler.enqueue(run);
      return runStatus(parts, run);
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
