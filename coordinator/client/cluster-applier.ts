// Aligns text with a saved model on a cluster.
import { JOB_FORMAT, type Application } from '../../proto/jobs.js';
import { LinkText, needsText } from '../../src/aligner/link-text.js';
import type { Applier } from '../../src/commands/apply-files.js';
import { modelNamed } from '../../src/models/registry.js';
import { BlockStore } from '../../src/runtime/arrays/block-store.js';
import type { PhaseListener } from '../../src/runtime/files/progress.js';
import { corpusName, isPiped } from '../../src/text/corpus/corpus-text.js';
import type { Corpus } from '../../src/text/corpus/corpus.js';
import { readAnyCorpus } from '../../src/text/corpus/read-corpus.js';
import { judgeLines } from '../../src/text/corpus/skipped-lines.js';
import { sentencesOf } from '../../src/text/corpus/stored-lines.js';
import { allTokenLines } from '../../src/text/corpus/token-lines.js';
import { tokenizingOf } from '../../src/text/corpus/tokenize.js';
import { longPairsIn } from '../../src/training/fallback.js';
import type { TrainedModel } from '../../src/training/trained-model.js';
import type { ClusterClient } from './cluster-client.js';
import { awaitEnd, follow, noteSubmission, type Listener } from './follow.js';

/** Uploads the corpus and the model, and fetches the links. */
export function clusterApplier(client: ClusterClient, listener: Listener): Applier {
  return async (model, files, options, write) => {
    const { pool, scores = false, format, tokens, onPhase } = options;
    const store = new BlockStore();
    try {
      const keepsText = needsText({ ...format, scores }, tokenizingOf(options));
      const corpus = await readAnyCorpus(files, store, { ...options, keepsText });
      const maxUnreadable = options.maxUnreadable ?? (isPiped(files) ? 1 : undefined);
      judgeLines(corpusName(files), corpus, { ...options, maxUnreadable, needsPairs: true });
      warnOfLongPairs(model, corpus, options.onWarning);
      if (tokens) for (const lines of allTokenLines(corpus)) await tokens.write(lines);
      const text = new LinkText(pool, write, corpus, format);
      // A coordinator takes no corpus without a pair.
      if (corpus.pairs > 0) {
        const job = { format: JOB_FORMAT, apply: model, scores };
        const run = noteSubmission(await client.submit(corpus, job), listener);
        for await (const links of follow(client, run, { onPhase }, listener)) await text.add(links);
      }
      await text.done;
    } finally {
      store.close();
    }
  };
}

function warnOfLongPairs(
  { options }: TrainedModel,
  { partitions }: Corpus,
  onWarning?: (message: string) => void,
): void {
  const fallback = modelNamed(options.model).fallback?.(options);
  if (!fallback) return;
  const pairs = partitions
    .filter(({ longest }) => longest > fallback.longest)
    .reduce((sum, own) => sum + longPairsIn(sentencesOf(own), fallback.longest), 0);
  if (pairs > 0) onWarning?.(fallback.warning(pairs));
}

/** Returns once the workers have written every shard's links. */
export async function applyInPlace(
  client: ClusterClient,
  job: Omit<Application, 'format'>,
  listener: Listener,
  onPhase?: PhaseListener,
): Promise<void> {
  const run = await client.submitInPlace({ ...job, format: JOB_FORMAT });
  await awaitEnd(client, noteSubmission(run, listener), { onPhase }, listener);
}
