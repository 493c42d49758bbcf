// Known word pairs, which training takes as counts that it has already seen.
import { Vocabulary, type VocabularyArrays } from '../corpus/vocabulary.js';
import { LexalignError, quote } from '../errors.js';
import type { InputOptions } from '../files/input.js';
import { LineReader } from '../files/line-reader.js';
import { between, readNumber } from '../models/option.js';
import { tableOfEntries } from '../table/table-of-entries.js';
import { formsOf, type View } from '../table/view.js';
import type { TrainedTable } from './trained-model.js';

/** Entry k says that `sources[k]` and `targets[k]` were linked `weights[k]` times. */
export interface Dictionary {
  readonly source: VocabularyArrays;
  readonly target: VocabularyArrays;
  readonly sources: Uint32Array;
  readonly targets: Uint32Array;
  readonly weights: Float32Array;
}

export type DictionaryEntry = readonly [source: string, target: string, weight?: number];

const WEIGHTS = between(0, 1e9);
/** A longer phrase says next to nothing about any one pair of its words. */
const MOST_PHRASE_WORDS = 16;

/** Lines of `source target [weight]`, where tabs or `|||` let a side have several words. */
export async function readDictionary(
  path: string,
  options: InputOptions = {},
): Promise<Dictionary> {
  const entries: DictionaryEntry[] = [];
  const lines = LineReader.open(path, options);
  try {
    while (lines.next() || (await lines.refill())) {
      const text = lines.text().replace(/^[ \t]+|[ \t]+$/g, '');
      if (text === '') continue;
      const separator = text.includes('|||') ? '|||' : text.includes('\t') ? /\t+/ : / +/;
      const fields = text.split(separator).map((field) => field.trim());
      const weight = fields.length === 3 ? readNumber(fields[2], WEIGHTS) : 1;
      if (fields.length < 2 || fields.length > 3 || weight === undefined) {
        throw lines.error(
          `${quote(text)} is not a source word, a target word and perhaps a weight of 0 or more`,
        );
      }
      entries.push([fields[0], fields[1], weight]);
    }
  } finally {
    await lines.close();
  }
  if (entries.length === 0) throw new LexalignError(`${lines.name}: no word pairs`);
  return dictionaryOf(entries);
}

/** An entry with several words on a side shares its weight among all their pairs. */
export function dictionaryOf(entries: Iterable<DictionaryEntry>): Dictionary {
  const [source, target] = [new Vocabulary(), new Vocabulary()];
  const [sources, targets, weights]: number[][] = [[], [], []];
  const idsOf = (phrase: string, words: Vocabulary): number[] =>
    (phrase.match(/[^ \t]+/g) ?? []).map((word) => words.add(Buffer.from(word)));
  for (const [sourcePhrase, targetPhrase, weight = 1] of entries) {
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
