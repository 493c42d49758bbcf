// Brings a model of an earlier format up to date.
import { mapValues } from '../runtime/arrays/arrays.js';
import { withoutMarks } from '../text/corpus/raw-side.js';
import { Vocabulary, wordIn, type VocabularyArrays } from '../text/corpus/vocabulary.js';
import type { TrainedModel } from '../training/trained-model.js';
import { encodeText } from '../runtime/files/platform.js';

export function migrateModel(model: TrainedModel, version: number): TrainedModel {
  if (version >= 4) return model;
  const tables = mapValues(model.tables, (table) => ({
    ...table,
    given: asReadToday(table.given),
    generated: asReadToday(table.generated),
  }));
  return { ...model, tables };
}

/** Before format 4, words kept their invisible marks. One that has a twin without them stays as it is. */
function asReadToday(words: VocabularyArrays): VocabularyArrays {
  const [old, renamed] = [Vocabulary.from(words), new Vocabulary()];
  for (let id = 1; id + 1 < words.starts.length; id++) {
    const word = wordIn(words, id);
    const plain = withoutMarks(word) === word ? undefined : encodeText(withoutMarks(word));
    if (plain && !old.find(plain) && !renamed.find(plain)) renamed.add(plain);
    else renamed.add(words.bytes, words.starts[id], words.starts[id + 1]);
  }
  return renamed.size + 1 === words.starts.length ? renamed.toArrays() : words;
}
