import { stat } from 'node:fs/promises';
import type { Application } from '../../proto/jobs.js';
import { alignCorpus } from '../../src/aligner/align-corpus.js';
import { lastCheckpoint } from '../../src/checkpoints/checkpoints.js';
import { writeLinksFile } from '../../src/tools/studies/links-file.js';
import { corpusBytes, storedBytes } from '../memory/estimates.js';
import type { OpenCorpora } from '../storage/open-corpora.js';
import { conductStudy } from '../studies/conduct-study.js';
import type { Assignment, RunContext, Steps } from './assignment.js';
import { checkJob } from './check-job.js';
import { conductInPlace } from './conduct-in-place.js';
import { conductTraining } from './conduct-training.js';
import type { RunStore } from './run-store.js';

/** Takes a run of any kind from what the data folder holds to its results. */
export async function* conduct(context: RunContext, corpora: OpenCorpora, runs: RunStore): Steps {
  const { run, memory, signal } = context;
  const { inPlace, study, applies, corpus } = run.facts;
  memory.hold('job', storedBytes((await stat(run.pathOf('job'))).size));
  memory.hold('checkpoint', (await lastCheckpoint(run.folder)).bytes);
  if (inPlace) return yield* conductInPlace(context, corpora);
  const lease = await corpora.lease(corpus, signal);
  try {
    memory.hold('corpus', corpusBytes(lease.corpus));
    const assignment = { ...context, indexed: lease.indexedFor(context) };
    if (applies) await conductApplication(assignment);
    else
      yield* study ? conductStudy(assignment, lease.place, runs.all) : conductTraining(assignment);
  } finally {
    lease.release();
  }
}

/** Aligns an uploaded corpus with a saved model, in one step. */
async function conductApplication({ run, indexed, signal }: Assignment): Promise<void> {
  const { apply: model, scores } = checkJob(await run.readSpec()) as Application;
  const { partitions, pairs } = indexed.corpus;
  let done = 0;
  const onProgress = (): void => {
    const share = ++done / partitions.length;
    run.enter({ name: 'aligning', pairs: share * pairs, share });
  };
  const links = alignCorpus(model, indexed, { scores }, { signal, onProgress });
  await writeLinksFile(run.pathOf('links'), links, run.fence);
}
