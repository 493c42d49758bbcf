// Runs whose shards the workers read, and whose links they write.
import type { Application, InPlace, InPlaceTraining } from '../../proto/jobs.js';
import type { SentShard, Survey, Writing } from '../../proto/share-records.js';
import type { Decodable } from '../../src/aligner/decoder.js';
import { decoderOf } from '../../src/aligner/decoder.js';
import { handOverModel } from '../../src/aligner/train.js';
import { BlockStore } from '../../src/runtime/arrays/block-store.js';
import type { Phase } from '../../src/runtime/files/progress.js';
import { misfitWarning } from '../../src/table/dictionary.js';
import type { Sentences } from '../../src/text/corpus/corpus.js';
import { asOneFile } from '../../src/text/corpus/join-shards.js';
import { numbered } from '../../src/text/corpus/shards.js';
import { addFault, judgeLines, type Fault } from '../../src/text/corpus/skipped-lines.js';
import { copyPartitions } from '../../src/training/copy-lines.js';
import { IndexedCorpus } from '../../src/training/indexed-corpus.js';
import { placeGoldOn } from '../../src/training/remote-gold.js';
import type { OpenCorpora } from '../storage/open-corpora.js';
import { ClusterEngine } from '../workers/cluster-engine.js';
import { askForShards } from '../workers/shard-tasks.js';
import { ShardShares } from '../workers/shares.js';
import type { RunContext, Steps } from './assignment.js';
import { checkJob } from './check-job.js';
import { train } from './conduct-training.js';
import { lockOutDir, unlockOutDir } from './out-dir.js';
import { nameOfShards, readInPlace, surveyInPlace, type InPlaceRun } from './read-in-place.js';

export async function* conductInPlace(context: RunContext, corpora: OpenCorpora): Steps {
  const job = checkJob(await context.run.readSpec());
  const { inPlace } = job;
  if (!inPlace) throw new Error('the job has no shards');
  const { dispatcher } = corpora;
  const scope = dispatcher.openScope(context.run.needs);
  const store = new BlockStore(corpora.files.folder);
  const place = { ...context, dispatcher, scope };
  const linkPaths = inPlace.linkPaths;
  try {
    if (linkPaths) await lockOutDir(place, linkPaths);
    const survey = await surveyInPlace(place, inPlace);
    inPlace.reading.settled = survey.settled;
    if ('apply' in job) await applyInPlace(place, job, survey);
    else yield* trainInPlace(place, job, survey, corpora, store);
  } finally {
    if (linkPaths) await unlockOutDir(place, linkPaths);
    dispatcher.closeScope(scope);
    store.close();
  }
}

async function* trainInPlace(
  place: InPlaceRun,
  { inPlace, gold, linkFiles = {}, ...spec }: InPlaceTraining,
  { bytes }: Survey,
  { threads, files }: OpenCorpora,
  store: BlockStore,
): Steps {
  const { run, dispatcher, scope } = place;
  const { corpus, shards, homes } = await readInPlace(place, { ...inPlace, bytes }, store);
  const warn = (message: string): void => run.warn(message);
  judgeLines(nameOfShards(inPlace), corpus, {
    ...inPlace.reading,
    needsPairs: 'always',
    onWarning: warn,
  });
  Object.assign(run.facts, { pairs: corpus.pairs, partitions: corpus.partitions.length });
  const misfit = spec.dictionary && misfitWarning(spec.dictionary, corpus, spec.options);
  if (misfit) run.warn(misfit);
  const shares = new ShardShares(corpus.partitions, homes);
  const where = { threads, dispatcher, scope, shares, scratchFolder: files.folder, moves: 0 };
  const engine = new ClusterEngine(where, place);
  const asRead = new IndexedCorpus(corpus, store, engine);
  const fetchLines = (): AsyncIterable<Sentences> => copyPartitions(engine, corpus.partitions);
  const joined = await asOneFile(corpus, fetchLines, store, inPlace.reading.partitionCells);
  const indexed = joined === corpus ? asRead : asRead.other(joined);
  const golds = gold ? [await placeGoldOn(indexed, gold, warn)] : [];
  const learnFrom = linkFiles.learnFrom && (await placeGoldOn(indexed, linkFiles.learnFrom, warn));
  const knownLinks =
    linkFiles.knownLinks && (await placeGoldOn(indexed, linkFiles.knownLinks, warn));
  const { linkPaths, lines = {} } = inPlace;
  const { scores = false } = spec;
  yield* train(
    { ...place, indexed },
    { ...spec, golds, learnFrom, knownLinks },
    linkPaths &&
      (async (training) => {
        const model = await training.snapshot();
        const onPhase = ({ pairs }: Pick<Phase, 'pairs'>): void => training.reportLinks(pairs);
        await writeInPlace(
          place,
          { ...inPlace, linkPaths, lines },
          {
            model: { ...model, known: knownLinks, encoder: spec.encoder },
            shards,
            bytes,
            shardLines: corpus.shardLines,
            onPhase,
            scores,
          },
        );
        await handOverModel(training, model);
      }),
  );
}

async function applyInPlace(
  place: InPlaceRun,
  { apply: model, scores, inPlace }: Application,
  { bytes }: Survey,
): Promise<void> {
  if (!inPlace) throw new Error('the job has no shards');
  const { run } = place;
  const onPhase = (phase: Omit<Phase, 'name'>): void => {
    run.facts.pairs = phase.pairs;
    run.enter({ ...phase, name: 'aligning' });
  };
  const shards = numbered(inPlace.shards);
  const { faults, warnings, lines } = await writeInPlace(place, inPlace, {
    model,
    shards,
    bytes,
    onPhase,
    scores,
  });
  for (const warning of warnings) run.warn(warning);
  const onWarning = (message: string): void => run.warn(message);
  judgeLines(
    nameOfShards(inPlace),
    { lines, faults },
    { ...inPlace.reading, needsPairs: true, onWarning },
  );
}

interface Writings extends Pick<Writing, 'scores'>, Pick<Survey, 'bytes'> {
  model: Decodable;
  shards: readonly SentShard[];
  shardLines?: readonly number[];
  onPhase: (phase: Omit<Phase, 'name'>) => void;
}

async function writeInPlace(
  { run, dispatcher, scope, signal }: InPlaceRun,
  { reading, linkPaths, lines: format }: Required<InPlace>,
  { model, shards, bytes, shardLines, onPhase, scores }: Writings,
): Promise<{ faults: Fault[]; warnings: string[]; lines: number }> {
  let before = 0;
  let lines = 0;
  const firstLines = shardLines?.map((own) => (before += own) - own);
  const work = {
    scope,
    signal,
    question: { kind: 'write', reading, scores, lines: format } as const,
    items: shards.map((shard, k) => ({ shard, path: linkPaths[k], firstLine: firstLines?.[k] })),
    bytes,
    onPhase,
    encodes: model.encoder !== undefined,
    records: { model: decoderOf(model), permit: {} },
  };
  const faults: Fault[] = [];
  const warnings: string[] = [];
  if (work.encodes) run.encodingPasses++;
  try {
    for await (const { written = [] } of askForShards(dispatcher, work)) {
      for (const shard of written) {
        for (const { cause, count, first } of shard.faults) addFault(faults, cause, count, first);
        lines += shard.lines;
        warnings.push(...shard.warnings);
      }
    }
  } finally {
    if (work.encodes) run.encodingPasses--;
  }
  return { faults, warnings, lines };
}
