// A model's lexicon as each reader needs it.
import { sumOf } from '../runtime/arrays/arrays.js';
import { NULL_WORD } from '../text/corpus/vocabulary.js';
import { formCounts } from '../training/table-counts.js';
import type { TrainedModel } from '../training/trained-model.js';
import { modelNamed } from '../models/registry.js';
import { LEAST_PROBABILITY } from '../table/normalize.js';
import { LEXICON_FORMATS, type LexiconFormat } from './lexicon-formats.js';
import type { LexiconEntry, LexiconOptions, Reading } from './lexicon.js';
import { entriesOf, LEXICON_OPTIONS, readingFor, requireCounts, spellingsOf } from './lexicon.js';

interface Reader {
  /** It would split a word at these, and lose its place. */
  blanks?: RegExp;
  /** It scores links, so it needs rows for NULL under this name, and the improbable pairs too. */
  nullName?: string;
  /** It weighs pairs against NULL. Under a Dirichlet prior, rows that sum to 1 would tip that balance. */
  asTrained?: boolean;
  /** It takes a pair that is missing for certain. Any that may be linked gets at least this. */
  least?: number;
}

const OTHER_BLANKS = /[\v\f\r]/;

const READERS: Record<LexiconFormat, Reader> = {
  tsv: {},
  fast_align: { blanks: OTHER_BLANKS, nullName: '<eps>', asTrained: true },
  sockeye: { blanks: OTHER_BLANKS },
  marian: { blanks: OTHER_BLANKS },
  // Its own tables have seven decimals.
  moses: { nullName: 'NULL', least: 1e-7 },
};

export function* lexiconLines(
  model: TrainedModel,
  format: LexiconFormat,
  options: LexiconOptions & { counts?: boolean },
): Generator<string, void> {
  if (options.counts || options.minCount)
    requireCounts(model, options.counts ? '--counts' : '--min-count');
  const { blanks, least = 0 } = READERS[format];
  for (const { word, translations } of entriesFor(READERS[format], model, options)) {
    for (const { word: translation, probability, count = 0 } of translations) {
      if (blanks?.test(word + translation)) continue;
      const line = LEXICON_FORMATS[format](word, translation, Math.max(least, probability));
      const separator = line.includes('\t') ? '\t' : ' ';
      yield options.counts ? `${line}${separator}${count}\n` : `${line}\n`;
    }
  }
}

function* entriesFor(
  { nullName, asTrained, least }: Reader,
  model: TrainedModel,
  { direction, top, minCount, minProbability: given }: LexiconOptions,
): Generator<LexiconEntry, void> {
  const reading = readingFor(model, direction);
  const minProbability = given ?? (nullName ? 0 : LEXICON_OPTIONS.minProbability.default);
  const entries = entriesOf(model, reading, { top, minProbability, minCount, asTrained });
  const isWhole = top === undefined && minProbability === 0 && !minCount;
  yield* least && isWhole ? withOtherDirection(entries, model, reading) : entries;
  if (!nullName || (asTrained && !model.options.null)) return;
  // Last, so that these win over the rows of a real word that is spelled the same.
  yield { word: nullName, translations: nullTranslations(model, reading, asTrained) };
}

/** What NULL translates as. Every word is there, the most probable first. A model without NULL gives the words' frequencies. */
function nullTranslations(
  model: TrainedModel,
  reading: Reading,
  asTrained = false,
): LexiconEntry['translations'] {
  const table = model.tables[reading.name];
  const { format } = modelNamed(model.options.model);
  const weights = model.options.null
    ? format.nullWeights(model.parameters[reading.name], table, reading.to)
    : formCounts(model, table, reading.to).fill(0, 0, 1);
  const total = asTrained && !format.holdsRatios ? 1 : sumOf(weights) || 1;
  const translations = spellingsOf(model, table, reading.to).flatMap((spellings, form) =>
    (form === NULL_WORD ? [] : spellings).map(([word, share]) => ({
      word,
      probability: Math.max(LEAST_PROBABILITY, (share * weights[form]) / total),
    })),
  );
  return translations.sort((a, b) => b.probability - a.probability);
}

/** A symmetrised link may join two words that only the other direction's table has. */
function* withOtherDirection(
  entries: Iterable<LexiconEntry>,
  model: TrainedModel,
  own: Reading,
): Generator<LexiconEntry, void> {
  const { tables } = model;
  const name = Object.keys(tables).find(
    (key) => tables[key].view.direction !== tables[own.name].view.direction,
  );
  const others =
    name === undefined
      ? undefined
      : entriesOf(model, { name, from: own.to, to: own.from }, { minProbability: 0 });
  for (const { word, translations } of entries) {
    const known = new Set(translations.map((translation) => translation.word));
    const more = (others?.next().value?.translations ?? [])
      .filter((translation) => !known.has(translation.word))
      .map((translation) => ({ ...translation, probability: 0 }));
    yield { word, translations: [...translations, ...more] };
  }
}

/** Where the reader would give full weight to pairs that are known to be left out. */
export function missingPairsWarning(
  model: TrainedModel,
  format: LexiconFormat,
  { top, minProbability, minCount }: LexiconOptions,
): string | undefined {
  const causes = {
    '--top': top,
    '--min-probability': minProbability,
    '--min-count': minCount,
    "the model's --prune": model.options.prune,
  };
  const cause = Object.entries(causes).find(([, value]) => value)?.[0];
  if (!READERS[format].least || !cause) return undefined;
  return `${cause} leaves pairs out, and Moses gives a missing pair a weight of 1; lexalign phrases needs no lexicon`;
}
