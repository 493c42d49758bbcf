// The counts behind a trained table, as far as its probabilities and word frequencies tell them.
import { sharedArray } from '../runtime/arrays/shared-memory.js';
import type { VocabularyArrays } from '../text/corpus/vocabulary.js';
import type { TableFormat } from '../table/format.js';
import { vocabularyOf, type TrainedTable } from '../table/layout.js';
import { formOf, sideIn, type Role } from '../table/view.js';
import type { TrainedModel } from './trained-model.js';

/** The table's id for the form of each word as it was written. */
export function formIds(model: TrainedModel, table: TrainedTable, role: Role): Uint32Array {
  return idsInTable(model.words[sideIn(table.view, role)], table, role);
}

/** The table's id for the form of each of `words`, or 0 where it lacks the form. */
export function idsInTable(words: VocabularyArrays, table: TrainedTable, role: Role): Uint32Array {
  const known = vocabularyOf(table[role]);
  const ids = new Uint32Array(words.starts.length - 1);
  for (let id = 1; id < ids.length; id++) ids[id] = known.find(formOf(table.view, words, id));
  return ids;
}

/** How often each of the table's words occurred. */
export function formCounts(model: TrainedModel, table: TrainedTable, role: Role): Float64Array {
  const { counts } = model.words[sideIn(table.view, role)];
  const byForm = new Float64Array(table[role].starts.length - 1);
  formIds(model, table, role).forEach((form, word) => (byForm[form] += counts[word]));
  return byForm;
}

export function tableCounts(format: TableFormat, model: TrainedModel, name: string): Float32Array {
  const [table, arrays] = [model.tables[name], model.parameters[name]];
  const tokens = formCounts(model, table, 'given');
  const counts = sharedArray(Float32Array, table.columns.length);
  format.fillCounts(counts, arrays, table, tokens);
  return counts;
}
