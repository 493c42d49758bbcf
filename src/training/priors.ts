// What a run knows before it reads its corpus: an earlier model, a dictionary, or some links.
import { addAll } from '../runtime/arrays/arrays.js';
import type { EncoderChoice } from '../encoder/choice.js';
import type { Gold } from '../text/links/gold-lines.js';
import { dictionaryTable, WEIGHTS_FORMAT, type Dictionary } from '../table/dictionary.js';
import type { TrainedTable } from '../table/layout.js';
import { projectTable } from '../table/project.js';
import type { Threads } from '../runtime/threads/threads.js';
import type { Parameters } from './stage.js';
import { tableCounts } from './table-counts.js';
import type { Table } from './table.js';
import type { TrainedModel } from './trained-model.js';

export interface Priors {
  /** Its tables start the run, and its counts are added to those of every iteration. */
  readonly base?: TrainedModel;
  readonly dictionary?: Dictionary;
  /** All the links of some lines, whose conventions the model is to learn. */
  readonly learnFrom?: Gold;
  /** Its sure links hold in every pass. */
  readonly knownLinks?: Gold;
  /** It helps to decode, and so to learn from gold. The tables are trained without it. */
  readonly encoder?: EncoderChoice;
}

/** The base model's parameters, for the words and pairs of a run's tables. */
export async function inherit(
  threads: Threads,
  base: TrainedModel,
  tables: readonly Table[],
): Promise<Parameters> {
  const parameters = { ...base.parameters };
  for (const { name, format, layout } of tables) {
    const [table, arrays] = [base.tables[name], base.parameters[name]];
    parameters[name] = await projectTable(threads, table, arrays, format.arrays, layout);
  }
  return parameters;
}

/** Adds the counts that were known before the run to those of an E-step. */
export async function addPriors(
  threads: Threads,
  { base, dictionary }: Priors,
  table: Table,
  counts: Float64Array,
): Promise<void> {
  const add = async (
    name: string,
    read: () => { table: TrainedTable; weights: Float32Array },
  ): Promise<void> => {
    const known = await table.derived(name, async (layout) => {
      const { table: keys, weights } = read();
      return (await projectTable(threads, keys, { weights }, WEIGHTS_FORMAT, layout)).weights;
    });
    addAll(known as Float32Array, counts);
  };
  const { name, layout } = table;
  if (base)
    await add('base', () => ({
      table: base.tables[name],
      weights: tableCounts(table.format, base, name),
    }));
  if (dictionary) await add('dictionary', () => dictionaryTable(dictionary, layout.view));
}
