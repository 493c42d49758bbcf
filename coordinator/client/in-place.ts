// Runs whose shards the workers read themselves. This process only names them.
import { resolve } from 'node:path';
import { JOB_FORMAT, type InPlace, type Job, type ShardReading } from '../../proto/jobs.js';
import { mapValues } from '../../src/arrays/arrays.js';
import { pathsOf, type CorpusFiles } from '../../src/corpus/corpus-text.js';
import { shardsOf, type ShardFiles } from '../../src/corpus/shards.js';
import { UsageError } from '../../src/errors.js';
import {
  checkLinkFiles,
  loadDictionary,
  trainingSpec,
  type TrainRequest,
} from '../../src/train-on.js';
import type { OpenClient } from './cluster-client.js';
import { noteSubmission, follow, type Listener } from './follow.js';

/** The workers must find the files under the absolute paths that they have here. */
export function inPlaceOf(
  text: CorpusFiles,
  { strict, tokenize, encoding, partitionCells }: ShardReading,
  linkPaths?: readonly string[],
): InPlace {
  if (
    pathsOf(text).some((path) => path === '-' || /^\/(dev\/(fd\/|stdin)|proc\/self\/)/.test(path))
  ) {
    throw new UsageError('--in-place needs files that the workers can read, and not a pipe');
  }
  return {
    shards: shardsOf(text).map(
      (shard) => mapValues(shard.text, (path) => resolve(path)) as ShardFiles,
    ),
    reading: { strict, tokenize, encoding, partitionCells },
    linkPaths: linkPaths?.map((path) => resolve(path)),
  };
}

/** Stands in for `trainOn`. With `onRun`, it leaves once the run is submitted. */
export function inPlaceTraining(
  openClient: OpenClient,
  listener: Listener,
  onRun?: (run: string) => void,
): (request: TrainRequest & { text: CorpusFiles; linkPaths?: readonly string[] }) => Promise<void> {
  return async (request) => {
    checkLinkFiles(request);
    const { gold, learnFrom, knownLinks } = request;
    const spec = trainingSpec(request, { golds: [], dictionary: await loadDictionary(request) });
    const inPlace = inPlaceOf(
      request.text,
      { ...request, tokenize: spec.tokenize },
      request.linkPaths,
    );
    const job: Job = {
      ...spec,
      format: JOB_FORMAT,
      inPlace,
      gold,
      linkFiles: { learnFrom, knownLinks },
    };
    const client = openClient();
    try {
      if (onRun) {
        onRun(await client.submitInPlace({ ...job, measureLast: true, save: true }));
        return;
      }
      const run = noteSubmission(await client.submitInPlace(job), listener);
      for await (const links of follow(client, run, request, listener))
        await request.onLinks?.(links);
      await request.onEnd?.();
    } finally {
      client.close();
      await request.trainer.pool.close();
    }
  };
}
