import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { BlockStore } from '../runtime/arrays/block-store.js';
import { corpusName, pathsOf, type CorpusFiles } from '../text/corpus/corpus-text.js';
import type { ShardedCorpus } from '../text/corpus/join-shards.js';
import { readToTrain, type ReadOptions } from '../text/corpus/read-corpus.js';
import { tokenizingOf } from '../text/corpus/tokenize.js';
import { splittingOf } from '../training/trained-model.js';
import { UsageError } from '../errors.js';
import { refuseOverwrite } from '../runtime/files/overwrite.js';
import { readGoldIfGiven, type GoldFile, type GoldOptions } from '../text/links/gold.js';
import { overlap } from '../text/links/gold-lines.js';
import { placeGold, readingFor } from '../text/links/place-gold.js';
import type { Storage, StudyHost, StudyListener, Submit } from '../tools/studies/study.js';
import { sourceWords } from '../tools/studies/sweep/align-command.js';
import { identityOf } from '../tools/studies/sweep/manifest.js';
import type { SweepPlan } from '../tools/studies/sweep/plan.js';
import type { SweepSummary } from '../tools/studies/sweep/summary.js';
import { SWEEP } from '../tools/studies/sweep/sweep.js';
import { inSweepFolder, writeSweep } from './sweep-results.js';
import { misfitWarning } from '../table/dictionary.js';
import { checkLinkFiles, loadDictionary } from '../aligner/train-on.js';

export interface SweepRequest
  extends ReadOptions, GoldOptions, Pick<SweepPlan, 'runs' | 'metric' | 'halving' | 'saveBest'> {
  files: CorpusFiles;
  /** Each is `FILE` or `FILE@LINE`. */
  gold?: string;
  testGold?: string;
  learnFrom?: string;
  dictionary?: string;
  name?: string;
  listener: StudyListener;
}

type GoldFiles = Partial<Record<'dev' | 'test' | 'learnFrom', GoldFile>>;

/** Sweeps a corpus, and fills the folder `out`. Every file is checked before training starts. */
export async function sweepFiles(
  request: SweepRequest,
  out: string,
  hostWith: (storage: Pick<Storage, 'folder' | 'fence'>) => Promise<StudyHost>,
): Promise<SweepSummary> {
  const golds = await readGolds(request);
  // A model that an earlier sweep left there must stay that of the links beside it.
  const saveBest = request.saveBest ?? (existsSync(join(out, 'best.model')) || undefined);
  return inSweepFolder(out, inputsOf(request, golds), request.listener, async (folder) => {
    const host = await hostWith(folder.storage);
    return withPlan({ ...request, saveBest }, golds, async (plan, corpus, store) => {
      await folder.claim(plan);
      return writeSweep(out, plan, await host(SWEEP, plan, corpus, store), request.listener);
    });
  });
}

/** Hands a sweep to a cluster, and resolves to its id. */
export async function submitSweep(request: SweepRequest, submit: Submit): Promise<string> {
  const golds = await readGolds(request);
  refuseOverwrite(inputsOf(request, golds), []);
  return withPlan(request, golds, (plan, corpus) => submit(SWEEP, plan, corpus));
}

async function readGolds(request: SweepRequest): Promise<GoldFiles> {
  const options = { ...request, onWarning: (message: string) => request.listener.warn(message) };
  if (request.saveBest && request.gold === undefined)
    throw new UsageError('--save-best needs --gold, on which the best is chosen');
  const golds = {
    dev: await readGoldIfGiven(request.gold, options),
    test: await readGoldIfGiven(request.testGold, options),
    learnFrom: await readGoldIfGiven(request.learnFrom, options),
  };
  for (const run of request.runs) checkLinkFiles({ options: run, learnFrom: golds.learnFrom });
  return golds;
}

function inputsOf({ files, dictionary }: SweepRequest, golds: GoldFiles): (string | undefined)[] {
  return [
    ...pathsOf(files),
    dictionary,
    ...Object.values<GoldFile | undefined>(golds).map((gold) => gold?.path),
  ];
}

async function withPlan<T>(
  request: SweepRequest,
  golds: GoldFiles,
  use: (plan: SweepPlan, corpus: ShardedCorpus, store: BlockStore) => Promise<T>,
): Promise<T> {
  const { files, runs, metric, halving, saveBest, name, listener } = request;
  const onWarning = (message: string): void => listener.warn(message);
  const [reading, store] = [{ ...request, onWarning }, new BlockStore()];
  try {
    const dictionary = await loadDictionary(reading);
    const corpus = await readToTrain(files, store, readingFor(Object.values(golds), reading));
    const misfit = dictionary && misfitWarning(dictionary, corpus, runs[0]);
    if (misfit) onWarning(misfit);
    const known = { ...placeGolds(corpus, golds, onWarning), dictionary };
    const about = {
      ...{ name, corpusName: corpusName(files), pairs: corpus.pairs },
      words: sourceWords(request, golds.learnFrom, known.learnFrom),
      identity: identityOf(corpus, known),
    };
    const plan = {
      runs,
      metric,
      halving,
      saveBest,
      ...known,
      tokenizing: splittingOf(tokenizingOf(request)),
      about,
    };
    return await use(plan, corpus, store);
  } finally {
    store.close();
  }
}

/** Unless they name their lines, dev lies just before test, and what is learned from before both. */
function placeGolds(
  corpus: ShardedCorpus,
  files: GoldFiles,
  onWarning: (message: string) => void,
): Pick<SweepPlan, keyof GoldFiles> {
  const test = files.test && placeGold(files.test, corpus, { onWarning });
  const dev = files.dev && placeGold(files.dev, corpus, { end: test?.firstLine, onWarning });
  const isDev = files.learnFrom?.path === files.dev?.path;
  const end = ((isDev ? undefined : dev) ?? test)?.firstLine;
  const learnFrom = files.learnFrom && placeGold(files.learnFrom, corpus, { end, onWarning });
  if (dev && test && overlap(dev, test))
    onWarning('--gold and --test-gold overlap, so test scores are optimistic');
  if (learnFrom && [dev, test].some((own) => own && overlap(own, learnFrom)))
    onWarning('--learn-from has lines that are scored too, so those scores are optimistic');
  return { dev, test, learnFrom };
}
