// From text to a finished run: what the command line and the library both do.
import { BlockStore } from './arrays/block-store.js';
import type { Corpus } from './corpus/corpus.js';
import type { CorpusText } from './corpus/corpus-text.js';
import { readCorpus, type ReadOptions } from './corpus/read-corpus.js';
import type { Trainer, TrainerHooks } from './trainer.js';
import type { GoldFile } from './links/gold.js';
import type { Links } from './links/links.js';
import { placeGold } from './links/place-gold.js';
import type { ModelOptions } from './em/model.js';
import { dictionaryOf, misfitWarning } from './table/dictionary.js';
import type { Dictionary, DictionaryEntry } from './table/dictionary.js';
import type { TrainedModel } from './em/trained-model.js';

export interface TrainRequest extends ReadOptions, Omit<TrainerHooks, 'skipLinks'> {
  text: CorpusText;
  options: ModelOptions;
  trainer: Trainer;
  /** A model to go on from. */
  base?: TrainedModel;
  /** Known word pairs, or the path of a file of them. */
  dictionary?: string | Iterable<DictionaryEntry>;
  gold?: GoldFile;
  /** Measures the last table even without gold. */
  measureLast?: boolean;
  onCorpus?: (corpus: Corpus) => Promise<void> | void;
  onLinks?: (links: Links) => Promise<void> | void;
}

export async function trainOn(request: TrainRequest): Promise<void> {
  const { text, options, trainer, base, gold, onLinks, tokenize = base?.tokenize } = request;
  const dictionary = await loadDictionary(request);
  const store = new BlockStore();
  try {
    const corpus = await readCorpus(text, store, {
      ...request,
      tokenize,
      onPartitions: (count) => trainer.pool?.prepareFor(count),
    });
    const golds = gold ? [placeGold(gold, corpus)] : [];
    const misfit = dictionary && misfitWarning(dictionary, corpus);
    if (misfit) request.onWarning?.(misfit);
    await request.onCorpus?.(corpus);
    const measureLast = Boolean(gold ?? request.measureLast);
    const save = request.onModel !== undefined;
    const spec = { options, golds, measureLast, base, dictionary, tokenize, save };
    const hooks = { ...request, skipLinks: !onLinks };
    for await (const links of trainer(corpus, store, spec, hooks)) await onLinks?.(links);
  } finally {
    await trainer.pool?.close();
    store.close();
  }
}

async function loadDictionary(request: TrainRequest): Promise<Dictionary | undefined> {
  const { dictionary } = request;
  if (typeof dictionary !== 'string') return dictionary && dictionaryOf(dictionary);
  const { readDictionary } = await import('./trained/dictionary-file.js');
  return dictionaryOf(await readDictionary(dictionary, request));
}
