import { stat } from 'node:fs/promises';
import { lastCheckpoint } from '../../src/checkpoints/checkpoints.js';
import { corpusBytes, storedBytes } from '../memory/estimates.js';
import type { OpenCorpora } from '../storage/open-corpora.js';
import { conductStudy } from '../studies/conduct-study.js';
import type { RunContext, Steps } from './assignment.js';
import { conductApplication } from './conduct-application.js';
import { conductInPlace } from './conduct-in-place.js';
import { conductTraining } from './conduct-training.js';
import type { RunStore } from './run-store.js';

/** Any kind of run. */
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
