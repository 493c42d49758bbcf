import { digestOf, encodeCorpus } from '../../src/checkpoints/corpus-bytes.js';
import { encodeRecord } from '../../src/runtime/records/record.js';
import type { Corpus } from '../../src/text/corpus/corpus.js';
import type { TrainedModel } from '../../src/training/trained-model.js';
import type { Links } from '../../src/text/links/links.js';
import type {
  Outcome,
  Study,
  StudyHost,
  StudyListener,
  Submit,
} from '../../src/tools/studies/study.js';
import type { StoredResult } from '../studies/conduct-study.js';
import type { OpenClient } from './cluster-client.js';
import { awaitEnd } from './follow.js';

/** A study outlives this process, and the same one gets the same id. */
export function studySubmitter(openClient: OpenClient): Submit {
  return async ({ name }, plan, corpus) => {
    const [spec, client] = [{ study: name, plan }, openClient()];
    const identity = [digestOf(encodeCorpus(corpus)).hash, spec];
    const run = digestOf(encodeRecord(identity)).hash.slice(0, 12);
    return client.submit(corpus, spec, run).finally(() => client.close());
  };
}

/** Hands studies to a coordinator, and waits for them. */
export function clusterHost(openClient: OpenClient, listener: StudyListener): StudyHost {
  return async <Plan, Result>(study: Study<Plan, Result>, plan: Plan, corpus: Corpus) => {
    const run = await studySubmitter(openClient)(study, plan, corpus);
    listener.note(`submitted run ${run}; it goes on without this command, which finds it again`);
    return outcomeOf<Result>(openClient, run, listener);
  };
}

/** Waits for a study's end. */
export async function outcomeOf<Result>(
  openClient: OpenClient,
  run: string,
  listener: StudyListener,
): Promise<Outcome<Result>> {
  async function* linksOf(): AsyncGenerator<Links, void> {
    const client = openClient();
    try {
      yield* client.records<Links>(run, 'links');
    } finally {
      client.close();
    }
  }
  const client = openClient();
  try {
    const onProgress = (updates: number, planned: number): void =>
      listener.advance(updates, planned);
    await awaitEnd(client, run, { onProgress }, listener);
    const { result, hasLinks, hasModel } = await client.record<StoredResult<Result>>(run, 'result');
    const model = hasModel ? await client.record<TrainedModel>(run, 'model') : undefined;
    return { result, links: hasLinks ? linksOf() : undefined, model };
  } finally {
    client.close();
  }
}
