// From text to a finished run: what the command line and the library both do.
import { BlockStore } from '../runtime/arrays/block-store.js';
import type { CorpusText } from '../text/corpus/corpus-text.js';
import type { ShardedCorpus } from '../text/corpus/join-shards.js';
import { readToTrain, type CorpusReading, type ReadOptions } from '../text/corpus/read-corpus.js';
import { tokenizingOf } from '../text/corpus/tokenize.js';
import type { Trainer, TrainerHooks } from './trainer.js';
import type { GoldFile } from '../text/links/gold.js';
import type { Decoded } from '../text/links/decoded.js';
import { inModelTokens } from '../text/links/gold-tokens.js';
import { overlap } from '../text/links/gold-lines.js';
import { placeGold, readingFor } from '../text/links/place-gold.js';
import { mention, UsageError } from '../errors.js';
import { modelNamed } from '../models/registry.js';
import type { ModelOptions } from '../training/model.js';
import { dictionaryOf, misfitWarning } from '../table/dictionary.js';
import type { Dictionary, DictionaryEntry } from '../table/dictionary.js';
import type { TrainedModel } from '../training/trained-model.js';
import { checkEncoder, type EncoderChoice } from '../encoder/choice.js';
import { encoderFor, type EncoderOptions } from './align-encoded.js';
import type { TrainingSpec } from '../training/run.js';

export interface TrainRequest
  extends
    ReadOptions,
    EncoderOptions,
    Pick<CorpusReading, 'keepsText'>,
    Omit<TrainerHooks, 'skipLinks'> {
  text: CorpusText;
  options: ModelOptions;
  trainer: Trainer;
  /** A model to go on from. */
  base?: TrainedModel;
  /** Known word pairs, or the path of a file of them. */
  dictionary?: string | Iterable<DictionaryEntry>;
  gold?: GoldFile;
  learnFrom?: GoldFile;
  knownLinks?: GoldFile;
  /** Measures the last table even without gold. */
  measureLast?: boolean;
  /** Gives the links their scores. */
  scores?: boolean;
  onCorpus?: (corpus: ShardedCorpus) => Promise<void> | void;
  onLinks?: (links: Decoded) => Promise<void> | void;
  /** Runs after all went well, while the trainer's threads are still there. */
  onEnd?: () => Promise<void>;
}

export async function trainOn(request: TrainRequest): Promise<void> {
  const { text, trainer, base, gold, onLinks } = request;
  checkLinkFiles(request);
  const dictionary = await loadDictionary(request);
  const encoder = await encoderOf(request, trainer.isRemote);
  const store = new BlockStore();
  try {
    const limitsWords = dropsRareWords(request) && !(await trainer.needsAllWords?.());
    const reading = { ...request, ...tokenizingOf(request, base), pool: trainer.pool, limitsWords };
    const linkFiles = [gold, request.learnFrom, request.knownLinks];
    const corpus = await readToTrain(text, store, readingFor(linkFiles, reading));
    const golds = gold ? [placeGold(gold, corpus, request)] : [];
    const [learnFrom, knownLinks] = [request.learnFrom, request.knownLinks].map(
      (file) => file && inModelTokens(placeGold(file, corpus, request), corpus),
    );
    if (golds.some((own) => [learnFrom, knownLinks].some((given) => given && overlap(own, given))))
      request.onWarning?.(
        `training is given links for lines of ${mention('gold')}, so its scores are optimistic`,
      );
    const misfit = dictionary && misfitWarning(dictionary, corpus, request.options);
    if (misfit) request.onWarning?.(misfit);
    await request.onCorpus?.(corpus);
    const spec = trainingSpec(request, { golds, dictionary, learnFrom, knownLinks, encoder });
    const hooks = { ...request, skipLinks: !onLinks };
    for await (const links of trainer(corpus, store, spec, hooks)) await onLinks?.(links);
    await request.onEnd?.();
    await trainer.tidy?.();
  } finally {
    await trainer.pool.close();
    store.close();
  }
}

/** Whether the model will learn nothing about the words that occur once in a large corpus. */
export function dropsRareWords(request: TrainRequest): boolean {
  const { options } = request;
  const covering = modelNamed(options.model).covering?.(options, Infinity, request);
  return (covering?.leastTokens ?? 1) > 1;
}

export function trainingSpec(
  request: TrainRequest,
  known: Pick<TrainingSpec, 'golds' | 'dictionary' | 'learnFrom' | 'knownLinks' | 'encoder'>,
): TrainingSpec {
  const { options, base, gold, scores } = request;
  const [measureLast, save] = [Boolean(gold ?? request.measureLast), request.onModel !== undefined];
  return { options, ...known, measureLast, base, save, scores, ...tokenizingOf(request, base) };
}

export async function encoderOf(
  request: TrainRequest,
  isRemote?: boolean,
): Promise<EncoderChoice | undefined> {
  const encoder = await encoderFor(request.options, { ...request, isRemote });
  if (request.base) checkEncoder(request.base, encoder);
  return encoder;
}

export function checkLinkFiles({
  options,
  learnFrom,
  knownLinks,
  onWarning,
}: Pick<TrainRequest, 'options' | 'learnFrom' | 'knownLinks' | 'onWarning'>): void {
  if ((learnFrom ?? knownLinks) && !modelNamed(options.model).takesLinks) {
    const flag = learnFrom ? mention('learnFrom') : mention('knownLinks');
    throw new UsageError(
      `${mention('model', options.model)} does not use ${flag}; the default model does`,
    );
  }
  if (learnFrom && (options.direction !== 'both' || options.symmetrize !== 'posterior'))
    onWarning?.(
      `${mention('direction')} and ${mention('symmetrize')} decode without the classifier of ${mention('learnFrom')}`,
    );
}

export async function loadDictionary(
  request: ReadOptions & Pick<TrainRequest, 'dictionary' | 'base'>,
): Promise<Dictionary | undefined> {
  const [{ dictionary }, tokenizing] = [request, tokenizingOf(request, request.base)];
  if (typeof dictionary !== 'string') return dictionary && dictionaryOf(dictionary, tokenizing);
  const { readDictionary } = await import('./dictionary-file.js');
  return dictionaryOf(await readDictionary(dictionary, request), tokenizing);
}
