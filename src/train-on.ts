// From text to a finished run: what the command line and the library both do.
import { BlockStore } from './arrays/block-store.js';
import type { Corpus } from './corpus/corpus.js';
import type { CorpusText } from './corpus/corpus-text.js';
import { readCorpus, type ReadOptions } from './corpus/read-corpus.js';
import type { Knowledge } from './em/knowledge.js';
import type { Trainer, TrainerHooks } from './em/trainer.js';
import { UsageError } from './errors.js';
import { readGold } from './links/gold.js';
import type { Links } from './links/links.js';
import { placeGold } from './links/place-gold.js';
import type { ModelOptions } from './models/model.js';
import { resolveOptions } from './models/registry.js';
import type { TrainedModel } from './trained/trained-model.js';

export interface TrainRequest extends ReadOptions, TrainerHooks, Knowledge {
  text: CorpusText;
  options: ModelOptions;
  trainer: Trainer;
  /** `FILE` or `FILE@LINE`. */
  gold?: string;
  /** Measures the last table even without gold. */
  measureLast?: boolean;
  onCorpus?: (corpus: Corpus) => Promise<void> | void;
  onLinks?: (links: Links) => Promise<void> | void;
}

export async function trainOn(request: TrainRequest): Promise<void> {
  const { text, options, trainer, base, dictionary } = request;
  const tokenize = request.tokenize ?? base?.tokenize;
  const goldFile =
    request.gold === undefined ? undefined : await readGold(request.gold, request.onWarning);
  const store = new BlockStore();
  try {
    const corpus = await readCorpus(text, store, { ...request, tokenize });
    const golds = goldFile ? [placeGold(goldFile, corpus)] : [];
    await request.onCorpus?.(corpus);
    const measureLast = Boolean(goldFile ?? request.measureLast);
    const job = {
      options,
      golds,
      measureLast,
      base,
      dictionary,
      tokenize,
      save: !!request.onModel,
    };
    for await (const links of trainer(corpus, store, job, request)) await request.onLinks?.(links);
  } finally {
    store.close();
  }
}

/** A run that goes on from `base` keeps its options, apart from those given. */
export function optionsFor(given: Record<string, unknown>, base?: TrainedModel): ModelOptions {
  const defined = Object.entries(given).filter(([, value]) => value !== undefined);
  if (base && given.model !== undefined && given.model !== base.options.model) {
    throw new UsageError(`the saved model is --model ${base.options.model}, and cannot change`);
  }
  return resolveOptions({ ...base?.options, ...Object.fromEntries(defined) });
}
