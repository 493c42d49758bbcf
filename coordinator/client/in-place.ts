// Runs whose shards the workers read themselves. This process only names them.
import { resolve } from 'node:path';
import { JOB_FORMAT, type InPlace, type Job } from '../../proto/jobs.js';
import {
  checkLinkFiles,
  dropsRareWords,
  encoderOf,
  loadDictionary,
  trainingSpec,
  type TrainRequest,
} from '../../src/aligner/train-on.js';
import { UsageError } from '../../src/errors.js';
import { mapValues } from '../../src/runtime/arrays/arrays.js';
import { pathsOf, type CorpusFiles } from '../../src/text/corpus/corpus-text.js';
import { layoutOptionsOf } from '../../src/text/corpus/layout/layout.js';
import type { ReadOptions } from '../../src/text/corpus/read-corpus.js';
import { shardsOf, type ShardFiles } from '../../src/text/corpus/shards.js';
import { movesPositions, tokenizingOf } from '../../src/text/corpus/tokenize.js';
import { splittingOf } from '../../src/training/trained-model.js';
import type { ClusterClient } from './cluster-client.js';
import { follow, noteSubmission, type Listener } from './follow.js';

/** The workers must find the files under the absolute paths that they have here. */
export function inPlaceOf(
  text: CorpusFiles,
  reading: ReadOptions,
  linkPaths?: readonly string[],
): InPlace {
  const { strict, encoding, partitionCells, limitsWords } = reading;
  if (
    pathsOf(text).some((path) => path === '-' || /^\/(dev\/(fd\/|stdin)|proc\/self\/)/.test(path))
  ) {
    throw new UsageError('--in-place needs files that the workers can read, and not a pipe');
  }
  return {
    shards: shardsOf(text).map(
      (shard) => mapValues(shard.text, (path) => resolve(path)) as ShardFiles,
    ),
    reading: {
      strict,
      encoding,
      partitionCells,
      limitsWords,
      ...layoutOptionsOf(reading),
      ...splittingOf(tokenizingOf(reading)),
    },
    linkPaths: linkPaths?.map((path) => resolve(path)),
  };
}

/** Stands in for `trainOn`. With `onRun`, it leaves once the run is submitted. */
export function inPlaceTraining(
  client: ClusterClient,
  listener: Listener,
  onRun?: (run: string) => Promise<void>,
): (
  request: TrainRequest & { text: CorpusFiles } & Pick<InPlace, 'linkPaths' | 'lines'>,
) => Promise<void> {
  return async (request) => {
    checkLinkFiles(request);
    const { gold, learnFrom, knownLinks } = request;
    const spec = trainingSpec(request, {
      golds: [],
      dictionary: await loadDictionary(request),
      encoder: await encoderOf(request, true),
    });
    if (movesPositions(spec) && (gold ?? learnFrom ?? knownLinks))
      throw new UsageError(
        'with --in-place, --links-over and --markup take no gold or known links',
      );
    const inPlace = inPlaceOf(
      request.text,
      { ...request, ...tokenizingOf(spec), limitsWords: dropsRareWords(request) },
      request.linkPaths,
    );
    const job: Job = {
      ...spec,
      ...splittingOf(spec),
      format: JOB_FORMAT,
      inPlace: { ...inPlace, lines: request.lines },
      gold,
      linkFiles: { learnFrom, knownLinks },
    };
    try {
      if (onRun) {
        await onRun(await client.submitInPlace({ ...job, measureLast: true, save: true }));
        return;
      }
      const run = noteSubmission(await client.submitInPlace(job), listener);
      for await (const links of follow(client, run, request, listener))
        await request.onLinks?.(links);
      await request.onEnd?.();
    } finally {
      await request.trainer.pool.close();
    }
  };
}
