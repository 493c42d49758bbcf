// A run's schedule and its tables, before the first step.
import { sharedLinks } from '../text/links/gold-lines.js';
import { viewName } from '../table/view.js';
import { Context } from './context.js';
import type { IndexedCorpus } from './indexed-corpus.js';
import type { Model, ModelOptions } from './model.js';
import type { StagePlan } from './stage.js';
import { openTable } from './table.js';
import { checkTables } from './trained-model.js';
import type { TrainingSpec, TrainingState } from './run.js';

export async function initialState(
  model: Model,
  short: IndexedCorpus,
  { options, base, learnFrom }: TrainingSpec,
): Promise<TrainingState> {
  const settled = ((await model.settle?.(options, short)) ?? {}) as Partial<ModelOptions>;
  const schedule = model.schedule(
    { ...options, ...settled },
    {
      pairs: short.corpus.pairs,
      isSample: short.cover !== undefined,
      hasBase: base !== undefined,
      hasGold: learnFrom !== undefined,
    },
  );
  const start = { stage: 0, stageUpdates: 0, updates: 0, converged: false, done: false };
  return { parameters: {}, shapes: {}, schedule, settled, ...start, seconds: 0 };
}

export async function openContext(
  model: Model,
  short: IndexedCorpus,
  { options, base, dictionary, learnFrom, knownLinks, encoder }: TrainingSpec,
  first: StagePlan,
  signal?: AbortSignal,
): Promise<Context> {
  const views = model.views(options);
  if (base) checkTables(base, views);
  const empty = first.learnedFrom !== undefined;
  const tables = views.map((view) =>
    openTable(short, model.format, view, { base: base?.tables[viewName(view)], dictionary, empty }),
  );
  const known = knownLinks && sharedLinks(short.atOwnLines(knownLinks));
  const links = { known, learnFrom: learnFrom && short.atOwnLines(learnFrom) };
  return new Context(short, await Promise.all(tables), { base, ...links, encoder, signal });
}
