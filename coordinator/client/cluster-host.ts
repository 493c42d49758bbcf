import { digestOf, encodeCorpus } from '../../src/checkpoints/corpus-bytes.js';
import { encodeRecord } from '../../src/checkpoints/record.js';
import type { Corpus } from '../../src/corpus/corpus.js';
import { LexalignError } from '../../src/errors.js';
import type { Links } from '../../src/links/links.js';
import type { Outcome, Study, StudyListener, StudyHost } from '../../src/studies/study.js';
import type { StoredResult } from '../studies/conduct-study.js';
import type { OpenClient } from './cluster-client.js';
import { awaitEnd } from './follow.js';

/** Hands studies to a coordinator. A study outlives this process, and the same one finds it again. */
export function clusterHost(openClient: OpenClient, listener: StudyListener): StudyHost {
  async function* linksOf(run: string): AsyncGenerator<Links, void> {
    const client = openClient();
    try {
      yield* client.records<Links>(run, 'links');
    } finally {
      client.close();
    }
  }

  return async <Plan, Result>(
    { name }: Study<Plan, Result>,
    plan: Plan,
    corpus: Corpus,
  ): Promise<Outcome<Result>> => {
    const spec = { study: name, plan };
    const identity = [digestOf(encodeCorpus(corpus)).hash, spec];
    const run = digestOf(encodeRecord(identity)).hash.slice(0, 12);
    const client = openClient();
    try {
      await client.submit(corpus, spec, run);
      listener.note(`submitted run ${run}; it goes on without this command, which finds it again`);
      const onProgress = (updates: number, planned: number): void =>
        listener.advance(updates, planned);
      await awaitEnd(client, run, { onProgress }, listener);
      for await (const { result, hasLinks } of client.records<StoredResult<Result>>(
        run,
        'result',
      )) {
        return { result, links: hasLinks ? linksOf(run) : undefined };
      }
      throw new LexalignError(`run ${run} has an empty result`);
    } finally {
      client.close();
    }
  };
}
