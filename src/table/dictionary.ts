// Known word pairs, which training takes as counts that it has already seen.
import type { Corpus, Side } from '../text/corpus/corpus.js';
import { joinTokens, spacedWords, withoutMarks } from '../text/corpus/raw-side.js';
import { tokenizerOf, type Tokenizing } from '../text/corpus/tokenize.js';
import { Vocabulary, type VocabularyArrays } from '../text/corpus/vocabulary.js';
import { LexalignError, plural, UsageError } from '../errors.js';
import { between } from '../runtime/options/option.js';
import { tableOfEntries } from './table-of-entries.js';
import { formsOf, type View } from './view.js';
import type { TrainedTable } from './layout.js';

/** Entry k says that `sources[k]` and `targets[k]` were linked `weights[k]` times. */
export interface Dictionary {
  readonly source: VocabularyArrays;
  readonly target: VocabularyArrays;
  readonly sources: Uint32Array;
  readonly targets: Uint32Array;
  readonly weights: Float32Array;
}

export type DictionaryEntry = readonly [source: string, target: string, weight?: number];

export const WEIGHTS = between(0, 1e9);
/** For laying a table of weights over another. */
export const WEIGHTS_FORMAT = { weights: { by: 'entry', unseenWord: 0 } } as const;
/** A longer phrase says next to nothing about any one pair of its words. */
const MOST_PHRASE_WORDS = 16;

/** Entries are split as the corpus is. One with several words on a side shares its weight among all their pairs. */
export function dictionaryOf(
  entries: Iterable<DictionaryEntry>,
  tokenizing: Tokenizing = {},
): Dictionary {
  const [source, target] = [new Vocabulary(), new Vocabulary()];
  const [sources, targets, weights]: number[][] = [[], [], []];
  const tokenizer = tokenizing.tokenize ? tokenizerOf(tokenizing) : spacedWords;
  const idsOf = (phrase: string, words: Vocabulary): number[] =>
    tokenizer(phrase)
      .filter(({ isMarkup }) => !isMarkup)
      .map(({ start, end }) =>
        words.add(Buffer.from(withoutMarks(joinTokens([phrase.slice(start, end)])))),
      );
  for (const entry of entries) {
    if (!Array.isArray(entry) || typeof entry[0] !== 'string' || typeof entry[1] !== 'string') {
      throw new UsageError('a dictionary entry is [source, target] or [source, target, weight]');
    }
    const [sourcePhrase, targetPhrase, weight = 1] = entry as DictionaryEntry;
    if (!WEIGHTS.holds(weight)) throw new LexalignError(`a weight must be ${WEIGHTS.expected}`);
    const [es, fs] = [idsOf(sourcePhrase, source), idsOf(targetPhrase, target)];
    if (Math.max(es.length, fs.length) > MOST_PHRASE_WORDS) continue;
    for (const e of es) {
      for (const f of fs) {
        sources.push(e);
        targets.push(f);
        weights.push(weight / (es.length * fs.length));
      }
    }
  }
  return {
    source: source.toArrays(),
    target: target.toArrays(),
    sources: Uint32Array.from(sources),
    targets: Uint32Array.from(targets),
    weights: Float32Array.from(weights),
  };
}

/** Notices a dictionary of other languages, or one whose columns are swapped. */
export function misfitWarning(
  dictionary: Dictionary,
  corpus: Corpus,
  { foldCase, scriptRules, stems }: Readonly<Record<string, unknown>>,
): string | undefined {
  const view: View = {
    direction: 'forward',
    fold: foldCase === true,
    byScript: scriptRules === true,
  };
  const forms = {
    source: formsOf(corpus.source, view).forms,
    target: formsOf(corpus.target, view).forms,
  };
  const idsOf = (own: Side, side: Side): Uint32Array => {
    const { forms: words, formOf } = formsOf(Vocabulary.from(dictionary[own]), view);
    const ids = words.idsIn(forms[side], 'find');
    return formOf.length === 0 ? ids : formOf.map((form) => ids[form]);
  };
  const fitting = (first: Side, second: Side): number => {
    const [sourceIds, targetIds] = [idsOf('source', first), idsOf('target', second)];
    const { sources, targets } = dictionary;
    return sources.filter((e, k) => sourceIds[e] > 0 && targetIds[targets[k]] > 0).length;
  };
  const [asGiven, swapped] = [fitting('source', 'target'), fitting('target', 'source')];
  if (swapped > 2 * asGiven) {
    return (
      `the corpus has ${plural(asGiven, 'pair')} of the dictionary, but would have ${swapped} ` +
      'with its sides swapped; the source word comes first'
    );
  }
  if (asGiven > 0) return undefined;
  const hasStems = foldCase !== undefined && stems !== 'none';
  return `the corpus has no pair of the dictionary as it is spelled there${hasStems ? '; only its stems can count' : ''}`;
}

/** The dictionary as a table of weights in `view`. Pairs that the view takes for the same add up. */
export function dictionaryTable(
  dictionary: Dictionary,
  view: View,
): { table: TrainedTable; weights: Float32Array } {
  const [source, target] = (['source', 'target'] as const).map((side) => {
    const { forms, formOf } = formsOf(Vocabulary.from(dictionary[side]), view);
    const words = dictionary[`${side}s`];
    return { forms, ids: formOf.length === 0 ? words : words.map((word) => formOf[word]) };
  });
  const [given, generated] = view.direction === 'forward' ? [source, target] : [target, source];
  return tableOfEntries(
    view,
    given.forms,
    generated.forms,
    given.ids,
    generated.ids,
    dictionary.weights,
  );
}
