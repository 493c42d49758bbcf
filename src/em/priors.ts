// What a run knows before it reads its corpus: an earlier model, a dictionary, or both.
import type { Layout } from '../table/layout.js';
import type { Workshop } from '../table/ranges.js';
import { viewName } from '../table/view.js';
import { dictionaryTable, type Dictionary } from '../table/dictionary.js';
import { projectTable } from '../table/project.js';
import { formCounts, tableCounts, type Role } from './table-counts.js';
import type { TrainedModel, TrainedTable } from './trained-model.js';

export interface Priors {
  /** Its tables start the run, and its counts are added to those of every iteration. */
  readonly base?: TrainedModel;
  readonly dictionary?: Dictionary;
}

/** Counts by entry of `layout`, to be added before each M-step. */
export async function knownCounts(
  workshop: Workshop,
  { base, dictionary }: Priors,
  layout: Layout,
): Promise<Float32Array[]> {
  const sources: { table: TrainedTable; weights: Float32Array }[] = [];
  const name = viewName(layout.view);
  if (base) sources.push({ table: base.tables[name], weights: tableCounts(base, name) });
  if (dictionary) sources.push(dictionaryTable(dictionary, layout.view));
  const kinds = { weights: { by: 'entry', unseenWord: 0 } } as const;
  return Promise.all(
    sources.map(async ({ table, weights }) => {
      const projected = await projectTable(workshop, table, { weights }, kinds, layout);
      return projected.weights as Float32Array;
    }),
  );
}

/** How often the base model saw each word. Its words come first in the layout, in its own order. */
export function knownTokens({ base }: Priors, layout: Layout, role: Role): Float64Array {
  const tokens = new Float64Array(layout[role].size);
  if (base) tokens.set(formCounts(base, base.tables[viewName(layout.view)], role).subarray(1), 1);
  return tokens;
}
