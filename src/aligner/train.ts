// Joins the EM loop to the decoder, which gives a run its scores against gold and its final links.
import { mapArrays } from '../runtime/arrays/arrays.js';
import { asShared } from '../runtime/arrays/shared-memory.js';
import type { Partition } from '../text/corpus/corpus.js';
import { hasRareWords } from '../text/corpus/rare-words.js';
import type { ModelOptions } from '../training/common-options.js';
import type { IndexedCorpus } from '../training/indexed-corpus.js';
import type { Parameters } from '../training/stage.js';
import type { TrainedModel } from '../training/trained-model.js';
import type { TrainingSpec, TrainingState } from '../training/run.js';
import type { Table } from '../training/table.js';
import type { TrainingHooks } from '../training/run.js';
import { Training, type Judge } from '../training/training.js';
import { countWords } from '../training/word-counts.js';
import { passOf } from '../training/engine/engine.js';
import { overlay, type Decoded } from '../text/links/decoded.js';
import { entriesIn, lineOf, sharedLinks, type Gold } from '../text/links/gold-lines.js';
import { Scorer } from '../text/links/score.js';
import { modelNamed } from '../models/registry.js';
import type { TrainedTable } from '../table/layout.js';
import { viewName } from '../table/view.js';
import { Memo } from '../runtime/threads/memo.js';
import { alignCorpus } from './align-corpus.js';
import { decodeSlices, type Decodable } from './decoder.js';
import { LinkCounter, type Counted } from './link-counts.js';

/** Some lines of a partition of the training corpus: those that it trained on, and any others. */
interface Lines {
  short: Partition;
  long?: Partition;
}

/** Starts the model that the options name, or goes on from a `state`. */
export function startTraining(
  indexed: IndexedCorpus,
  spec: TrainingSpec,
  hooks?: TrainingHooks,
  state?: TrainingState,
): Promise<Training> {
  const model = modelNamed(spec.options.model);
  return Training.start({ model, judgeOf }, indexed, spec, hooks, state);
}

/** A finished run's links, partition by partition. The model is handed over after them. */
export async function* finalLinks(training: Training): AsyncGenerator<Decoded, void> {
  const { indexed, spec, hooks } = training;
  const { lines, partitions } = indexed.corpus;
  const { scores = false, encoder, knownLinks: known } = spec;
  let done = 0;
  let encoded = 0;
  const onLines = (more: number): void => training.reportLinks((encoded += more));
  const onProgress = (): void =>
    training.reportLinks(encoded || (++done * lines) / partitions.length);
  training.reportLinks(0);
  // An encoder, a pair's quality and the counts of links need the words, which an engine's slices lack.
  if (encoder) {
    const model = await training.snapshot();
    const { signal } = hooks;
    yield* alignCorpus(
      { ...model, known, encoder },
      indexed,
      { scores },
      { signal, onProgress, onLines },
    );
    await handOverModel(training, model);
  } else if (spec.save || scores || isNewText(training)) {
    yield* linksOfModel(
      training,
      await training.snapshot(),
      scores ? 'scores' : 'links',
      onProgress,
    );
  } else yield* decode(training, spec.options, await allLines(training), onProgress);
}

/** For a run that needs no `finalLinks`. A model that is to be saved still needs their counts. */
export async function handOverModel(training: Training, model?: TrainedModel): Promise<void> {
  if (!training.spec.save) return;
  const links = linksOfModel(training, model ?? (await training.snapshot()), 'counts');
  while (!(await links.next()).done);
}

async function* linksOfModel(
  { indexed, spec, hooks }: Training,
  model: TrainedModel,
  result: 'counts' | 'links' | 'scores',
  onProgress?: () => void,
): AsyncGenerator<Decoded, void> {
  const counter = spec.save
    ? new LinkCounter(model, indexed.corpus, indexed.engine.threads)
    : undefined;
  const wanted = {
    scores: result === 'scores',
    counting: counter?.counting,
    countsOnly: result === 'counts',
  };
  const results = alignCorpus(
    { ...needingNoEncoder(model), known: spec.knownLinks },
    indexed,
    wanted,
    {
      signal: hooks.signal,
      onProgress,
    },
  );
  for await (const result of results as AsyncIterable<Decoded & Counted>) {
    const { countedTargets, countedStarts, countedSources, counts, ...links } = result;
    await counter?.add({ countedTargets, countedStarts, countedSources, counts });
    yield links;
  }
  if (counter) await hooks.onModel?.(await counter.finish(spec.base));
}

/** Links are counted without an encoder, so that a model can be saved without encoding its corpus. */
function needingNoEncoder(model: TrainedModel): TrainedModel {
  const { classifier, ...parameters } = model.parameters;
  const needsOne = 'classifier' in model.parameters && 'encoder' in classifier;
  // A decoder is kept by its tables, so this one needs its own.
  return needsOne ? { ...model, parameters, tables: { ...model.tables } } : model;
}

/** The engine can cut no slices for lines whose words the tables do not number. */
function isNewText({ state, indexed }: Training): boolean {
  return state.covering !== undefined || hasRareWords(indexed.corpus);
}

async function allLines(training: Training): Promise<Lines[]> {
  const { indexed, spec } = training;
  if (isNewText(training)) return indexed.corpus.partitions.map((short) => ({ short }));
  const { short, long } = await indexed.within(spec.options.maxLength);
  return short.corpus.partitions.map((partition, k) => ({ short: partition, long: long.get(k) }));
}

/**
 * The engine already has the tables' slices for the pairs that were trained on, which saves about a
 * pass. The pairs that were too long for that are aligned as new text is.
 */
async function* decode(
  training: Training,
  options: ModelOptions,
  lines: readonly Lines[],
  onProgress?: () => void,
): AsyncGenerator<Decoded, void> {
  const { indexed, context, state, plan, spec } = training;
  const { encoder, signal } = context;
  const known = spec.knownLinks && sharedLinks(spec.knownLinks);
  const names = modelNamed(options.model).views(options).map(viewName);
  const used = context.tables.filter(({ name }) => names.includes(name));
  const tables = used.map((table) => table.reading(state.parameters[table.name]));
  const others = Object.entries(state.parameters).filter(([name]) => !(name in state.shapes));
  const parameters = mapArrays(Object.fromEntries(others), asShared) as Parameters;
  const request = { options, stage: plan.name, parameters, withScores: false };
  const pass = { ...passOf(decodeSlices, request, tables), links: known && [known] };

  const long = lines.flatMap((own) => own.long ?? []);
  const asNewText = encoder ?? isNewText(training);
  const model = (long.length > 0 || asNewText) && {
    ...liveModel(training, used),
    options,
    stage: plan.name,
    known,
    encoder,
  };
  const longLinks = model
    ? alignCorpus(model, indexed, { scores: false }, { signal }, long)[Symbol.asyncIterator]()
    : undefined;
  try {
    let k = 0;
    const short = lines.map((own) => own.short);
    const shortLinks =
      model && asNewText
        ? alignCorpus(model, indexed, { scores: false }, { signal }, short)
        : indexed.engine.map(short, pass, { signal, onProgress });
    for await (const links of shortLinks) {
      const more = lines[k++].long && (await longLinks?.next());
      yield more ? overlay(links as Decoded, more.value as Decoded) : (links as Decoded);
    }
  } finally {
    await longLinks?.return?.();
  }
}

/** These tables as they are now. Unlike a snapshot it copies nothing, so it lasts only until the next update. */
function liveModel(
  { state }: Training,
  used: readonly Table[],
): Pick<Decodable, 'parameters' | 'tables'> {
  const tables: Record<string, TrainedTable> = {};
  for (const { name, shape, layout } of used) {
    const { view, given, generated } = layout;
    tables[name] = {
      ...shape,
      view,
      given: given.toSearchable(),
      generated: generated.toSearchable(),
    };
  }
  const parts = Object.entries(state.parameters).filter(
    ([name]) => name in tables || !(name in state.shapes),
  );
  return { parameters: Object.fromEntries(parts), tables };
}

/** Only the gold's lines are decoded. `both` is scored for each of the run's mergings. */
function judgeOf(training: Training): Judge {
  const { options, golds, mergings = [] } = training.spec;
  const found = new Memo<null, Lines[]>();
  return async (direction) => {
    const lines = await found.get(null, () => goldLines(training));
    const all: Scorer[] = [];
    for (const merging of direction === 'both' ? [{}, ...mergings] : [{}]) {
      const scorers = golds.map((gold) => new Scorer(gold));
      all.push(...scorers);
      if (lines.length === 0) continue;
      let k = 0;
      for await (const links of decode(training, { ...options, ...merging, direction }, lines)) {
        const { firstLine } = lines[k++].short;
        for (const scorer of scorers) scorer.add(links, firstLine);
      }
    }
    return all;
  };
}

async function goldLines(training: Training): Promise<Lines[]> {
  const { engine, corpus } = training.indexed;
  const lines: Lines[] = [];
  for (const { short, long } of await allLines(training)) {
    const ends = training.spec.golds.flatMap((gold) => endsIn(gold, short));
    if (ends.length === 0) continue;
    const runs = [[Math.min(...ends), Math.max(...ends) + 1]] as const;
    const narrowed = (own: Partition): Partition => ({ ...own, only: { ...own.only, runs } });
    const hasLong = long && (await countWords(engine, corpus, [narrowed(long)])).pairs > 0;
    lines.push({ short: narrowed(short), long: hasLong ? narrowed(long) : undefined });
  }
  return lines;
}

/** The first and the last line that `gold` has in a partition, counted from the partition's first. */
function endsIn(gold: Gold, partition: Partition): number[] {
  const [from, to] = entriesIn(gold, partition);
  return from < to ? [from, to - 1].map((k) => lineOf(gold, k) - partition.firstLine) : [];
}
