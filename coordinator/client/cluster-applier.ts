// Aligns text with a saved model on a cluster.
import { JOB_FORMAT, type Application } from '../../proto/jobs.js';
import type { Applier } from '../../src/apply-files.js';
import { mapArrays } from '../../src/arrays/arrays.js';
import { BlockStore } from '../../src/arrays/block-store.js';
import { asShared } from '../../src/arrays/shared-memory.js';
import type { Corpus } from '../../src/corpus/corpus.js';
import { corpusName } from '../../src/corpus/corpus-text.js';
import type { NumberedLines } from '../../src/corpus/parse-batch.js';
import { readAnyCorpus } from '../../src/corpus/read-corpus.js';
import { warnOfFaults } from '../../src/corpus/skipped-lines.js';
import { sentencesOf } from '../../src/corpus/stored-lines.js';
import { wordsOf } from '../../src/corpus/token-lines.js';
import { InTurn } from '../../src/files/in-turn.js';
import type { PhaseListener } from '../../src/files/progress.js';
import type { Decoded } from '../../src/links/decoded.js';
import { shardFinder } from '../../src/links/link-outputs.js';
import { formatAligned } from '../../src/trained/alignments.js';
import type { OpenClient } from './cluster-client.js';
import { awaitEnd, follow, noteSubmission, type Listener } from './follow.js';

/** Uploads the corpus and the model, and fetches the links. */
export function clusterApplier(openClient: OpenClient, listener: Listener): Applier {
  async function* linksOf(
    corpus: Corpus,
    job: Application,
    onPhase?: PhaseListener,
  ): AsyncGenerator<Decoded, void> {
    // A coordinator takes no corpus without a pair.
    if (corpus.pairs === 0) {
      const none = new Uint32Array(0);
      return yield* corpus.partitions.map(({ lines }) => ({
        starts: new Uint32Array(lines + 1),
        links: none,
      }));
    }
    const client = openClient();
    try {
      yield* follow(
        client,
        noteSubmission(await client.submit(corpus, job), listener),
        { onPhase },
        listener,
      );
    } finally {
      client.close();
    }
  }

  return async (model, files, options, use) => {
    const [{ pool, scores = false, format = {} }, store] = [options, new BlockStore()];
    try {
      const corpus = await readAnyCorpus(files, store, options);
      warnOfFaults(corpusName(files), corpus.faults, options.onWarning);
      const words = mapArrays(wordsOf(corpus), asShared) as NumberedLines['words'];
      const [turns, shardOf] = [new InTurn(2 * pool.count), shardFinder(corpus.shardLines)];
      const [threads, left] = [
        pool.threadsFor(corpus.partitions.length),
        corpus.partitions.values(),
      ];
      for await (const links of linksOf(
        corpus,
        { format: JOB_FORMAT, apply: model, scores },
        options.onPhase,
      )) {
        const partition = left.next().value as Corpus['partitions'][number];
        const [lines, shard] = [
          { words, sentences: sentencesOf(partition), links },
          shardOf(partition.lines),
        ];
        await turns.add(threads.call(formatAligned, format, lines), (text) =>
          use({ ...lines, text }, shard),
        );
      }
      await turns.done;
    } finally {
      store.close();
    }
  };
}

/** Returns once the workers have written every shard's links. */
export async function applyInPlace(
  openClient: OpenClient,
  job: Omit<Application, 'format'>,
  listener: Listener,
  onPhase?: PhaseListener,
): Promise<void> {
  const client = openClient();
  try {
    const run = await client.submitInPlace({ ...job, format: JOB_FORMAT });
    await awaitEnd(client, noteSubmission(run, listener), { onPhase }, listener);
  } finally {
    client.close();
  }
}
