// What a saved model or a dictionary says about the documents' stems.
import type { TrainedModel } from '../../training/trained-model.js';
import type { DictionaryEntry } from '../../table/dictionary.js';
import type { Translations } from './lexicon.js';
import type { Both, Stems } from './side.js';
import { translationsOf } from './train.js';

/** An entry with more stems than this on a side says little about any one pair of them. */
const MOST_STEMS = 6;

export function knownTranslations(
  stems: Stems,
  dictionary: Iterable<DictionaryEntry>,
  model?: TrainedModel,
): Both<Translations> {
  type Weights = Map<number, Map<number, number>>;
  const weights: Both<Weights> = { source: new Map(), target: new Map() };
  const add = (source: string, target: string, weight: number): void => {
    const [sources, targets] = [source, target].map((text) => stems.idsIn(text));
    if (weight <= 0 || Math.max(sources.length, targets.length) > MOST_STEMS) return;
    const addOne = (side: Weights, stem: number, other: number): void => {
      const own = side.get(stem) ?? new Map<number, number>();
      side.set(
        stem,
        own.set(other, (own.get(other) ?? 0) + weight / (sources.length * targets.length)),
      );
    };
    for (const e of sources) {
      for (const f of targets) {
        addOne(weights.source, e, f);
        addOne(weights.target, f, e);
      }
    }
  };
  for (const [source, target, weight = 1] of dictionary) add(source, target, weight);
  if (model) {
    const side = model.options.direction === 'reverse' ? 'target' : 'source';
    for (const { word, translations } of translationsOf(model, side)) {
      for (const { word: other, probability } of translations.slice(0, 5)) {
        if (side === 'source') add(word, other, probability);
        else add(other, word, probability);
      }
    }
  }
  const normalized = (side: Weights): Translations =>
    new Map(
      Array.from(side, ([stem, own]) => {
        const total = [...own.values()].reduce((sum, weight) => sum + weight);
        return [stem, Array.from(own, ([other, weight]) => [other, weight / total])];
      }),
    );
  return { source: normalized(weights.source), target: normalized(weights.target) };
}
