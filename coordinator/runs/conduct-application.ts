import type { Application } from '../../proto/jobs.js';
import { writeLinksFile } from '../../src/tools/studies/links-file.js';
import { alignCorpus } from '../../src/aligner/align-corpus.js';
import type { Assignment } from './assignment.js';
import { checkJob } from './check-job.js';

/** Aligns an uploaded corpus with a saved model, in one step. */
export async function conductApplication({ run, indexed, signal }: Assignment): Promise<void> {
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
