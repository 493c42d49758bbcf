// What NULL translates as, for the programs that look it up for a word without a link.
import { sumOf } from '../arrays/arrays.js';
import { NULL_WORD } from '../corpus/vocabulary.js';
import { formCounts } from '../em/table-counts.js';
import type { TrainedModel } from '../em/trained-model.js';
import type { Lexicon } from '../inference/joint.js';
import { LEAST_PROBABILITY } from '../table/normalize.js';
import { spellingsOf, type LexiconEntry, type Reading } from './lexicon.js';

/** Every word is there, the most probable first. A model without NULL gives the words' frequencies. */
export function nullTranslations(
  model: TrainedModel,
  reading: Reading,
  asTrained = false,
): LexiconEntry['translations'] {
  const table = model.tables[reading.name];
  const weights = model.options.null
    ? nullWeights(model, reading)
    : formCounts(model, table, reading.to).fill(0, 0, 1);
  const total = asTrained && 't' in model.parameters[reading.name] ? 1 : sumOf(weights) || 1;
  const translations = spellingsOf(model, table, reading.to).flatMap((spellings, form) =>
    (form === NULL_WORD ? [] : spellings).map(([word, share]) => ({
      word,
      probability: Math.max(LEAST_PROBABILITY, (share * weights[form]) / total),
    })),
  );
  return translations.sort((a, b) => b.probability - a.probability);
}

function nullWeights(model: TrainedModel, { name, to }: Reading): Float64Array {
  const [arrays, { rowStarts, columns }] = [model.parameters[name], model.tables[name]];
  if ('t' in arrays) {
    // A row's given words rise, so NULL is its first.
    return Float64Array.from(rowStarts.subarray(0, -1), (start, f) =>
      start < rowStarts[f + 1] && columns[start] === NULL_WORD ? arrays.t[start] : 0,
    );
  }
  // `joint` keeps NULL's emission of a word divided by the word's share of the links.
  const [lexicon, side] = [arrays as Lexicon, to === 'given' ? 0 : 1] as const;
  const [nulls, linked] = [lexicon[`nulls${side}`], lexicon[`linked${side}`]];
  return Float64Array.from(nulls, (odds, word) => (word === NULL_WORD ? 0 : odds * linked[word]));
}
