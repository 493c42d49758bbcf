import type { RunStatus } from '../../proto/generated.js';
import { digestOf, encodeCorpus } from '../../src/checkpoints/corpus-bytes.js';
import { OPTIMA_FILES, writeOptima } from '../../src/commands/optima-files.js';
import { inSweepFolder, writeSweep } from '../../src/commands/sweep-results.js';
import { encodeRecord } from '../../src/runtime/records/record.js';
import type { Corpus } from '../../src/text/corpus/corpus.js';
import type { Links } from '../../src/text/links/links.js';
import type { Findings } from '../../src/tools/studies/optima/findings.js';
import { prepareOutFolder } from '../../src/tools/studies/out-folder.js';
import type {
  Outcome,
  Study,
  StudyHost,
  StudyListener,
  Submit,
} from '../../src/tools/studies/study.js';
import type { RunResult, SweepPlan } from '../../src/tools/studies/sweep/plan.js';
import type { SweepSummary } from '../../src/tools/studies/sweep/summary.js';
import type { TrainedModel } from '../../src/training/trained-model.js';
import { corpusNameOf } from '../dashboard/page/describe-run.js';
import type { StoredResult } from '../studies/conduct-study.js';
import type { ClusterClient } from './cluster-client.js';
import { awaitEnd } from './follow.js';

/** A study's id follows from its corpus and its plan, so the same command finds it again. */
export function studySubmitter(client: ClusterClient): Submit {
  return async ({ name }, plan, corpus) => {
    const spec = { study: name, plan };
    const identity = [digestOf(encodeCorpus(corpus)).hash, spec];
    const run = digestOf(encodeRecord(identity)).hash.slice(0, 12);
    return client.submit(corpus, spec, run);
  };
}

/** Hands studies to a coordinator, and waits for them. */
export function clusterHost(client: ClusterClient, listener: StudyListener): StudyHost {
  return async <Plan, Result>(study: Study<Plan, Result>, plan: Plan, corpus: Corpus) => {
    const run = await studySubmitter(client)(study, plan, corpus);
    listener.note(`submitted run ${run}; it goes on without this command, which finds it again`);
    return outcomeOf<Result>(client, run, listener);
  };
}

/** Waits for a study's end. */
async function outcomeOf<Result>(
  client: ClusterClient,
  run: string,
  listener: StudyListener,
): Promise<Outcome<Result>> {
  const onProgress = (updates: number, planned: number): void => listener.advance(updates, planned);
  await awaitEnd(client, run, { onProgress }, listener);
  const { result, hasLinks, hasModel } = await client.record<StoredResult<Result>>(run, 'result');
  const model = hasModel ? await client.record<TrainedModel>(run, 'model') : undefined;
  return { result, links: hasLinks ? client.records<Links>(run, 'links') : undefined, model };
}

/** Writes the folder of a study that was left on a cluster. Only a sweep has a summary. */
export async function fetchStudy(
  client: ClusterClient,
  status: RunStatus,
  out: string,
  listener: StudyListener,
): Promise<SweepSummary | undefined> {
  const { run, study } = status;
  if (study === 'optima') {
    await prepareOutFolder(out, OPTIMA_FILES, []);
    const { result } = await outcomeOf<Findings>(client, run, listener);
    await writeOptima(out, result, corpusNameOf(status));
    return undefined;
  }
  return inSweepFolder(out, [], listener, async (folder) => {
    const { plan } = await client.record<{ plan: SweepPlan }>(run, 'job');
    await folder.claim(plan);
    return writeSweep(out, plan, await outcomeOf<RunResult[]>(client, run, listener), listener);
  });
}
